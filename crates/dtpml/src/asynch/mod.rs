//! The async drivers, with the same names and methods as the blocking ones.

mod rs485;
mod spi;

pub use fieldwire_core::asynch::Thermometer;
pub use rs485::DtpmlRs485;
pub use spi::DtpmlSpi;

pub use crate::serial::asynch::Line;
