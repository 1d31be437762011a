//! The built `fieldwire` binary, against its own `simulate` and against other implementations.
//!
//! Expected bytes and values are the manuals' and the Modbus specification's examples.

#![cfg(unix)]

mod arguments;
mod cdaq1812;
mod interop;
mod lc_gateway;
mod modbus;
mod pty;
mod rgb_ctrl;
mod rig;
mod scan;
mod streams;
mod terminal;
mod thermometers;
mod watch;
