use core::fmt;

use crate::Emissivity;

/// Why the sensor on SPI gave no value. `E` is the HAL's error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SpiError<E> {
    /// The bus failed.
    Bus(E),
    /// The emissivity reads as this byte, outside 10..=100: no sensor is answering.
    NotPresent(u8),
    /// After a write, the sensor holds this emissivity and not the one sent.
    NotStored(Emissivity),
}

impl<E: fmt::Debug> fmt::Display for SpiError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bus(error) => write!(f, "SPI bus error: {error:?}"),
            Self::NotPresent(byte) => {
                write!(
                    f,
                    "no sensor is answering: the emissivity reads as {byte:#04X}"
                )
            }
            Self::NotStored(held) => {
                write!(f, "the emissivity was not stored: the sensor holds {held}")
            }
        }
    }
}

impl<E: fmt::Debug> core::error::Error for SpiError<E> {}
