//! Two holding registers with modbus-rtu-core's frames alone.

#![no_std]
#![no_main]

use footprint::{answer, receive, send};
use modbus_rtu_core::UnitId;
use modbus_rtu_core::protocol::ReadRegisters;
use modbus_rtu_core::serial::Command;

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let command = ReadRegisters::<2>::holding(UnitId::new(address)?, 1200, 2).ok()?;
    send(command.request().bytes());

    let mut reply = [0; 9];
    receive(&mut reply);
    let registers = command.parse(&reply).ok()?;
    registers.iter().for_each(|&register| answer(register));
    Some(())
}
