//! A port that answers with recorded bytes, for running an exchange quickly.

use std::convert::Infallible;

use embedded_hal_mock::eh1::delay::NoopDelay;
use embedded_hal_nb::serial;
use fieldwire_serial::{Command, Config, Error, Line, Master};

struct Tape<'a> {
    recording: &'a [u8],
    /// What can be read: nothing until the request has been flushed.
    unread: &'a [u8],
}

impl embedded_io::ErrorType for Tape<'_> {
    type Error = Infallible;
}

impl embedded_io::ReadReady for Tape<'_> {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(!self.unread.is_empty())
    }
}

impl embedded_io::Read for Tape<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        self.unread.read(buffer)
    }
}

impl embedded_io::Write for Tape<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        self.unread = self.recording;
        Ok(())
    }
}

impl serial::ErrorType for Tape<'_> {
    type Error = Infallible;
}

impl serial::Read for Tape<'_> {
    fn read(&mut self) -> nb::Result<u8, Infallible> {
        self.unread
            .split_off_first()
            .copied()
            .ok_or(nb::Error::WouldBlock)
    }
}

impl serial::Write for Tape<'_> {
    fn write(&mut self, _: u8) -> nb::Result<(), Infallible> {
        Ok(())
    }

    fn flush(&mut self) -> nb::Result<(), Infallible> {
        Ok(embedded_io::Write::flush(self)?)
    }
}

type Outcome<C> = Result<<C as Command>::Output, Error<Infallible, <C as Command>::Error>>;

/// The outcomes of `command` on a line that carries `recording` after the request: read a byte at
/// a time, and read in pieces as large as the exchange takes.
pub(super) fn play<C: Command + Copy>(command: C, recording: &[u8], echo: bool) -> [Outcome<C>; 2] {
    let tape = || Tape {
        recording,
        unread: &[],
    };
    let config = Config::new(19_200).echo(echo).poll_interval_us(u16::MAX);
    [
        polled(command, tape(), config),
        Line::new(tape(), NoopDelay, config).execute(&command),
    ]
}

fn polled<C: Command>(command: C, tape: Tape<'_>, config: Config) -> Outcome<C> {
    // Time stands still while the bytes are read, however few a poll takes.
    let reading = std::iter::repeat_n(10_000, 4 + tape.recording.len() / 64);
    let mut line = fieldwire_serial::nb::Line::new(tape, config);
    let mut pending = line.start(command);
    for now_us in [0].into_iter().chain(reading).chain([10_000_000]) {
        match line.poll(&mut pending, now_us) {
            Ok(value) => return Ok(value),
            Err(nb::Error::Other(error)) => return Err(error),
            Err(nb::Error::WouldBlock) => {}
        }
    }
    panic!("the exchange outlived its deadline");
}
