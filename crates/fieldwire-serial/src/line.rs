//! The blocking front end.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;
use embedded_io::{Read, ReadReady, Write};

use crate::driver_enable::lowered;
use crate::exchange::{Exchange, State, Step, read_allowance};
use crate::{Config, Error, Master, NoPin, Reply, Request};

/// A serial line on which this side asks and devices answer, blocking.
///
/// It reads only when the port says that it is ready, and measures time by adding up its delays:
/// a deadline is never early, and late by the time that the CPU spends between them.
#[derive(Debug)]
pub struct Line<P, D, DE = NoPin> {
    hardware: Hardware<P, D, DE>,
    config: Config,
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
        let hardware = Hardware {
            port,
            delay,
            driver_enable: NoPin,
        };
        Self {
            hardware,
            config,
            quiet_us: config.silence_us,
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
            config: self.config,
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
            config,
            quiet_us,
        } = self;
        let mut step = Step::Listen(*quiet_us);
        let state = &mut State::new(config);
        let mut exchange = Exchange {
            config,
            request,
            buffer,
            state,
            quiet_us,
        };
        loop {
            step = match step {
                Step::Listen(window_us) => {
                    hardware.listen(&mut exchange, window_us);
                    exchange.listened()
                }
                Step::Send => {
                    let result = hardware.send(&mut exchange);
                    exchange.sent(result)
                }
                Step::Done(len) => return Reply::first(len?, buffer),
            };
        }
    }
}

impl<P: Read + ReadReady + Write, D: DelayNs, DE: OutputPin> Hardware<P, D, DE> {
    fn listen(&mut self, exchange: &mut Exchange<'_, P::Error>, mut left_us: u32) {
        let mut reads = read_allowance(left_us);
        while !exchange.settled() && reads > 0 {
            match self.try_read() {
                Ok(Some(byte)) => {
                    exchange.on_byte(byte);
                    reads -= 1;
                    continue;
                }
                Ok(None) => {}
                Err(error) => exchange.on_error(error),
            }
            if left_us == 0 {
                return;
            }
            let pause_us = left_us.min(exchange.config.poll_us);
            self.delay.delay_us(pause_us);
            left_us -= pause_us;
        }
    }

    fn try_read(&mut self) -> Result<Option<u8>, P::Error> {
        let mut byte = [0];
        let got_one = self.port.read_ready()? && self.port.read(&mut byte)? > 0;
        Ok(got_one.then_some(byte[0]))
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
        let config = exchange.config;
        let timed = config.hold_us > 0;
        let mut patience_us = config.timeout_us;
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
                    .checked_sub(config.poll_us)
                    .ok_or(Error::Stalled)?;
                self.delay.delay_us(config.poll_us);
            } else if config.echo {
                self.listen(exchange, config.hold_us);
            } else if timed {
                self.delay.delay_us(config.hold_us);
            }
        }
        if timed {
            self.delay.delay_us(config.held_us(0));
        }
        self.port.flush().map_err(Error::Port)
    }
}
