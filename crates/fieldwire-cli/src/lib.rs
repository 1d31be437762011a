#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod line;
mod port;

pub use fieldwire_serial as serial;
pub use line::HostLine;
pub use port::{Framing, SerialPort};
