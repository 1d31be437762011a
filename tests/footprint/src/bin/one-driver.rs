//! A reading of a DTPML on RS-485.

#![no_std]
#![no_main]

use footprint::reading;

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut line = reading::line();
    reading::dtpml(&mut line, address)
}
