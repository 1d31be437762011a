use fieldwire_serial::{Command, Reply, Request};

use super::buffer::{Long, big_endian};
use super::{MAX_WRITE_REGISTERS, quantity};
use crate::frame::{self, CONFIRMATION_LEN, Short};
use crate::{Error, ProtocolError, UnitId};

/// Functions 05 and 06: writes one coil or register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WriteSingle(Short);

impl WriteSingle {
    /// Function 05.
    #[must_use]
    pub fn coil(unit: UnitId, address: u16, on: bool) -> Self {
        Self(Short::new(
            unit.get(),
            0x05,
            address,
            if on { 0xFF00 } else { 0x0000 },
        ))
    }

    /// Function 06.
    #[must_use]
    pub fn register(unit: UnitId, address: u16, value: u16) -> Self {
        Self(Short::write_single_register(unit.get(), address, value))
    }
}

impl Command for WriteSingle {
    type Output = ();
    type Error = ProtocolError;
    type Buffer = [u8; CONFIRMATION_LEN];

    fn buffer(&self) -> Self::Buffer {
        [0; CONFIRMATION_LEN]
    }

    fn request(&self) -> Request<'_> {
        self.0.write_request()
    }

    fn decode<E>(&self, reply: Reply<'_>) -> Result<(), Error<E>> {
        frame::data(reply).map(drop)
    }
}

/// Functions 0F and 10: writes up to `WORDS` registers, or 16 times as many coils.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WriteMultiple<const WORDS: usize>(Long<9, WORDS>);

impl<const WORDS: usize> WriteMultiple<WORDS> {
    /// Function 0F: `values` to the coils from `address`.
    pub fn coils(unit: UnitId, address: u16, values: &[bool]) -> Result<Self, ProtocolError> {
        let count = quantity(address, values.len(), 16 * WORDS.min(MAX_WRITE_REGISTERS))?;
        let pack = |bits: &[bool]| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit));
        let data = values.chunks(8).map(pack);
        Ok(Self::new(
            unit,
            0x0F,
            [address, count],
            count.div_ceil(8),
            data,
        ))
    }

    /// Function 10: `values` to the holding registers from `address`.
    pub fn registers(unit: UnitId, address: u16, values: &[u16]) -> Result<Self, ProtocolError> {
        let count = quantity(address, values.len(), WORDS.min(MAX_WRITE_REGISTERS))?;
        Ok(Self::new(
            unit,
            0x10,
            [address, count],
            2 * count,
            big_endian(values),
        ))
    }

    fn new(
        unit: UnitId,
        function: u8,
        range: [u16; 2],
        data_len: u16,
        data: impl Iterator<Item = u8>,
    ) -> Self {
        let [[a, b], [c, d]] = range.map(u16::to_be_bytes);
        Self(Long::new(
            &[unit.get(), function, a, b, c, d, data_len as u8],
            data,
        ))
    }
}

impl<const WORDS: usize> Command for WriteMultiple<WORDS> {
    type Output = ();
    type Error = ProtocolError;
    type Buffer = [u8; CONFIRMATION_LEN];

    fn buffer(&self) -> Self::Buffer {
        [0; CONFIRMATION_LEN]
    }

    fn request(&self) -> Request<'_> {
        frame::confirmed_request(self.0.bytes())
    }

    fn decode<E>(&self, reply: Reply<'_>) -> Result<(), Error<E>> {
        frame::data(reply).map(drop)
    }
}
