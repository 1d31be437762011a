//! The checksums, computed here so that the simulator shares no code with a driver under test.

/// CRC-16/MODBUS, in the order of the wire.
pub(crate) fn crc16(bytes: &[u8]) -> [u8; 2] {
    let mut crc = 0xFFFF_u16;
    for &byte in bytes {
        crc ^= u16::from(byte);
        for _ in 0..8 {
            crc = (crc >> 1) ^ ((crc & 1) * 0xA001);
        }
    }
    crc.to_le_bytes()
}

/// The SMBus packet error code: the remainder modulo x⁸ + x² + x + 1.
pub(crate) fn pec(bytes: &[u8]) -> u8 {
    let mut remainder = 0_u8;
    for &byte in bytes {
        remainder ^= byte;
        for _ in 0..8 {
            remainder = (remainder << 1) ^ ((remainder >> 7) * 0x07);
        }
    }
    remainder
}

/// The low byte of the sum.
pub(crate) fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}
