//! The state machine of one request and its reply. No I/O and no clock.
//!
//! It tells a front end to listen for a while or to send, and is fed what came of that. Time
//! passes only in whole listening windows, so a front end needs nothing but a delay.

use core::mem;

use crate::command::is_idle_glitch;
use crate::{Config, Error, Request, Verdict};

/// What the front end does next.
pub(crate) enum Step<E> {
    /// Feed the exchange for this many microseconds or until it is settled, then call `listened`.
    Listen(u32),
    /// Send the request, then call `sent`.
    Send,
    /// The buffer starts with a reply of this length.
    Done(Result<usize, Error<E>>),
}

/// What the line has carried in the current window. From `Reply` on, the matter is settled.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Heard {
    Nothing,
    Noise,
    ProvisionalReply,
    Reply,
    RetryableRefusal,
}

/// All that an exchange remembers, apart from the bytes in its buffer.
#[derive(Debug)]
pub(crate) struct State<E> {
    /// The request has gone out. Until then, the exchange waits for silence.
    sent: bool,
    heard: Heard,
    retries: u8,
    port_error: Option<E>,
    /// How much longer a busy line is waited for.
    patience_us: u32,
    /// How many bytes of the request have come back. After the last, it counts on.
    echoed: usize,
    /// How many bytes are in the buffer.
    held: usize,
    /// How many the protocol wants to see next. Once there is a reply, its length.
    wanted: usize,
}

impl<E> State<E> {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            sent: false,
            heard: Heard::Nothing,
            retries: config.retries,
            port_error: None,
            patience_us: config.timeout_us,
            echoed: 0,
            held: 0,
            wanted: 0,
        }
    }
}

/// An exchange's state together with what it works on. It starts with `Step::Listen(*quiet_us)`.
pub(crate) struct Exchange<'a, E> {
    pub(crate) config: &'a Config,
    pub(crate) request: &'a Request<'a>,
    pub(crate) buffer: &'a mut [u8],
    pub(crate) state: &'a mut State<E>,
    /// How long the line must be left alone before the next request. It outlives the exchange,
    /// and is right even if that is abandoned half-way.
    pub(crate) quiet_us: &'a mut u32,
}

impl<E> Exchange<'_, E> {
    /// Whether listening any longer would change nothing.
    pub(crate) fn settled(&self) -> bool {
        self.state.heard >= Heard::Reply
    }

    /// A receive error is often the line turning round, so the reply is still awaited.
    pub(crate) fn on_error(&mut self, error: E) {
        self.state.port_error = Some(error);
    }

    /// Takes a received byte. Not to be called once the exchange is settled.
    pub(crate) fn on_byte(&mut self, byte: u8) {
        let state = &mut *self.state;
        if !state.sent || !is_idle_glitch(byte) || state.heard == Heard::ProvisionalReply {
            state.heard = Heard::Noise;
        }
        if !state.sent || self.request.reply_len() == 0 {
            return;
        }

        let request = self.request.bytes();
        state.echoed = match request.get(state.echoed) {
            Some(&next) if next != byte => usize::from(request.first() == Some(&byte)),
            _ => state.echoed.wrapping_add(1),
        };
        if !self.config.echo || state.echoed > request.len() {
            self.hunt(byte);
        } else if state.echoed == request.len() {
            state.heard = Heard::Nothing;
        }
    }

    /// Whether the request's bytes on the line would be an echo that nobody has declared.
    fn echo_is_unexpected(&self) -> bool {
        !self.config.echo && !self.request.mirrored
    }

    /// Adds a byte to the buffer, and drops from its front whatever cannot start the reply.
    fn hunt(&mut self, byte: u8) {
        let echo_is_unexpected = self.echo_is_unexpected();
        let state = &mut *self.state;
        if let Some(slot) = self.buffer.get_mut(state.held) {
            *slot = byte;
            state.held += 1;
        }
        let capacity = self.buffer.len();
        while state.held >= state.wanted {
            let Some(held @ [_, ..]) = self.buffer.get_mut(..state.held) else {
                return;
            };
            let (heard, len) = match self.request.recognise(held) {
                Verdict::Complete(len) => (Heard::Reply, len),
                Verdict::Provisional(len) => (Heard::ProvisionalReply, len),
                Verdict::Retry(len) => (Heard::RetryableRefusal, len),
                Verdict::Incomplete(len) if len <= capacity => (state.heard, len),
                Verdict::Incomplete(_) | Verdict::Mismatch => {
                    drop_first(held);
                    state.held -= 1;
                    state.wanted = 0;
                    continue;
                }
            };
            // An echo, or part of one, can be a valid reply. So a reply that starts where the
            // request's bytes do, or later, has to wait for the deadline to show what it is.
            let maybe_echo = echo_is_unexpected && state.echoed >= state.held;
            state.heard = if maybe_echo {
                heard.at_most_provisional()
            } else {
                heard
            };
            state.wanted = len;
            return;
        }
    }

    /// The window has passed, or the exchange is settled.
    pub(crate) fn listened(&mut self) -> Step<E> {
        let heard = mem::replace(&mut self.state.heard, Heard::Nothing);
        let port_error = self.state.port_error.take();
        if self.state.sent {
            self.conclude(heard, port_error)
        } else if heard == Heard::Nothing && port_error.is_none() {
            self.begin_attempt()
        } else if self.state.patience_us == 0 {
            Step::Done(Err(port_error.map_or(Error::Busy, Error::Port)))
        } else {
            self.state.patience_us = self
                .state
                .patience_us
                .saturating_sub(self.config.silence_us);
            Step::Listen(self.config.silence_us)
        }
    }

    fn begin_attempt(&mut self) -> Step<E> {
        let len = self.request.bytes().len();
        // If this attempt is cut short, its reply may come as late as any other.
        *self.quiet_us = self.config.wire_us(len) + self.deadline_us() + self.config.recovery_us;
        self.state.sent = true;
        self.state.echoed = 0;
        self.state.held = 0;
        self.state.wanted = 0;
        Step::Send
    }

    /// The request has left, or sending it has failed.
    pub(crate) fn sent(&mut self, result: Result<(), Error<E>>) -> Step<E> {
        match result {
            Ok(()) if self.request.reply_len() == 0 => Step::Listen(self.config.recovery_us),
            Ok(()) => Step::Listen(self.deadline_us()),
            Err(error) => Step::Done(Err(error)),
        }
    }

    fn deadline_us(&self) -> u32 {
        self.config.timeout_us + self.config.wire_us(self.request.reply_len())
    }

    fn conclude(&mut self, heard: Heard, port_error: Option<E>) -> Step<E> {
        let Config {
            silence_us,
            recovery_us,
            echo,
            ..
        } = *self.config;
        let echoed = self.state.echoed >= self.request.bytes().len();
        let outcome = match (heard, port_error) {
            _ if self.request.reply_len() == 0 => Ok(0),
            (Heard::Reply | Heard::RetryableRefusal, _) => Ok(self.state.wanted),
            _ if echoed && self.echo_is_unexpected() => Err(Error::UnexpectedEcho),
            (Heard::ProvisionalReply, _) => Ok(self.state.wanted),
            (_, Some(error)) => Err(Error::Port(error)),
            (Heard::Nothing, None) => Err(Error::Timeout),
            (Heard::Noise, None) if echo && !echoed => Err(Error::MissingEcho),
            (Heard::Noise, None) => Err(Error::Damaged),
        };
        *self.quiet_us = if outcome.is_ok() {
            silence_us
        } else {
            silence_us.max(recovery_us)
        };

        let worth_a_retry = outcome.is_err() || heard == Heard::RetryableRefusal;
        if !worth_a_retry || self.state.retries == 0 {
            return Step::Done(outcome);
        }
        self.state.retries -= 1;
        self.state.sent = false;
        self.state.patience_us = self.config.timeout_us;
        Step::Listen(self.request.retry_interval_us.max(*self.quiet_us))
    }
}

impl Heard {
    fn at_most_provisional(self) -> Self {
        if self > Self::ProvisionalReply {
            Self::ProvisionalReply
        } else {
            self
        }
    }
}

/// Moves every byte one place to the front. `copy_within` would link `memmove`.
fn drop_first(bytes: &mut [u8]) {
    bytes
        .iter_mut()
        .rfold(0, |next, byte| mem::replace(byte, next));
}

/// How many reads a window is given. No UART carries a byte in less than 4 µs for long, so this
/// only ends a window whose port is always ready and never lets the time pass.
pub(crate) fn read_allowance(window_us: u32) -> u32 {
    window_us / 4 + 1
}
