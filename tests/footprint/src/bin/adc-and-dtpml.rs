//! A reading each of a DTPML and a Cdaq1812 on one line.

#![no_std]
#![no_main]

use footprint::reading;

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut line = reading::line();
    reading::dtpml(&mut line, address)?;
    reading::cdaq1812(&mut line, address)
}
