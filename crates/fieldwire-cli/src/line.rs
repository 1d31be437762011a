//! The blocking line, with its time kept by the clock.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use embedded_hal::delay::DelayNs;
use embedded_io::{ErrorType, Read, ReadReady, Write};
use fieldwire_serial::{Config, Error, Line, Master, Reply, Request};

use crate::SerialPort;

/// The operating system buffers what arrives, so there is no need to look more often.
const POLL_INTERVAL_US: u16 = 1_000;

/// A serial line under an operating system. Give it, or `&mut` it, to any blocking driver.
///
/// A plain [`Line`] measures time by adding up its sleeps, and here every sleep runs long. This one
/// goes by the clock, so a timeout of 500 ms takes 500 ms on a busy machine too.
#[derive(Debug)]
pub struct HostLine<P = SerialPort>(Line<Watched<P>, Timeline>);

impl<P> HostLine<P> {
    /// A line on a port that is set to the baud rate of `config`, whose poll interval is not used.
    pub fn new(port: P, config: Config) -> Self {
        let timeline = Timeline(Arc::new(Mutex::new(Instant::now())));
        let port = Watched {
            port,
            timeline: timeline.clone(),
        };
        let config = config.poll_interval_us(POLL_INTERVAL_US);
        Self(Line::new(port, timeline, config))
    }

    /// Gives back the port.
    pub fn release(self) -> P {
        self.0.release().0.port
    }
}

impl<P: Read + ReadReady + Write> Master for HostLine<P> {
    type PortError = P::Error;

    fn transact<'b>(
        &mut self,
        request: &Request<'_>,
        buffer: &'b mut [u8],
    ) -> Result<Reply<'b>, Error<P::Error>> {
        self.0.transact(request, buffer)
    }
}

/// The instant up to which the line has accounted for the time.
///
/// A delay moves it on and sleeps until it is reached, so a sleep that ran long shortens the next.
/// Every wait of the line counts from a byte sent or received. Such a byte brings the timeline up
/// to date, and so no wait is cut short by time that was lost before it began.
#[derive(Clone, Debug)]
struct Timeline(Arc<Mutex<Instant>>);

impl Timeline {
    fn instant(&self) -> MutexGuard<'_, Instant> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn catch_up(&self) {
        *self.instant() = Instant::now();
    }
}

impl DelayNs for Timeline {
    fn delay_ns(&mut self, ns: u32) {
        let mut due = self.instant();
        *due += Duration::from_nanos(ns.into());
        thread::sleep(due.saturating_duration_since(Instant::now()));
    }
}

/// A port that tells the timeline of its traffic.
#[derive(Debug)]
struct Watched<P> {
    port: P,
    timeline: Timeline,
}

impl<P: ErrorType> ErrorType for Watched<P> {
    type Error = P::Error;
}

impl<P: ReadReady> ReadReady for Watched<P> {
    fn read_ready(&mut self) -> Result<bool, P::Error> {
        self.port.read_ready()
    }
}

impl<P: Read> Read for Watched<P> {
    fn read(&mut self, buf: &mut [u8]) -> Result<usize, P::Error> {
        self.port.read(buf).inspect(|_| self.timeline.catch_up())
    }
}

impl<P: Write> Write for Watched<P> {
    fn write(&mut self, buf: &[u8]) -> Result<usize, P::Error> {
        self.port.write(buf).inspect(|_| self.timeline.catch_up())
    }

    fn flush(&mut self) -> Result<(), P::Error> {
        self.port.flush().inspect(|()| self.timeline.catch_up())
    }
}
