#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

pub mod can;
pub mod devices;
pub mod i2c;
pub mod serial;
pub mod spi;
pub mod udp;

mod checksum;
mod clock;
mod device;
mod executor;
mod log;
mod random;
mod rules;
mod worker;

pub use clock::{Clock, Delay};
pub use device::{Device, Handle, Output};
pub use log::{LogEntry, Sender};
pub use random::RandomFaults;
pub use rules::{Rule, Violation};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A broken rule panics with locks held; the state stays readable for whoever reports it.
fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
