//! No job: what is taken off every other image's figures.

#![no_std]
#![no_main]

footprint::entry!(job);

fn job(_: u8) -> Option<()> {
    Some(())
}
