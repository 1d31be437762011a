//! The commands without I/O. See [`Command`](crate::serial::Command) for how to run them.

mod frame;
mod read;
mod write;

pub use read::{ReadSensorData, ReadStatus};
pub use write::WriteSetting;
