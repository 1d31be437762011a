//! The device models, written from the vendors' manuals.
//!
//! Public fields are the world around a device, or its stored settings: change them freely, before
//! attaching the model or through [`Handle::with`](crate::Handle::with).

mod cdaq1812;
mod diwell;
mod dtpml_spi;
mod lc;
mod modbus;
mod rgb_controller;
mod thermoblock_i2c;
mod thermoblock_uart;
mod thermometer485;

pub use cdaq1812::Cdaq1812;
pub use dtpml_spi::DtpmlSpi;
pub use lc::{LcConverter, LcEthernet, LcModeLayout, LcModel, LcSettings};
pub use rgb_controller::{RgbController, RgbRevision};
pub use thermoblock_i2c::ThermoBlockI2c;
pub use thermoblock_uart::ThermoBlockUart;
pub use thermometer485::Thermometer485;
