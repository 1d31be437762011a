//! The three checksums that the drivers use.
//!
//! By default the CRCs take a byte at a time without a table. The `crc-table` feature replaces
//! them with the `crc` crate's tables: faster, for 512 and 256 bytes of flash.

/// CRC-16/MODBUS. A frame carries it low byte first.
///
/// Over a whole frame, its own CRC included, the result is 0.
#[must_use]
pub fn crc16_modbus(bytes: &[u8]) -> u16 {
    routines::crc16_modbus(bytes)
}

/// The SMBus packet error code: CRC-8, polynomial 0x07, starting from 0.
///
/// It covers every byte of a transaction, the address bytes too.
#[must_use]
pub fn smbus_pec(bytes: &[u8]) -> u8 {
    routines::smbus_pec(bytes)
}

/// The low byte of the sum of all bytes.
#[must_use]
pub const fn byte_sum(mut bytes: &[u8]) -> u8 {
    let mut sum = 0_u8;
    while let [byte, rest @ ..] = bytes {
        sum = sum.wrapping_add(*byte);
        bytes = rest;
    }
    sum
}

#[cfg(feature = "crc-table")]
mod routines {
    use crc::{CRC_8_SMBUS, CRC_16_MODBUS, Crc};

    pub(super) fn crc16_modbus(bytes: &[u8]) -> u16 {
        static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_MODBUS);
        CRC.checksum(bytes)
    }

    pub(super) fn smbus_pec(bytes: &[u8]) -> u8 {
        static CRC: Crc<u8> = Crc::<u8>::new(&CRC_8_SMBUS);
        CRC.checksum(bytes)
    }
}

/// Both polynomials have so few terms that a table entry is cheap to compute.
#[cfg(not(feature = "crc-table"))]
mod routines {
    pub(super) fn crc16_modbus(bytes: &[u8]) -> u16 {
        let mut crc = 0xFFFF_u32;
        for &byte in bytes {
            // The entry for `index` is `index << 6 ^ index << 7`, plus 0xC001 if its parity is odd.
            let index = (crc ^ u32::from(byte)) & 0xFF;
            let pairs = index ^ (index << 1);
            let quads = pairs ^ (pairs << 2);
            let parity = ((quads ^ (quads << 4)) >> 7) & 1;
            crc = (crc >> 8) ^ (pairs << 6) ^ (parity * 0xC001);
        }
        crc as u16
    }

    pub(super) fn smbus_pec(bytes: &[u8]) -> u8 {
        // Modulo the polynomial, x⁸ is x² + x + 1.
        let times_x8 = |value: u32| value ^ (value << 1) ^ (value << 2);
        let mut crc = 0;
        for &byte in bytes {
            let wide = times_x8(u32::from(crc ^ byte));
            crc = (wide ^ times_x8(wide >> 8)) as u8;
        }
        crc
    }
}
