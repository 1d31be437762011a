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
/// goes by the clock, so a timeout of 500 ms takes 500 ms on a busy machine too. An unplugged
/// adapter is reported at once.
#[derive(Debug)]
pub struct HostLine<P = SerialPort> {
    line: Line<Watched<P>, Timeline>,
    timeline: Timeline,
}

impl<P> HostLine<P> {
    /// A line on a port that is set to the baud rate of `config`, whose poll interval is not used.
    pub fn new(port: P, config: Config) -> Self {
        let timeline = Timeline::new();
        let port = Watched {
            port,
            timeline: timeline.clone(),
        };
        let config = config.poll_interval_us(POLL_INTERVAL_US);
        let line = Line::new(port, timeline.clone(), config);
        Self { line, timeline }
    }

    /// Gives back the port.
    pub fn release(self) -> P {
        self.line.release().0.port
    }
}

impl<P: Read + ReadReady + Write> Master for HostLine<P> {
    type PortError = P::Error;

    fn transact<'b>(
        &mut self,
        request: &Request<'_>,
        buffer: &'b mut [u8],
    ) -> Result<Reply<'b>, Error<P::Error>> {
        self.timeline.catch_up();
        self.line.transact(request, buffer)
    }
}

/// A delay whose sleeps end at instants, so that one that ran long shortens the next.
///
/// Every wait of the line counts from its start or from a byte sent or received. Each of these
/// brings the timeline up to date, so no wait is cut short by time that was lost before it began.
#[derive(Clone, Debug)]
struct Timeline(Arc<Mutex<State>>);

#[derive(Debug)]
struct State {
    /// Up to here the line has accounted for the time.
    due: Instant,
    /// The latest look at the port failed. While that lasts, there is nothing to wait for.
    failing: bool,
}

impl Timeline {
    fn new() -> Self {
        Self(Arc::new(Mutex::new(State {
            due: Instant::now(),
            failing: false,
        })))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn catch_up(&self) {
        self.state().due = Instant::now();
    }
}

impl DelayNs for Timeline {
    fn delay_ns(&mut self, ns: u32) {
        let mut state = self.state();
        state.due += Duration::from_nanos(ns.into());
        if !state.failing {
            thread::sleep(state.due.saturating_duration_since(Instant::now()));
        }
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
        let ready = self.port.read_ready();
        self.timeline.state().failing = ready.is_err();
        ready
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sleeps_that_run_long_do_not_add_up() {
        let mut timeline = Timeline::new();
        let start = timeline.state().due;
        for _ in 0..5 {
            timeline.delay_ms(1);
        }
        assert_eq!(timeline.state().due, start + Duration::from_millis(5));
        assert!(start.elapsed() >= Duration::from_millis(5));
    }

    #[test]
    fn time_lost_before_a_byte_shortens_no_wait_after_it() {
        let timeline = Timeline::new();
        let mut port = Watched {
            port: Vec::new(),
            timeline: timeline.clone(),
        };
        thread::sleep(Duration::from_millis(2));
        let before = Instant::now();
        port.write_all(&[0x01]).unwrap();
        assert!(timeline.state().due >= before);
    }
}
