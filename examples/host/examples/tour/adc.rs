//! The Cdaq1812 analogue input module.

use cdaq1812::{Address, Cdaq1812, Channel, Config, Line};
use fieldwire_sim::{Clock, devices, serial};

use crate::{Outcome, show};

const CONFIG: Config = Config::new(cdaq1812::BAUD_RATE);

pub(crate) fn visit() -> Outcome {
    show::heading("Cdaq1812 on RS-485");
    let clock = Clock::new();
    let wire = serial::Line::rs485(&clock, cdaq1812::BAUD_RATE);
    wire.attach(devices::Cdaq1812::new(1).measuring([0.0, 1.0, 3.3, 5.0, 0.0, 0.0, 0.0, 0.0]));

    let line = Line::new(wire.port(), clock.delay(), CONFIG);
    let line = line.with_driver_enable(wire.driver_enable());
    let mut adc = Cdaq1812::new(line, Address::FACTORY);
    let format = adc.read_format()?;
    let readings = adc.read_up_to(Channel::Ai4)?;

    show::wire(wire.take_log());
    print!("  {format} format");
    for (channel, reading) in Channel::ALL.iter().zip(readings) {
        print!(", {channel} = {reading}");
    }
    println!();
    Ok(())
}
