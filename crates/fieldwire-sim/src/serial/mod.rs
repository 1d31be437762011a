//! Serial lines: the wire, the host's port, faults, and pseudo-terminals.

mod enable;
mod faults;
mod line;
mod port;
#[cfg(unix)]
mod pty;
mod scripted;
mod uart;
mod wire;

pub use enable::DriverEnable;
pub use faults::ReplyFault;
pub use line::Line;
pub use port::Port;
#[cfg(unix)]
pub use pty::Pty;
pub use scripted::ScriptedDevice;
pub use uart::{Flush, PortError, PortFault, Quirks};

use std::time::Duration;

use crate::{Device, Output};

/// A device on a serial line: bytes and time in, timed bytes out.
///
/// Implement it to put a device of your own on a [`Line`], or call it to drive a model from an
/// emulator with its own clock.
pub trait SerialDevice: Device {
    /// The rate that the device listens and speaks at now.
    fn baud_rate(&self) -> u32;

    /// A byte from the host, whose stop bit ended at `now`.
    fn receive(&mut self, now: Duration, byte: u8, out: &mut Output);

    /// A character that was not the host's, the device's own included, ended at `now` on a shared
    /// pair. Only rules about silence need this.
    fn overhear(&mut self, now: Duration) {
        let _ = now;
    }

    /// Does what is due without a byte coming in, and returns the later time at which to call
    /// again. It is also called after every byte, and at any other time.
    fn poll(&mut self, now: Duration, out: &mut Output) -> Option<Duration> {
        let _ = (now, out);
        None
    }
}

/// The length of one 8N1 character.
pub(crate) fn char_time(baud_rate: u32) -> Duration {
    assert!(baud_rate > 0, "a baud rate cannot be 0");
    Duration::from_nanos(10_000_000_000 / u64::from(baud_rate))
}
