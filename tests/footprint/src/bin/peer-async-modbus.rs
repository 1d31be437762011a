//! Two holding registers with async-modbus, a client without timeouts.

#![no_std]
#![no_main]

use async_modbus::client::read_holdings;
use footprint::{Serial, answer, block_on};

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let [first, second] = block_on(read_holdings(Serial, address, 1200)).ok()?;
    answer(first.get());
    answer(second.get());
    Some(())
}
