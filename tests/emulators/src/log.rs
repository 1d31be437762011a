//! The firmware's defmt log, read from its RTT buffer as a debug probe would.

use defmt_decoder::{DecodeError, StreamDecoder, Table};

use crate::Emulator;
use crate::image::Image;

/// Fields of the first channel to the host, from the start of the RTT control block.
const BUFFER: u32 = 28;
const SIZE: u32 = 32;
const WRITTEN: u32 = 36;

pub(crate) struct Log {
    control_block: u32,
    read: u32,
    decoder: Box<dyn StreamDecoder + Send + Sync>,
}

impl Log {
    pub(crate) fn new(image: &Image) -> Self {
        let table = Table::parse(&image.bytes).unwrap().expect("no defmt table");
        Self {
            control_block: image.address_of("_SEGGER_RTT"),
            read: 0,
            decoder: Box::leak(Box::new(table)).new_stream_decoder(),
        }
    }

    /// The messages since the last call.
    pub(crate) fn take(&mut self, emulator: &mut dyn Emulator) -> Vec<String> {
        let written = emulator.read_word(self.control_block + WRITTEN);
        while self.read != written {
            let buffer = emulator.read_word(self.control_block + BUFFER);
            let size = emulator.read_word(self.control_block + SIZE);
            let end = if written > self.read { written } else { size };
            let bytes = emulator.read(buffer + self.read, end - self.read);
            self.decoder.received(&bytes);
            self.read = end % size;
        }

        let mut messages = Vec::new();
        loop {
            match self.decoder.decode() {
                Ok(frame) => messages.push(frame.display_message().to_string()),
                Err(DecodeError::UnexpectedEof) => return messages,
                Err(DecodeError::Malformed) => panic!("the log is damaged"),
            }
        }
    }
}
