use bytemuck::{Pod, Zeroable};

use crate::frame;

/// Room for a frame of `FIXED` bytes and `WORDS` 16-bit words.
// It stands in for `[u8; FIXED + 2 * WORDS]`, which stable Rust cannot express.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Buffer<const FIXED: usize, const WORDS: usize>(Bytes<FIXED, WORDS>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, packed)]
struct Bytes<const FIXED: usize, const WORDS: usize>([u8; FIXED], [[u8; 2]; WORDS]);

impl<const FIXED: usize, const WORDS: usize> Buffer<FIXED, WORDS> {
    pub(super) const EMPTY: Self = Self(Bytes([0; FIXED], [[0; 2]; WORDS]));
}

impl<const FIXED: usize, const WORDS: usize> Default for Buffer<FIXED, WORDS> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<const FIXED: usize, const WORDS: usize> AsMut<[u8]> for Buffer<FIXED, WORDS> {
    fn as_mut(&mut self) -> &mut [u8] {
        bytemuck::try_cast_slice_mut(core::slice::from_mut(&mut self.0)).unwrap_or_default()
    }
}

/// A request of a length that is known only at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Long<const FIXED: usize, const WORDS: usize> {
    buffer: Buffer<FIXED, WORDS>,
    len: usize,
}

impl<const FIXED: usize, const WORDS: usize> Long<FIXED, WORDS> {
    /// `head`, `data` and their CRC. The caller has checked that they fit.
    pub(super) fn new(head: &[u8], data: impl Iterator<Item = u8>) -> Self {
        let mut this = Self {
            buffer: Buffer::EMPTY,
            len: 2,
        };
        let bytes = this.buffer.as_mut();
        for (slot, byte) in bytes.iter_mut().zip(head.iter().copied().chain(data)) {
            *slot = byte;
            this.len += 1;
        }
        frame::seal(bytes.get_mut(..this.len).unwrap_or_default());
        this
    }

    pub(super) fn bytes(&self) -> &[u8] {
        let bytes = bytemuck::try_cast_slice(core::slice::from_ref(&self.buffer.0));
        bytes
            .unwrap_or_default()
            .get(..self.len)
            .unwrap_or_default()
    }
}

/// Registers as they go on the wire.
pub(super) fn big_endian(values: &[u16]) -> impl Iterator<Item = u8> {
    values.iter().flat_map(|value| value.to_be_bytes())
}
