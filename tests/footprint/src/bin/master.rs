//! Two holding registers with the whole blocking master.

#![no_std]
#![no_main]

use footprint::{Delay, Serial, answer};
use modbus_rtu_core::{Config, Device, Line, UnitId};

const CONFIG: Config = Config::new(19_200);

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut device = Device::new(Line::new(Serial, Delay, CONFIG), UnitId::new(address)?);
    let [first, second] = device.read_holding_array(1200).ok()?;
    answer(first);
    answer(second);
    Some(())
}
