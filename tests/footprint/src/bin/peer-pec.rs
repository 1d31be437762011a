//! The SMBus PEC with the crc crate, without a table.

#![no_std]
#![no_main]

use crc::{CRC_8_SMBUS, Crc, NoTable};
use footprint::{answer, message};

const CRC: Crc<u8, NoTable> = Crc::<u8, NoTable>::new(&CRC_8_SMBUS);

footprint::entry!(job);

fn job(_: u8) -> Option<()> {
    answer(CRC.checksum(message(&mut [0; 12])?));
    Some(())
}
