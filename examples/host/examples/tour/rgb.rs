//! The RGB controller of an etching bath.

use fieldwire_sim::devices::{self, RgbRevision};
use fieldwire_sim::{Clock, serial};
use rgb_ctrl::{Config, Line, Orp, Revision, RgbController, Setting};

use crate::{Outcome, show};

const CONFIG: Config = Config::new(rgb_ctrl::BAUD_RATE);

pub(crate) fn visit() -> Outcome {
    show::heading("RGB controller on RS-485");
    let clock = Clock::new();
    let wire = serial::Line::rs485(&clock, rgb_ctrl::BAUD_RATE);
    wire.attach(devices::RgbController::new(RgbRevision::December2021));

    let line = Line::new(wire.port(), clock.delay(), CONFIG);
    let mut controller = RgbController::new(line.with_driver_enable(wire.driver_enable()));
    let data = controller.read_sensor_data()?;

    show::wire(wire.take_log());
    let bath = data.readings;
    println!("  colour {} {} {}", bath.red, bath.green, bath.blue);
    println!(
        "  ORP {}, HCl {}, specific gravity {}, {}",
        bath.orp, bath.hcl, bath.gravity, bath.temperature
    );
    println!("  mode   {}\n  alarms {}\n", data.mode, data.alarms);

    let mut limits = controller.read_status()?.limits;
    let before = limits.orp.set;
    limits.orp.set = Orp::from_millivolts(560);
    controller.write_limits(&limits, Revision::December2021)?;
    controller.confirm(&Setting::Limits(limits))?;

    show::wire(wire.take_log());
    println!(
        "  ORP set point changed from {before} to {}, and confirmed",
        limits.orp.set
    );
    Ok(())
}
