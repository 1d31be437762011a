//! The layouts of replies.

use crate::frames::{ACK, NAK, modbus, rgb, sum, thermoblock_uart};

/// What is fixed in a reply, and how many bytes of data are free.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// These bytes from the address on, so much data, and the CRC.
    Modbus(Vec<u8>, usize),
    /// This address and function, any byte count that fits a frame, its data, and the CRC.
    ModbusCounted([u8; 2]),
    /// These six bytes, and the CRC or only its first byte.
    IdChange(Vec<u8>),
    /// A ThermoBlock's UART frame with so much data.
    ThermoBlock(usize),
    /// The RGB controller's ACK of this command, with so much data.
    Rgb(u8, usize),
}

impl Shape {
    /// An intact reply with `data`, cut or padded to the right length.
    pub fn seal(&self, data: &[u8]) -> Vec<u8> {
        let sized = |len| {
            data.iter()
                .copied()
                .chain([0].repeat(len))
                .take(len)
                .collect::<Vec<_>>()
        };
        let framed = |head: &[u8], len| modbus(head[0], &[&head[1..], &sized(len)].concat());
        match self {
            Self::Modbus(head, len) => framed(head, *len),
            Self::ModbusCounted(head) => framed(head, 1 + data.first().map_or(0, |&n| n.into())),
            Self::IdChange(head) => framed(head, 0),
            Self::ThermoBlock(len) => thermoblock_uart(&sized(*len)),
            Self::Rgb(command, len) => rgb(ACK, *command, &sized(*len)),
        }
    }

    /// The data of the intact reply that `bytes` start with, if they do.
    pub fn open(&self, bytes: &[u8]) -> Option<Vec<u8>> {
        let (first, start, len) = match self {
            Self::Modbus(head, len) => (head[0], head.len(), *len),
            Self::ModbusCounted(head) => {
                let count = bytes.get(2).filter(|&&count| count <= 251)?;
                (head[0], 2, 1 + usize::from(*count))
            }
            Self::IdChange(_) => return bytes.starts_with(&self.seal(&[])[..7]).then(Vec::new),
            Self::ThermoBlock(len) => (0x16, 2, *len),
            Self::Rgb(_, len) => (ACK, 5, *len),
        };
        let data = bytes
            .get(start..start + len)
            .filter(|_| bytes[0] == first)?;
        self.starts(bytes, self.seal(data)).then(|| data.to_vec())
    }

    /// The exception or NAK with this code. A ThermoBlock on a UART has none.
    pub fn refusal(&self, code: u8) -> Vec<u8> {
        match self {
            Self::Modbus(head, _) | Self::IdChange(head) => {
                modbus(head[0], &[head[1] | 0x80, code])
            }
            Self::ModbusCounted([unit, function]) => modbus(*unit, &[function | 0x80, code]),
            Self::ThermoBlock(_) => Vec::new(),
            Self::Rgb(command, _) => rgb(NAK, *command, &[code]),
        }
    }

    /// Whether `bytes` start with an intact refusal.
    pub fn is_refusal(&self, bytes: &[u8]) -> bool {
        let code = match self {
            Self::ThermoBlock(_) => None,
            Self::Rgb(..) => bytes.get(5),
            _ => bytes.get(2),
        };
        code.is_some_and(|&code| self.starts(bytes, self.refusal(code)))
    }

    /// Whether `bytes` start with `frame`, apart from an RGB frame's station and ID.
    fn starts(&self, bytes: &[u8], mut frame: Vec<u8>) -> bool {
        if let (Self::Rgb(..), Some(any)) = (self, bytes.get(1..3)) {
            frame[1..3].copy_from_slice(any);
            frame.pop();
            frame.push(sum(&frame));
        }
        bytes.starts_with(&frame)
    }
}
