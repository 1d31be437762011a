use core::fmt;

use crate::{Emissivity, I2cAddress};

/// Why the sensor on I2C gave no value. `E` is the HAL's error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum I2cError<E> {
    /// The bus failed, or nothing acknowledged. No setting was changed.
    Bus(E),
    /// The answer failed its packet error code.
    Damaged,
    /// The sensor set its error flag instead of giving a temperature.
    SensorFlag,
    /// The EEPROM cell holds this word, which is no valid setting. 0 is an erased cell: store the
    /// setting again.
    InvalidSetting(u16),
    /// A store failed after it had begun, so the cell may be erased. Storing again repairs it.
    NotStored {
        /// What the cell held before, if that was valid.
        previous: Option<Setting>,
        /// The bus's error, if it reported one.
        cause: Option<E>,
    },
}

/// A value in the EEPROM of a sensor on I2C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Setting {
    /// Its emissivity.
    Emissivity(Emissivity),
    /// Its address.
    Address(I2cAddress),
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Emissivity(emissivity) => write!(f, "emissivity {emissivity}"),
            Self::Address(address) => write!(f, "address {address}"),
        }
    }
}

impl<E: fmt::Debug> fmt::Display for I2cError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bus(error) => write!(f, "I2C bus error: {error:?}"),
            Self::Damaged => f.write_str("damaged answer: its packet error code is wrong"),
            Self::SensorFlag => f.write_str("the sensor set its error flag"),
            Self::InvalidSetting(word) => {
                write!(
                    f,
                    "the EEPROM cell holds {word:#06X}, which is no valid setting"
                )
            }
            Self::NotStored { previous, cause } => {
                f.write_str("the setting was not stored and its cell may be erased")?;
                if let Some(previous) = previous {
                    write!(f, "; it held {previous}")?;
                }
                cause
                    .iter()
                    .try_for_each(|error| write!(f, "; I2C bus error: {error:?}"))
            }
        }
    }
}

impl<E: fmt::Debug> core::error::Error for I2cError<E> {}
