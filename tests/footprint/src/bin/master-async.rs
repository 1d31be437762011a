//! Two holding registers with the whole async master.

#![no_std]
#![no_main]

use footprint::{Delay, Serial, answer, block_on};
use modbus_rtu_core::asynch::{Device, Line};
use modbus_rtu_core::{Config, UnitId};

const CONFIG: Config = Config::new(19_200);

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut device = Device::new(Line::new(Serial, Delay, CONFIG), UnitId::new(address)?);
    let [first, second] = block_on(device.read_holding_array(1200)).ok()?;
    answer(first);
    answer(second);
    Some(())
}
