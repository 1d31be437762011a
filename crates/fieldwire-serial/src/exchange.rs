//! The state machine of one request and its reply. No I/O and no clock.
//!
//! It tells a front end to listen for a while or to send, and is fed what came of that. Time
//! passes only in whole listening windows, so a front end needs nothing but a delay.

use core::mem;

use crate::command::is_idle_glitch;
use crate::timing::Timing;
use crate::{Error, Request, Verdict, echo};

/// What the front end does next.
pub(crate) enum Step<E> {
    /// Feed the exchange for this many microseconds or until it is settled, then call `listened`.
    Listen(u32),
    /// Send the request, then listen for this long.
    Send(u32),
    /// The buffer starts with a reply of this length.
    Done(Result<usize, Error<E>>),
}

/// What the hunt has found. From `Reply` on, the matter is settled.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Found {
    Nothing,
    ProvisionalReply,
    Reply,
    RetryableRefusal,
}

/// All that an exchange remembers, apart from the bytes in its buffer.
#[derive(Debug)]
pub(crate) struct State<E> {
    /// The request has gone out. Until then, the exchange waits for silence.
    sent: bool,
    /// The line has carried something in this window of waiting for silence.
    busy: bool,
    /// The line has carried more than the echo and an idle line's glitches since the request.
    noise: bool,
    found: Found,
    retries: u8,
    port_error: Option<E>,
    /// How much longer a busy line is waited for.
    patience_us: u32,
    /// How many bytes have come since the request's own began to come back, as far as they can be
    /// told from others. More than the request has means that its echo is over.
    echoed: usize,
    /// How many bytes are in the buffer.
    held: usize,
    /// How many of them are the reply, if one was found.
    reply_len: usize,
}

impl<E> State<E> {
    pub(crate) const fn new(timing: &Timing) -> Self {
        Self {
            sent: false,
            busy: false,
            noise: false,
            found: Found::Nothing,
            retries: timing.retries,
            port_error: None,
            patience_us: timing.timeout_us,
            echoed: 0,
            held: 0,
            reply_len: 0,
        }
    }

    /// Follows the echo, and notes noise.
    #[inline(always)]
    fn watch(&mut self, timing: &Timing, request: &[u8], byte: u8) {
        self.echoed = echo::follow(request, self.echoed, byte);
        if timing.echo && self.echoed == request.len() {
            self.noise = false;
        } else if !is_idle_glitch(byte) {
            self.noise = true;
        }
    }
}

/// An exchange's state together with what it works on. It starts by listening for `quiet_us`.
pub(crate) struct Exchange<'a, E> {
    pub(crate) timing: &'a Timing,
    pub(crate) request: &'a Request<'a>,
    pub(crate) buffer: &'a mut [u8],
    /// Takes a byte for which the buffer has no room.
    pub(crate) spare: &'a mut [u8; 1],
    pub(crate) state: &'a mut State<E>,
    /// How long the line must be left alone before the next request. It outlives the exchange,
    /// and is right even if that is abandoned half-way.
    pub(crate) quiet_us: &'a mut u32,
}

impl<E> Exchange<'_, E> {
    /// Whether listening any longer would change nothing.
    pub(crate) fn settled(&self) -> bool {
        self.state.found >= Found::Reply
    }

    /// Where the port puts the next bytes. It is never empty.
    pub(crate) fn room(&mut self) -> &mut [u8] {
        match self.buffer.get_mut(self.state.held..) {
            Some(room @ [_, ..]) => room,
            _ => self.spare,
        }
    }

    /// A receive error is often the line turning round, so the reply is still awaited.
    pub(crate) fn on_error(&mut self, error: E) {
        self.state.port_error = Some(error);
    }

    /// The port has put `len` bytes into the room. Not to be called once the exchange is settled.
    pub(crate) fn on_bytes(&mut self, len: usize) {
        if !self.state.sent || self.request.reply_len() == 0 {
            self.state.busy = true;
            return;
        }
        let end = self.state.held.wrapping_add(len);
        let fresh = match self.buffer.get(self.state.held..end) {
            Some(fresh) => {
                self.state.held = end;
                fresh
            }
            None => self.spare,
        };
        for &byte in fresh {
            self.state.watch(self.timing, self.request.bytes(), byte);
        }
        self.hunt();
    }

    /// Takes a byte that came while the request was still going out, so is not of the reply.
    pub(crate) fn on_early_byte(&mut self, byte: u8) {
        self.state.watch(self.timing, self.request.bytes(), byte);
    }

    /// Whether the request's bytes on the line would be an echo that nobody has declared.
    fn echo_is_unexpected(&self) -> bool {
        !self.timing.echo && !self.request.mirrored
    }

    /// Drops from the front of the buffer whatever cannot start the reply.
    fn hunt(&mut self) {
        let capacity = self.buffer.len();
        let echo_is_unexpected = self.echo_is_unexpected();
        let state = &mut *self.state;
        let after_echo = state.echoed.saturating_sub(self.request.bytes().len());
        state.found = Found::Nothing;
        while let Some(held @ [_, ..]) = self.buffer.get_mut(..state.held) {
            let verdict = if self.timing.echo && held.len() > after_echo {
                Verdict::Mismatch
            } else {
                self.request.recognise(held)
            };
            let (found, len) = match verdict {
                Verdict::Complete(len) if len <= held.len() => (Found::Reply, len),
                Verdict::Provisional(len) if len <= held.len() => (Found::ProvisionalReply, len),
                Verdict::Retry(len) if len <= held.len() => (Found::RetryableRefusal, len),
                _ if !matches!(verdict, Verdict::Mismatch) && held.len() < capacity => return,
                _ => {
                    drop_first(held);
                    state.held -= 1;
                    continue;
                }
            };
            // An echo, or part of one, can be a valid reply. So a reply that starts where the
            // request's bytes do, or later, has to wait for the deadline to show what it is.
            let starts_in_echo = state.echoed >= state.held;
            state.found = if echo_is_unexpected && starts_in_echo {
                Found::ProvisionalReply
            } else {
                found
            };
            state.reply_len = len;
            return;
        }
    }

    /// Takes a window off the quiet time, and gives the next while any is left.
    ///
    /// A front end that can be dropped waits in these growing parts. A caller who always gives up
    /// before the whole quiet time has passed would otherwise never get to send again.
    #[cfg(feature = "async")]
    pub(crate) fn pay_off_quiet(&mut self, window_us: u32) -> Option<u32> {
        *self.quiet_us = self.quiet_us.saturating_sub(window_us);
        let owing = !self.state.sent && *self.quiet_us > 0;
        owing.then(|| (2 * window_us).min(*self.quiet_us))
    }

    /// The window has passed, or the exchange is settled.
    pub(crate) fn listened(&mut self) -> Step<E> {
        let busy = mem::take(&mut self.state.busy);
        let port_error = self.state.port_error.take();
        if self.state.sent {
            self.conclude(port_error)
        } else if !busy && port_error.is_none() {
            self.begin_attempt()
        } else if self.state.patience_us == 0 {
            Step::Done(Err(port_error.map_or(Error::Busy, Error::Port)))
        } else {
            self.state.patience_us = self
                .state
                .patience_us
                .saturating_sub(self.timing.silence_us);
            Step::Listen(self.timing.silence_us)
        }
    }

    fn begin_attempt(&mut self) -> Step<E> {
        if self.buffer.len() < self.request.reply_len() {
            return Step::Done(Err(Error::BufferTooSmall));
        }
        let timing = self.timing;
        let window_us = match self.request.reply_len() {
            0 => timing.recovery_us,
            len => timing.timeout_us + timing.wire_us(len),
        };
        // If this attempt is cut short, its reply may come as late as any other.
        *self.quiet_us =
            timing.wire_us(self.request.bytes().len()) + window_us + timing.recovery_us;
        self.state.sent = true;
        Step::Send(window_us)
    }

    fn conclude(&mut self, port_error: Option<E>) -> Step<E> {
        let Timing {
            silence_us,
            recovery_us,
            echo,
            ..
        } = *self.timing;
        let State {
            noise,
            found,
            reply_len,
            ..
        } = *self.state;
        let echoed = self.state.echoed >= self.request.bytes().len();
        let outcome = match (found, port_error) {
            _ if self.request.reply_len() == 0 => Ok(0),
            (Found::Reply | Found::RetryableRefusal, _) => Ok(reply_len),
            _ if echoed && self.echo_is_unexpected() => Err(Error::UnexpectedEcho),
            (Found::ProvisionalReply, _) => Ok(reply_len),
            (_, Some(error)) => Err(Error::Port(error)),
            _ if !noise => Err(Error::Timeout),
            _ if echo && !echoed => Err(Error::MissingEcho),
            _ => Err(Error::Damaged),
        };
        *self.quiet_us = if outcome.is_ok() {
            silence_us
        } else {
            recovery_us
        };

        let worth_a_retry = outcome.is_err() || found == Found::RetryableRefusal;
        if !worth_a_retry || self.state.retries == 0 {
            return Step::Done(outcome);
        }
        *self.state = State {
            retries: self.state.retries - 1,
            ..State::new(self.timing)
        };
        Step::Listen(self.request.retry_interval_us.max(*self.quiet_us))
    }
}

/// Moves every byte one place to the front. `copy_within` would link `memmove`.
fn drop_first(bytes: &mut [u8]) {
    bytes
        .iter_mut()
        .rfold(0, |next, byte| mem::replace(byte, next));
}
