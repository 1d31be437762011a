//! A pseudo-terminal and the operating system's clock, as a HAL for all three front ends.

use std::future::poll_fn;
use std::io;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::thread::sleep;
use std::time::{Duration, Instant};

use embedded_hal_nb::serial;
use embedded_io::ReadReady;
use serialport::{SerialPort, TTYPort};

/// The pause between two polls.
pub(crate) const TICK: Duration = Duration::from_micros(500);

pub(crate) struct Port(pub(crate) TTYPort);

impl embedded_io::ErrorType for Port {
    type Error = io::Error;
}

impl ReadReady for Port {
    fn read_ready(&mut self) -> io::Result<bool> {
        Ok(self.0.bytes_to_read()? > 0)
    }
}

impl embedded_io::Read for Port {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        io::Read::read(&mut self.0, buffer)
    }
}

impl embedded_io::Write for Port {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::Write::write(&mut self.0, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::Write::flush(&mut self.0)
    }
}

impl embedded_io_async::Read for Port {
    async fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // The read that follows reports an error.
        until(|| self.read_ready().unwrap_or(true)).await;
        embedded_io::Read::read(self, buffer)
    }
}

impl embedded_io_async::Write for Port {
    async fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        embedded_io::Write::write(self, bytes)
    }

    async fn flush(&mut self) -> io::Result<()> {
        embedded_io::Write::flush(self)
    }
}

impl serial::ErrorType for Port {
    type Error = std::convert::Infallible;
}

impl serial::Read for Port {
    fn read(&mut self) -> nb::Result<u8, Self::Error> {
        if !self.read_ready().unwrap() {
            return Err(nb::Error::WouldBlock);
        }
        let mut byte = [0];
        io::Read::read_exact(&mut self.0, &mut byte).unwrap();
        Ok(byte[0])
    }
}

impl serial::Write for Port {
    fn write(&mut self, byte: u8) -> nb::Result<(), Self::Error> {
        io::Write::write_all(&mut self.0, &[byte]).unwrap();
        Ok(())
    }

    fn flush(&mut self) -> nb::Result<(), Self::Error> {
        io::Write::flush(&mut self.0).unwrap();
        Ok(())
    }
}

pub(crate) struct Sleep;

impl embedded_hal::delay::DelayNs for Sleep {
    fn delay_ns(&mut self, ns: u32) {
        sleep(Duration::from_nanos(ns.into()));
    }
}

impl embedded_hal_async::delay::DelayNs for Sleep {
    async fn delay_ns(&mut self, ns: u32) {
        let end = Instant::now() + Duration::from_nanos(ns.into());
        until(|| Instant::now() >= end).await;
    }
}

/// Wakes nobody, because [`block_on`] polls unasked.
async fn until(mut done: impl FnMut() -> bool) {
    poll_fn(|_| {
        if done() {
            Poll::Ready(())
        } else {
            Poll::Pending
        }
    })
    .await;
}

pub(crate) fn block_on<T>(future: impl Future<Output = T>) -> T {
    let mut future = pin!(future);
    loop {
        match future
            .as_mut()
            .poll(&mut Context::from_waker(Waker::noop()))
        {
            Poll::Ready(output) => return output,
            Poll::Pending => sleep(TICK),
        }
    }
}
