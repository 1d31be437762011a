//! The LC mode 1 decoder, fed a byte at a time as from an interrupt.

#![no_std]
#![no_main]

use embedded_hal_nb::serial::Read;
use footprint::Serial;
use footprint::networks::answer_frame;
use lc_gateway::protocol::mode1::Decoder;

footprint::entry!(job);

fn job(_: u8) -> Option<()> {
    let mut decoder = Decoder::new();
    while let Ok(byte) = Serial.read() {
        if let Some(frame) = decoder.push(byte) {
            answer_frame(&frame.ok()?);
        }
    }
    Some(())
}
