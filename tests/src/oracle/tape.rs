//! A port that answers with recorded bytes, for running an exchange quickly.

use std::convert::Infallible;

use embedded_hal_nb::serial::{ErrorType, Read, Write};
use fieldwire_serial::{Command, Config, Error, nb::Line};

struct Tape<'a> {
    reply: std::slice::Iter<'a, u8>,
    asked: bool,
}

impl ErrorType for Tape<'_> {
    type Error = Infallible;
}

impl Read for Tape<'_> {
    fn read(&mut self) -> nb::Result<u8, Infallible> {
        let byte = self.asked.then(|| self.reply.next()).flatten();
        byte.copied().ok_or(nb::Error::WouldBlock)
    }
}

impl Write for Tape<'_> {
    fn write(&mut self, _: u8) -> nb::Result<(), Infallible> {
        Ok(())
    }

    fn flush(&mut self) -> nb::Result<(), Infallible> {
        self.asked = true;
        Ok(())
    }
}

/// The outcome of `command` on a line that carries `received` after the request.
pub(super) fn play<C: Command>(
    command: C,
    received: &[u8],
) -> Result<C::Output, Error<Infallible, C::Error>> {
    let reply = received.iter();
    let mut line = Line::new(
        Tape {
            reply,
            asked: false,
        },
        Config::new(19_200),
    );
    let mut pending = line.start(command);
    // Time stands still while the bytes are read, however few a poll takes.
    let reading = std::iter::repeat_n(10_000, 4 + received.len() / 64);
    for now_us in [0].into_iter().chain(reading).chain([10_000_000]) {
        match line.poll(&mut pending, now_us) {
            Ok(value) => return Ok(value),
            Err(nb::Error::Other(error)) => return Err(error),
            Err(nb::Error::WouldBlock) => {}
        }
    }
    panic!("the exchange outlived its deadline");
}
