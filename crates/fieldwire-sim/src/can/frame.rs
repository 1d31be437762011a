//! A classic CAN frame.

use std::fmt;

use embedded_can::{ExtendedId, Id, StandardId};

use crate::log::hex;

/// A classic CAN frame. It prints as `187 [4] 01 A1 33 88`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CanFrame {
    id: Id,
    remote: bool,
    dlc: usize,
    data: [u8; 8],
}

impl CanFrame {
    /// A data frame, standard up to `0x7FF` and extended above.
    ///
    /// `None` if `id` has more than 29 bits or `data` more than 8 bytes.
    pub fn from_raw(id: u32, data: &[u8]) -> Option<Self> {
        let id = match u16::try_from(id).ok().and_then(StandardId::new) {
            Some(id) => Id::Standard(id),
            None => Id::Extended(ExtendedId::new(id)?),
        };
        embedded_can::Frame::new(id, data)
    }

    /// The identifier's value, whichever its kind.
    pub fn raw_id(&self) -> u32 {
        match self.id {
            Id::Standard(id) => id.as_raw().into(),
            Id::Extended(id) => id.as_raw(),
        }
    }

    /// The length on the bus, with the space between frames and without stuff bits.
    pub(super) fn bits(&self) -> u32 {
        let overhead = match self.id {
            Id::Standard(_) => 47,
            Id::Extended(_) => 67,
        };
        overhead + 8 * embedded_can::Frame::data(self).len() as u32
    }
}

impl embedded_can::Frame for CanFrame {
    fn new(id: impl Into<Id>, data: &[u8]) -> Option<Self> {
        let mut frame = Self::new_remote(id, data.len())?;
        frame.remote = false;
        frame.data[..data.len()].copy_from_slice(data);
        Some(frame)
    }

    fn new_remote(id: impl Into<Id>, dlc: usize) -> Option<Self> {
        (dlc <= 8).then(|| Self {
            id: id.into(),
            remote: true,
            dlc,
            data: [0; 8],
        })
    }

    fn is_extended(&self) -> bool {
        matches!(self.id, Id::Extended(_))
    }

    fn is_remote_frame(&self) -> bool {
        self.remote
    }

    fn id(&self) -> Id {
        self.id
    }

    fn dlc(&self) -> usize {
        self.dlc
    }

    fn data(&self) -> &[u8] {
        &self.data[..if self.remote { 0 } else { self.dlc }]
    }
}

impl fmt::Display for CanFrame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use embedded_can::Frame;
        let digits = if self.is_extended() { 8 } else { 3 };
        write!(f, "{:0digits$X} [{}]", self.raw_id(), self.dlc)?;
        match self.data() {
            _ if self.remote => f.write_str(" remote"),
            [] => Ok(()),
            data => write!(f, " {}", hex(data)),
        }
    }
}
