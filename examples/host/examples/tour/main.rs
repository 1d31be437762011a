//! Reads every device of the family through its real driver, from a simulated device.
//!
//! In firmware the HAL's bus and delay take the place of the simulator's. Nothing else changes.

mod adc;
mod lc;
mod rgb;
mod show;
mod thermometers;

/// Every driver's error converts into this.
type Outcome = Result<(), Box<dyn std::error::Error>>;

fn main() -> Outcome {
    sigpipe::reset(); // so that `| head` ends the tour quietly
    println!("Real drivers, simulated devices. Times are virtual and count from power-up.");
    println!("-> is what the driver sends, <- what the device answers.");
    thermometers::visit()?;
    adc::visit()?;
    rgb::visit()?;
    lc::visit()?;
    Ok(())
}
