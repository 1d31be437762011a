//! The async drivers, with the same names and methods as the blocking ones.

mod i2c;
mod rs485;
mod uart;

pub use fieldwire_core::asynch::Thermometer;
pub use i2c::ThermoBlockI2c;
pub use rs485::ThermoBlockRs485;
pub use uart::ThermoBlockUart;

pub use crate::serial::asynch::Line;
