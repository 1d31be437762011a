//! The DTPML, ThermoBlock, Cdaq1812 and RGB controller drivers against their manuals.
//!
//! `scenarios` is compiled twice, inside `blocking` and inside `asynch`. Each gives it the drivers
//! of one shell, and `clock.run(call)`, which is the call's result in both.

mod asynch;
mod blocking;
mod cancellation;
mod conversions;
mod frames;
mod mock_port;
mod plant;
mod tasks;
mod values;
mod without_io;
