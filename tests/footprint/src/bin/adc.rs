//! A reading of a Cdaq1812.

#![no_std]
#![no_main]

use footprint::reading;

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut line = reading::line();
    reading::cdaq1812(&mut line, address)
}
