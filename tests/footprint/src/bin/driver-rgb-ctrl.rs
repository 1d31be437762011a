//! Every method of rgb-ctrl's blocking driver, for the symbol check.

#![no_std]
#![no_main]

use core::hint::black_box as any;

use footprint::every_method::{fails, line};
use modbus_rtu_core::serial::Master;
use rgb_ctrl::{ModeChoice, Pump, Quantity, Revision, RgbController, Setting, Status};

footprint::entry!(job);

fn job(_: u8) -> Option<()> {
    let mut controller = RgbController::new(line());
    fails(controller.read_sensor_data())?;
    fails(controller.switch_pump(any(Pump::Water), any(false)))?;
    fails(controller.switch_mode(any(ModeChoice::Manual)))?;
    fails(controller.confirm(any(&Setting::Brightness(0))))?;
    // No status comes, so the writes are linked and not run.
    if let Ok(status) = controller.read_status() {
        write(&mut controller, any(&status))?;
    }
    any(controller.release());
    Some(())
}

fn write(controller: &mut RgbController<impl Master>, status: &Status) -> Option<()> {
    let shift = status.shifts.hcl;
    fails(shift.recalibrated(any(shift), any(shift)))?;
    fails(controller.write_brightness(status.brightness))?;
    fails(controller.write_shifts(&status.shifts))?;
    fails(controller.write_times(&status.times))?;
    fails(controller.write_limits(&status.limits, any(Revision::August2021)))?;
    fails(controller.write_mode_and_pumps(status.mode))
}
