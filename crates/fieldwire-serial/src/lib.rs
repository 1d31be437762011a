#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "async")]
pub mod asynch;
mod command;
mod config;
mod driver_enable;
mod echo;
mod error;
mod exchange;
mod line;
mod master;
pub mod nb;
mod nb_port;
mod schedule;
mod split;
mod timing;

pub use command::{Command, Recogniser, Reply, Request, Verdict};
pub use config::{Character, Config};
pub use driver_enable::NoPin;
pub use error::Error;
pub use line::Line;
pub use master::Master;
pub use nb_port::{NbError, NbPort};
pub use schedule::{Schedule, Slot, Turn};
pub use split::{Split, SplitError};
