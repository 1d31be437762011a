//! A reading each of a DTPML and a ThermoBlock on one line.

#![no_std]
#![no_main]

use footprint::reading;

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut line = reading::line();
    reading::dtpml(&mut line, address)?;
    reading::thermoblock(&mut line, address)
}
