//! A CAN bus, with nodes for the code under test.

mod bus;
mod frame;
mod node;

pub use bus::CanBus;
pub use frame::CanFrame;
pub use node::CanNode;

use std::time::Duration;

use crate::{Device, Output};

/// A device on a CAN bus: frames and time in, frames out through [`Output::frames`].
pub trait CanDevice: Device {
    /// The rate that the device listens and speaks at now.
    fn bit_rate(&self) -> u32;

    /// Someone else's frame, which ended at `now`.
    fn receive_frame(&mut self, now: Duration, frame: &CanFrame, out: &mut Output);

    /// Does what is due without a frame coming in, and returns the later time at which to call
    /// again. It is also called after every frame, and at any other time.
    fn poll_frames(&mut self, now: Duration, out: &mut Output) -> Option<Duration> {
        let _ = (now, out);
        None
    }
}
