//! CRC-16/MODBUS with the crc crate, without a table.

#![no_std]
#![no_main]

use crc::{CRC_16_MODBUS, Crc, NoTable};
use footprint::{answer, message};

const CRC: Crc<u16, NoTable> = Crc::<u16, NoTable>::new(&CRC_16_MODBUS);

footprint::entry!(job);

fn job(_: u8) -> Option<()> {
    answer(CRC.checksum(message(&mut [0; 12])?));
    Some(())
}
