use core::ops::Deref;

use fieldwire_serial::{Command, Reply, Request, Verdict};

use super::Buffer;
use super::buffer::Long;
use crate::frame::{self, COUNTED_LEN, ENVELOPE_LEN, MAX_LEN};
use crate::{Error, ProtocolError, UnitId};

/// The capacity of a [`Custom`] that holds any frame.
const MAX_WORDS: usize = (MAX_LEN - ENVELOPE_LEN) / 2;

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
}

/// Any other function, with up to 2 × `WORDS` bytes of data each way. 126 holds any frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Custom<const WORDS: usize> {
    frame: Long<ENVELOPE_LEN, WORDS>,
    reply: ReplyLength,
}

impl<const WORDS: usize> Custom<WORDS> {
    const MAX_DATA: usize = 2 * if WORDS < MAX_WORDS { WORDS } else { MAX_WORDS };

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
        match self.reply {
            ReplyLength::Counted => {
                let longest = frame::reply_len(bytes, ENVELOPE_LEN + Self::MAX_DATA);
                Request::new(bytes, longest, recognise_counted)
            }
            ReplyLength::Fixed(data_len) => {
                let len = ENVELOPE_LEN + usize::from(data_len);
                let request = Request::new(bytes, frame::reply_len(bytes, len), recognise_fixed);
                if len == bytes.len() {
                    request.mirrored()
                } else {
                    request
                }
            }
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
