//! The operating system's serial port, with the `embedded-io` traits.

use std::fmt;
use std::io::{self, BufReader, ErrorKind};
use std::time::Duration;

use serialport::{ClearBuffer, Parity, StopBits};

/// How long a write may wait for room in the operating system's buffer.
const WRITE_TIMEOUT: Duration = Duration::from_secs(2);

/// The shape of a character on the wire. It always has eight data bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// 8N1, as every device with a fieldwire driver uses.
    #[default]
    NoParity,
    /// 8E1, the default of the Modbus specification.
    EvenParity,
    /// 8O1.
    OddParity,
    /// 8N2.
    TwoStopBits,
}

/// A serial port that this program holds alone, without flow control.
///
/// `read` waits for a byte without limit, as `embedded-io` has it: ask `read_ready` first. Once the
/// adapter is unplugged every call fails, and the port has to be opened again.
pub struct SerialPort(BufReader<Box<dyn serialport::SerialPort>>);

impl SerialPort {
    /// Opens `path`, such as `/dev/ttyUSB0` or `COM3`, with 8N1. What it had received is dropped.
    ///
    /// On Unix, a port that another program holds is [`ErrorKind::ResourceBusy`].
    pub fn open(path: &str, baud_rate: u32) -> io::Result<Self> {
        Self::open_with(path, baud_rate, Framing::NoParity)
    }

    /// The same with another framing.
    pub fn open_with(path: &str, baud_rate: u32, framing: Framing) -> io::Result<Self> {
        let (parity, stop_bits) = match framing {
            Framing::NoParity => (Parity::None, StopBits::One),
            Framing::EvenParity => (Parity::Even, StopBits::One),
            Framing::OddParity => (Parity::Odd, StopBits::One),
            Framing::TwoStopBits => (Parity::None, StopBits::Two),
        };
        let port = serialport::new(path, baud_rate)
            .parity(parity)
            .stop_bits(stop_bits)
            .timeout(WRITE_TIMEOUT)
            .open()
            .map_err(|error| match error.kind {
                serialport::ErrorKind::NoDevice if cfg!(unix) => {
                    io::Error::new(ErrorKind::ResourceBusy, error.description)
                }
                _ => error.into(),
            })?;
        port.clear(ClearBuffer::Input)?;
        Ok(Self(BufReader::new(port)))
    }
}

impl fmt::Debug for SerialPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.0.get_ref().name().unwrap_or_default();
        f.debug_tuple("SerialPort").field(&name).finish()
    }
}

impl embedded_io::ErrorType for SerialPort {
    type Error = io::Error;
}

impl embedded_io::ReadReady for SerialPort {
    fn read_ready(&mut self) -> io::Result<bool> {
        Ok(!self.0.buffer().is_empty() || self.0.get_ref().bytes_to_read()? > 0)
    }
}

impl embedded_io::Read for SerialPort {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        while !buf.is_empty() {
            match io::Read::read(&mut self.0, buf) {
                Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
                Err(e) if matches!(e.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {}
                result => return result,
            }
        }
        Ok(0)
    }
}

impl embedded_io::Write for SerialPort {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        loop {
            match self.0.get_mut().write(buf) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.get_mut().flush()
    }
}
