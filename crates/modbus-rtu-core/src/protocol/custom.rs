use core::ops::Deref;

use fieldwire_serial::{Command, Recogniser, Reply, Request, Verdict};

use super::buffer::Long;
use super::{Buffer, MAX_DATA_WORDS};
use crate::frame::{self, COUNTED_LEN, ENVELOPE_LEN};
use crate::{Error, ProtocolError, UnitId};

/// How much data the reply to a [`Custom`] request carries after its function code.
///
/// The CRC cannot tell: any valid frame followed by `00` passes it too. For a reply of another
/// shape, write a command around [`frame::recognise`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ReplyLength {
    /// Always this many bytes.
    Fixed(u8),
    /// A byte count, and that many bytes after it.
    Counted,
    /// The reply is a copy of the request, as for function 16. With the other two, such a reply is
    /// reported as an echo. With this one, an undeclared echo looks like success.
    Mirror,
}

/// Any other function, with up to 2 × `WORDS` bytes of data each way. [`MAX_DATA_WORDS`] holds
/// any frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Custom<const WORDS: usize> {
    frame: Long<ENVELOPE_LEN, WORDS>,
    reply: ReplyLength,
}

impl<const WORDS: usize> Custom<WORDS> {
    const MAX_DATA: usize = 2 * if WORDS < MAX_DATA_WORDS {
        WORDS
    } else {
        MAX_DATA_WORDS
    };

    /// Sends `function` with `data`, which may be empty. A broadcast gives no data.
    pub fn new(
        unit: UnitId,
        function: u8,
        data: &[u8],
        reply: ReplyLength,
    ) -> Result<Self, ProtocolError> {
        let reply_data = match reply {
            ReplyLength::Fixed(len) => usize::from(len),
            ReplyLength::Counted => 1,
            ReplyLength::Mirror => data.len(),
        };
        if !matches!(function, 1..=127) {
            return Err(ProtocolError::FunctionCode);
        }
        if data.len().max(reply_data) > Self::MAX_DATA {
            return Err(ProtocolError::Quantity {
                max: Self::MAX_DATA as u16,
            });
        }
        Ok(Self {
            frame: Long::new(&[unit.get(), function], data.iter().copied()),
            reply,
        })
    }
}

impl<const WORDS: usize> Command for Custom<WORDS> {
    type Output = Data<WORDS>;
    type Error = ProtocolError;
    type Buffer = Buffer<5, WORDS>;

    fn buffer(&self) -> Self::Buffer {
        Buffer::EMPTY
    }

    fn request(&self) -> Request<'_> {
        let bytes = self.frame.bytes();
        let request = |longest, recogniser: Recogniser| {
            Request::new(bytes, frame::reply_len(bytes, longest), recogniser)
        };
        match self.reply {
            ReplyLength::Counted => request(ENVELOPE_LEN + Self::MAX_DATA, recognise_counted),
            // An exception is longer than a reply without data.
            ReplyLength::Fixed(0) => request(COUNTED_LEN, recognise_empty),
            ReplyLength::Fixed(len) => request(ENVELOPE_LEN + usize::from(len), recognise_fixed),
            ReplyLength::Mirror => request(bytes.len().max(COUNTED_LEN), recognise_copy).mirrored(),
        }
    }

    fn decode<E>(&self, reply: Reply<'_>) -> Result<Data<WORDS>, Error<E>> {
        let received = frame::data(reply)?;
        let mut data = Data {
            bytes: [[0; 2]; WORDS],
            len: received.len(),
        };
        let room = data
            .bytes
            .as_flattened_mut()
            .get_mut(..data.len)
            .ok_or(Error::Damaged)?;
        room.copy_from_slice(received);
        Ok(data)
    }
}

fn recognise_empty(request: &[u8], _: usize, received: &[u8]) -> Verdict {
    frame::recognise(request, received, Verdict::Complete(ENVELOPE_LEN))
}

fn recognise_copy(request: &[u8], _: usize, received: &[u8]) -> Verdict {
    frame::recognise_repeated(request, request.len(), request.len(), received)
}

fn recognise_fixed(request: &[u8], reply_len: usize, received: &[u8]) -> Verdict {
    frame::recognise(request, received, Verdict::Complete(reply_len))
}

fn recognise_counted(request: &[u8], reply_len: usize, received: &[u8]) -> Verdict {
    let len = received
        .get(2)
        .map(|&count| COUNTED_LEN + usize::from(count));
    let fitting = len.filter(|&len| len <= reply_len);
    frame::recognise(
        request,
        received,
        fitting.map_or(Verdict::Mismatch, Verdict::Complete),
    )
}

/// What the reply to a [`Custom`] request carries after its function code, any byte count
/// included. Use it as a `[u8]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Data<const WORDS: usize> {
    bytes: [[u8; 2]; WORDS],
    len: usize,
}

impl<const WORDS: usize> Deref for Data<WORDS> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.bytes
            .as_flattened()
            .get(..self.len)
            .unwrap_or_default()
    }
}
