//! What a protocol tells the exchange. No I/O and no time.

use core::convert::Infallible;

use crate::Error;
use crate::echo::starts_with;

/// A question to a device: its bytes, how to recognise the reply, and how to decode it.
///
/// Run one with [`Master::execute`](crate::Master::execute) or
/// [`nb::Line::start`](crate::nb::Line::start). With I/O of your own, such as DMA, send
/// [`Request::bytes`] and give what came back to [`parse`](Self::parse).
pub trait Command {
    /// The decoded reply.
    type Output;
    /// What an intact reply can still be wrong with.
    type Error;
    /// Room for the longest reply.
    type Buffer: AsMut<[u8]>;

    /// An empty buffer.
    fn buffer(&self) -> Self::Buffer;

    /// The bytes to send, and how to recognise their reply.
    fn request(&self) -> Request<'_>;

    /// Decodes a reply that [`request`](Self::request) has recognised.
    fn decode<E>(&self, reply: Reply<'_>) -> Result<Self::Output, Error<E, Self::Error>>;

    /// Finds the reply in all that was received since the request went out, and decodes it.
    /// See [`Request::find_reply`].
    fn parse(&self, received: &[u8]) -> Result<Self::Output, Error<Infallible, Self::Error>> {
        self.decode(self.request().find_reply(received).map_err(Error::widen)?)
    }
}

/// What a protocol makes of received bytes, supposing that the reply starts at the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Verdict {
    /// The reply does not start here.
    Mismatch,
    /// More bytes will tell. Until they come, no later start is tried.
    Incomplete,
    /// This many bytes are the reply, once they are there. Any after them are dropped.
    Complete(usize),
    /// This many bytes are the reply if no more come before the deadline. The buffer needs room for
    /// one more, to see that.
    Provisional(usize),
    /// This many bytes are a refusal that is worth a retry. It is the reply if none is left.
    Retry(usize),
}

/// Judges `received`, which may be too short or too long, as the reply to `request`. It checks
/// everything that the protocol lets it check.
pub type Recogniser = fn(request: &[u8], reply_len: usize, received: &[u8]) -> Verdict;

/// The bytes of a request, and how to recognise their reply.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Request<'a> {
    bytes: &'a [u8],
    reply_len: usize,
    recogniser: Recogniser,
    pub(crate) retry_interval_us: u32,
    pub(crate) mirrored: bool,
}

impl<'a> Request<'a> {
    /// A request whose longest reply has `reply_len` bytes. With 0, no reply is awaited.
    #[inline]
    pub const fn new(bytes: &'a [u8], reply_len: usize, recogniser: Recogniser) -> Self {
        Self {
            bytes,
            reply_len,
            recogniser,
            retry_interval_us: 0,
            mirrored: bytes.is_empty(),
        }
    }

    /// Says that the right reply may equal the request, so that this is no sign of an echo.
    pub const fn mirrored(mut self) -> Self {
        self.mirrored = true;
        self
    }

    /// The device's minimum interval, which a retry waits for.
    pub const fn retry_interval_ms(mut self, ms: u32) -> Self {
        self.retry_interval_us = ms.saturating_mul(1_000);
        self
    }

    /// The bytes to send.
    #[must_use]
    pub const fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The length of the longest reply, or 0 if none is awaited.
    #[must_use]
    pub const fn reply_len(&self) -> usize {
        self.reply_len
    }

    /// Finds the reply in all that was received since the request went out, skipping noise and
    /// other devices' frames. If the line echoes, leave the echo out.
    ///
    /// Nothing at all is [`Error::Timeout`]. Bytes without a whole reply are [`Error::Damaged`],
    /// which more bytes may mend.
    pub fn find_reply<'b, E>(&self, received: &'b [u8]) -> Result<Reply<'b>, Error<E>> {
        if self.reply_len == 0 {
            return Ok(Reply(&[]));
        }
        let mut rest = received;
        while let [_, later @ ..] = rest {
            if !self.mirrored && starts_with(rest, self.bytes) {
                return Err(Error::UnexpectedEcho);
            }
            match self.recognise(rest) {
                Verdict::Mismatch => rest = later,
                Verdict::Incomplete => break,
                Verdict::Complete(len) | Verdict::Provisional(len) | Verdict::Retry(len) => {
                    return Reply::first(len, rest);
                }
            }
        }
        if received.iter().all(|&byte| is_idle_glitch(byte)) {
            Err(Error::Timeout)
        } else {
            Err(Error::Damaged)
        }
    }

    #[inline]
    pub(crate) fn recognise(&self, received: &[u8]) -> Verdict {
        (self.recogniser)(self.bytes, self.reply_len, received)
    }
}

/// A frame that passed its request's checks. Nothing else can be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Reply<'a>(&'a [u8]);

impl<'a> Reply<'a> {
    /// The whole frame, which is empty if no reply was awaited.
    #[must_use]
    pub const fn bytes(self) -> &'a [u8] {
        self.0
    }

    pub(crate) fn first<E>(len: usize, bytes: &'a [u8]) -> Result<Self, Error<E>> {
        bytes.get(..len).map(Self).ok_or(Error::Damaged)
    }
}

/// A line without bias resistors reads as `00` or `FF` when its driver lets go.
pub(crate) fn is_idle_glitch(byte: u8) -> bool {
    matches!(byte, 0x00 | 0xFF)
}
