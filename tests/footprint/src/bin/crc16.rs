//! CRC-16/MODBUS with fieldwire-core.

#![no_std]
#![no_main]

use fieldwire_core::checksum::crc16_modbus;
use footprint::{answer, message};

footprint::entry!(job);

fn job(_: u8) -> Option<()> {
    answer(crc16_modbus(message(&mut [0; 12])?));
    Some(())
}
