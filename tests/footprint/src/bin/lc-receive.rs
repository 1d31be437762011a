//! The same traffic through lc-gateway's whole blocking driver.

#![no_std]
#![no_main]

use footprint::Serial;
use footprint::networks::answer_frame;
use lc_gateway::SerialCan;

footprint::entry!(job);

fn job(_: u8) -> Option<()> {
    let mut can = SerialCan::new(Serial);
    while let Ok(frame) = can.try_receive() {
        answer_frame(&frame);
    }
    Some(())
}
