//! The front end that never waits, for superloops and RTIC: start a command, then poll it.
//!
//! ```
//! use embedded_hal_nb::serial::{Read, Write};
//! use fieldwire_serial::{Command, nb};
//!
//! fn ask<C: Command>(line: &mut nb::Line<impl Read + Write>, command: C, now_us: fn() -> u32) {
//!     let mut pending = line.start(command);
//!     loop {
//!         match line.poll(&mut pending, now_us()) {
//!             Err(nb::Error::WouldBlock) => { /* the rest of the superloop */ }
//!             Err(nb::Error::Other(_error)) => break,
//!             Ok(_value) => break,
//!         }
//!     }
//! }
//! ```

use core::mem;

pub use ::nb::{Error, Result};
use embedded_hal::digital::OutputPin;
use embedded_hal_nb::serial::{ErrorType, Read, Write};

use crate::driver_enable::lowered;
use crate::exchange::{Exchange, State, Step};
use crate::timing::Timing;
use crate::{Command, Config, NoPin, Reply};

/// A poll reads no more than this, so that a flood cannot keep it. It is more than the longest
/// Modbus frame and its echo.
const READS_PER_POLL: usize = 1_024;

/// A serial line on which this side asks and devices answer, polled.
///
/// Poll at least twice a character while an exchange runs if the port has a one-byte receive
/// register or the line a driver-enable pin.
#[derive(Debug)]
pub struct Line<P: ErrorType, DE = NoPin> {
    port: P,
    driver_enable: DE,
    timing: Timing,
    quiet_us: u32,
    /// When an exchange was last polled. The quiet time counts from then.
    polled_us: u32,
    state: State<P::Error>,
    phase: Phase,
    /// Tells the running exchange from earlier ones.
    ticket: u32,
}

/// A command that [`Line::start`] has started, with the buffer for its reply.
#[derive(Debug)]
#[must_use = "nothing is sent unless this is polled"]
pub struct Pending<C: Command> {
    command: C,
    buffer: C::Buffer,
    ticket: u32,
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    Idle,
    Starting,
    Listening { since_us: u32, window_us: u32 },
    Sending(Sending),
}

#[derive(Clone, Copy, Debug)]
struct Sending {
    /// How many bytes the port has taken.
    taken: usize,
    /// How many of them follow each other without a gap, by the timed hold.
    burst: usize,
    /// When it took the first of those.
    since_us: u32,
    /// How long to listen afterwards.
    window_us: u32,
}

impl<P: ErrorType> Line<P> {
    /// A line without a driver-enable pin. The port is already set to the baud rate of `config`.
    pub const fn new(port: P, config: Config) -> Self {
        let timing = config.timing();
        Self {
            port,
            driver_enable: NoPin,
            timing,
            quiet_us: timing.silence_us,
            polled_us: 0,
            state: State::new(&timing),
            phase: Phase::Idle,
            ticket: 0,
        }
    }

    /// Adds the transceiver's driver-enable pin, which is high only while a request goes out.
    pub fn with_driver_enable<DE: OutputPin>(self, pin: DE) -> Line<P, DE> {
        Line {
            port: self.port,
            driver_enable: lowered(pin),
            timing: self.timing,
            quiet_us: self.quiet_us,
            polled_us: self.polled_us,
            state: self.state,
            phase: Phase::Idle,
            ticket: self.ticket,
        }
    }
}

impl<P: Read + Write, DE: OutputPin> Line<P, DE> {
    /// Starts a command, and cancels the running one if there is one.
    pub fn start<C: Command>(&mut self, command: C) -> Pending<C> {
        self.cancel();
        self.state = State::new(&self.timing);
        self.phase = Phase::Starting;
        self.ticket = self.ticket.wrapping_add(1);
        Pending {
            buffer: command.buffer(),
            command,
            ticket: self.ticket,
        }
    }

    /// Carries a command that this line started as far as it can go without waiting.
    ///
    /// `now_us` is a microsecond counter that wraps at `u32::MAX` and never goes back. Once the command has ended or
    /// was cancelled, the result is [`Ended`](crate::Error::Ended).
    pub fn poll<C: Command>(
        &mut self,
        pending: &mut Pending<C>,
        now_us: u32,
    ) -> Result<C::Output, crate::Error<P::Error, C::Error>> {
        let Pending {
            command,
            buffer,
            ticket,
        } = pending;
        if *ticket != self.ticket {
            return Err(Error::Other(crate::Error::Ended));
        }
        let len = self.advance(&command.request(), buffer.as_mut(), now_us);
        let reply = len.and_then(|len| Ok(Reply::first(len, buffer.as_mut())?));
        Ok(command.decode(reply.map_err(|error| error.map(crate::Error::widen))?)?)
    }

    /// Gives up the running command and lowers driver-enable. Call this when you drop a
    /// [`Pending`] early. The next command first waits until the reply can no longer come.
    pub fn cancel(&mut self) {
        if let Phase::Sending(_) = self.phase {
            let _ = self.driver_enable.set_low();
        }
        self.phase = Phase::Idle;
    }

    /// Gives back the port and the pin.
    pub fn release(mut self) -> (P, DE) {
        self.cancel();
        (self.port, self.driver_enable)
    }

    fn advance(
        &mut self,
        request: &crate::Request<'_>,
        buffer: &mut [u8],
        now_us: u32,
    ) -> Result<usize, crate::Error<P::Error>> {
        let unpolled_us = now_us.wrapping_sub(mem::replace(&mut self.polled_us, now_us));
        let Self {
            port,
            driver_enable,
            timing,
            quiet_us,
            state,
            phase,
            ..
        } = self;
        if !matches!(phase, Phase::Sending(_)) {
            *quiet_us = quiet_us.saturating_sub(unpolled_us);
        }
        let mut exchange = Exchange {
            timing,
            request,
            buffer,
            spare: &mut [0],
            state,
            quiet_us,
        };
        loop {
            let step = match phase {
                Phase::Idle => return Err(Error::Other(crate::Error::Ended)),
                Phase::Starting => Step::Listen(timing.silence_us.max(*exchange.quiet_us)),
                Phase::Listening {
                    since_us,
                    window_us,
                } => {
                    drain(port, &mut exchange, false);
                    if !exchange.settled() && now_us.wrapping_sub(*since_us) <= *window_us {
                        return Err(Error::WouldBlock);
                    }
                    exchange.listened()
                }
                Phase::Sending(sending) => {
                    drain(port, &mut exchange, sending.taken < request.bytes().len());
                    let written = match sending.advance(port, timing, request.bytes(), now_us) {
                        Ok(()) => Ok(()),
                        Err(Error::Other(error)) => Err(error),
                        Err(Error::WouldBlock) => return Err(Error::WouldBlock),
                    };
                    let lowered = driver_enable
                        .set_low()
                        .map_err(|_| crate::Error::DriverEnable);
                    match written.and(lowered) {
                        Ok(()) => Step::Listen(sending.window_us),
                        Err(error) => Step::Done(Err(error)),
                    }
                }
            };
            match step {
                Step::Listen(window_us) => {
                    *phase = Phase::Listening {
                        since_us: now_us,
                        window_us,
                    }
                }
                Step::Send(window_us) => {
                    *phase = Phase::Sending(Sending {
                        taken: 0,
                        since_us: now_us,
                        burst: 0,
                        window_us,
                    });
                    if driver_enable.set_high().is_err() {
                        self.cancel();
                        return Err(Error::Other(crate::Error::DriverEnable));
                    }
                }
                Step::Done(len) => {
                    *phase = Phase::Idle;
                    return Ok(len?);
                }
            }
        }
    }
}

/// Reads what has come. It is `early` until the port has taken the whole request.
fn drain<P: Read>(port: &mut P, exchange: &mut Exchange<'_, P::Error>, early: bool) {
    for _ in 0..READS_PER_POLL {
        if exchange.settled() {
            return;
        }
        match port.read() {
            Ok(byte) if early => exchange.on_early_byte(byte),
            Ok(byte) => {
                if let [slot, ..] = exchange.room() {
                    *slot = byte;
                }
                exchange.on_bytes(1);
            }
            Err(Error::Other(error)) => exchange.on_error(error),
            Err(Error::WouldBlock) => return,
        }
    }
}

impl Sending {
    /// `Ok` once the last stop bit has left.
    fn advance<P: Write>(
        &mut self,
        port: &mut P,
        timing: &Timing,
        bytes: &[u8],
        now_us: u32,
    ) -> Result<(), crate::Error<P::Error>> {
        let flushed = self.write(port, timing, bytes, now_us);
        let waited_us = now_us.wrapping_sub(self.since_us);
        match flushed {
            Ok(()) if waited_us < timing.held_us(self.burst) + timing.margin_us() => {
                Err(Error::WouldBlock)
            }
            Err(Error::WouldBlock)
                if waited_us > timing.wire_us(bytes.len()) + timing.timeout_us =>
            {
                Err(Error::Other(crate::Error::Stalled))
            }
            other => other.map_err(|error| error.map(crate::Error::Port)),
        }
    }

    fn write<P: Write>(
        &mut self,
        port: &mut P,
        timing: &Timing,
        bytes: &[u8],
        now_us: u32,
    ) -> Result<(), P::Error> {
        while let Some(&byte) = bytes.get(self.taken) {
            port.write(byte)?;
            if now_us.wrapping_sub(self.since_us) >= timing.held_us(self.burst) {
                self.burst = 0;
                self.since_us = now_us;
            }
            self.burst += 1;
            self.taken += 1;
        }
        port.flush()
    }
}
