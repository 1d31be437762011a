#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

mod commands;
mod error;
mod sensor_id;

pub use commands::{ReadEmissivity, ReadRawTemperatures, StoreEmissivity, StoreIdOnEverySensor};
pub use error::{Error, ProtocolError};
pub use sensor_id::SensorId;

/// The rate of every serial model, which cannot be changed. The format is 8N1.
pub const BAUD_RATE: u32 = 19_200;

/// How long after power-up a sensor takes its first request, on every link.
pub const POWER_UP_MS: u32 = 200;
