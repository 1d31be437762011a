//! The commands without I/O, for DMA, RTIC and superloops.

pub mod rs485;
pub mod spi;

use crate::Temperature;

/// The temperature for a raw value, on either link: signed tenths of a degree.
#[must_use]
pub const fn temperature(raw: u16) -> Temperature {
    Temperature::from_centi_celsius(raw as i16 as i32 * 10)
}
