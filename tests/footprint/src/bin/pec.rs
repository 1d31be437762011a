//! The SMBus PEC with fieldwire-core.

#![no_std]
#![no_main]

use fieldwire_core::checksum::smbus_pec;
use footprint::{answer, message};

footprint::entry!(job);

fn job(_: u8) -> Option<()> {
    answer(smbus_pec(message(&mut [0; 12])?));
    Some(())
}
