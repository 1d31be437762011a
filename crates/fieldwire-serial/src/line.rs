//! The blocking front end.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;
use embedded_io::{Read, ReadReady, Write};

use crate::driver_enable::lowered;
use crate::exchange::{Exchange, State, Step};
use crate::timing::Timing;
use crate::{Config, Error, Master, NoPin, Reply, Request};

/// The most that is read between two bytes of a request, so that a flood cannot keep it.
const MAX_SKIPPED: usize = 256;

/// A serial line on which this side asks and devices answer, blocking.
///
/// It reads only when the port says that it is ready, and measures time by adding up its delays:
/// a deadline is never early, and late by the time that the CPU spends between them. It cannot
/// cut short a `write` or `flush` that never returns, as one under flow control may not.
///
/// The port must count as ready while it has a receive error to report. embassy-rp 0.10's
/// `BufferedUart` does not, so a line error costs it a reply: give it to the async `Line`.
#[derive(Debug)]
pub struct Line<P, D, DE = NoPin> {
    hardware: Hardware<P, D, DE>,
    timing: Timing,
    quiet_us: u32,
}

#[derive(Debug)]
struct Hardware<P, D, DE> {
    port: P,
    delay: D,
    driver_enable: DE,
}

impl<P, D> Line<P, D> {
    /// A line without a driver-enable pin. The port is already set to the baud rate of `config`.
    pub const fn new(port: P, delay: D, config: Config) -> Self {
        let timing = config.timing();
        let hardware = Hardware {
            port,
            delay,
            driver_enable: NoPin,
        };
        Self {
            hardware,
            timing,
            quiet_us: timing.silence_us,
        }
    }

    /// Adds the transceiver's driver-enable pin, which is high only while a request goes out.
    pub fn with_driver_enable<DE: OutputPin>(self, pin: DE) -> Line<P, D, DE> {
        let Hardware { port, delay, .. } = self.hardware;
        let hardware = Hardware {
            port,
            delay,
            driver_enable: lowered(pin),
        };
        Line {
            hardware,
            timing: self.timing,
            quiet_us: self.quiet_us,
        }
    }
}

impl<P, D, DE> Line<P, D, DE> {
    /// Gives back the port, the delay and the pin.
    pub fn release(self) -> (P, D, DE) {
        (
            self.hardware.port,
            self.hardware.delay,
            self.hardware.driver_enable,
        )
    }
}

impl<P: Read + ReadReady + Write, D: DelayNs, DE: OutputPin> Master for Line<P, D, DE> {
    type PortError = P::Error;

    fn transact<'b>(
        &mut self,
        request: &Request<'_>,
        buffer: &'b mut [u8],
    ) -> Result<Reply<'b>, Error<P::Error>> {
        let Self {
            hardware,
            timing,
            quiet_us,
        } = self;
        let mut window_us = *quiet_us;
        let state = &mut State::new(timing);
        let mut exchange = Exchange {
            timing,
            request,
            buffer,
            spare: &mut [0],
            state,
            quiet_us,
        };
        loop {
            hardware.listen(&mut exchange, window_us);
            window_us = match exchange.listened() {
                Step::Listen(window_us) => window_us,
                Step::Send(window_us) => {
                    hardware.send(&mut exchange)?;
                    window_us
                }
                Step::Done(len) => return Reply::first(len?, buffer),
            };
        }
    }
}

impl<P: Read + ReadReady + Write, D: DelayNs, DE: OutputPin> Hardware<P, D, DE> {
    fn listen(&mut self, exchange: &mut Exchange<'_, P::Error>, mut left_us: u32) {
        loop {
            let len = self.try_read(exchange.room()).unwrap_or_else(|error| {
                exchange.on_error(error);
                0
            });
            if len > 0 {
                exchange.on_bytes(len);
            }
            if left_us == 0 || exchange.settled() {
                return;
            }
            // A read counts as a microsecond, so that a port that is always ready ends too.
            let mut spent_us = 1;
            if len == 0 {
                spent_us = left_us.min(exchange.timing.poll_us);
                self.delay.delay_us(spent_us);
            }
            left_us -= spent_us;
        }
    }

    #[inline(always)]
    fn try_read(&mut self, room: &mut [u8]) -> Result<usize, P::Error> {
        if self.port.read_ready()? {
            self.port.read(room)
        } else {
            Ok(0)
        }
    }

    fn send(&mut self, exchange: &mut Exchange<'_, P::Error>) -> Result<(), Error<P::Error>> {
        let raised = self
            .driver_enable
            .set_high()
            .map_err(|_| Error::DriverEnable);
        let written = raised.and_then(|()| self.write(exchange));
        let lowered = self
            .driver_enable
            .set_low()
            .map_err(|_| Error::DriverEnable);
        written.and(lowered)
    }

    fn write(&mut self, exchange: &mut Exchange<'_, P::Error>) -> Result<(), Error<P::Error>> {
        let timing = exchange.timing;
        let timed = timing.has_timed_hold();
        let mut patience_us = timing.timeout_us;
        let mut rest = exchange.request.bytes();
        while let Some(first) = rest.get(..1) {
            // Without a clock, nobody knows how long a `write` blocked. So a timed hold sends at
            // the wire's pace, and no `write` has to.
            let len = self
                .port
                .write(if timed { first } else { rest })
                .map_err(Error::Port)?;
            rest = rest.get(len..).unwrap_or_default();
            if len == 0 {
                patience_us = patience_us
                    .checked_sub(timing.poll_us)
                    .ok_or(Error::Stalled)?;
                self.delay.delay_us(timing.poll_us);
                continue;
            }
            if timed {
                self.delay.delay_us(timing.held_us(1));
            }
            if timed || timing.echo {
                // After the last byte, only its own echo is sure to come before the reply.
                let last = usize::from(timing.echo);
                self.skip(exchange, if rest.is_empty() { last } else { MAX_SKIPPED });
            }
        }
        if timed {
            self.delay.delay_us(timing.margin_us());
        }
        self.port.flush().map_err(Error::Port)
    }

    /// Takes up to `count` bytes that cannot be of the reply. That keeps a one-byte receive register
    /// empty during an echo, and drops an old reply that a port hands over only once it is written to.
    fn skip(&mut self, exchange: &mut Exchange<'_, P::Error>, count: usize) {
        for _ in 0..count {
            let mut byte = [0];
            match self.try_read(&mut byte) {
                Ok(0) => return,
                Ok(_) => exchange.on_early_byte(byte[0]),
                Err(error) => exchange.on_error(error),
            }
        }
    }
}
