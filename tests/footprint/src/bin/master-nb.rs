//! Two holding registers with the whole polled master, on a clock that moves 250 µs a poll.

#![no_std]
#![no_main]

use embedded_hal_nb::nb;
use footprint::{Serial, answer};
use modbus_rtu_core::protocol::ReadRegisters;
use modbus_rtu_core::serial::nb::Line;
use modbus_rtu_core::{Config, UnitId};

const CONFIG: Config = Config::new(19_200);

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut line = Line::new(Serial, CONFIG);
    let command = ReadRegisters::<2>::holding(UnitId::new(address)?, 1200, 2).ok()?;
    let mut pending = line.start(command);
    let mut now_us = 0;
    let result = nb::block!({
        now_us += 250;
        line.poll(&mut pending, now_us)
    });
    result.ok()?.iter().for_each(|&register| answer(register));
    Some(())
}
