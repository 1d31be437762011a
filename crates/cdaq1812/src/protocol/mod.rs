//! The commands without I/O. See [`Command`](crate::serial::Command) for how to run them.
//!
//! None of them can write the manufacturer's registers, `0x0160..=0x0167`.

mod readings;
mod settings;

pub use readings::{ReadChannel, ReadUpTo};
pub use settings::{ReadFormat, ReadSettings, StoreSetting};
