//! Frames as the specifications and manuals lay them out, built without the code under test.

use crc::{CRC_8_SMBUS, CRC_16_MODBUS, Crc};

/// The header of an RGB controller's answer.
pub const ACK: u8 = 0x06;
/// The header of its refusal.
pub const NAK: u8 = 0x15;

/// The bytes of a text such as `"01 03 04"`.
pub fn hex(text: &str) -> Vec<u8> {
    let byte = |pair| u8::from_str_radix(pair, 16).expect("two hexadecimal digits");
    text.split_whitespace().map(byte).collect()
}

/// Registers as they go on the wire.
pub fn big_endian(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

/// The low byte of the sum.
pub fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

/// The SMBus packet error code.
pub fn pec(bytes: &[u8]) -> u8 {
    static PEC: Crc<u8> = Crc::<u8>::new(&CRC_8_SMBUS);
    PEC.checksum(bytes)
}

/// A Modbus RTU frame.
pub fn modbus(unit: u8, pdu: &[u8]) -> Vec<u8> {
    static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_MODBUS);
    let mut frame = [&[unit], pdu].concat();
    frame.extend(CRC.checksum(&frame).to_le_bytes());
    frame
}

/// A Modbus reply that is a byte count and `data`.
pub fn modbus_counted(unit: u8, function: u8, data: &[u8]) -> Vec<u8> {
    modbus(unit, &[&[function, data.len() as u8], data].concat())
}

/// A ThermoBlock's reply on a UART.
pub fn thermoblock_uart(data: &[u8]) -> Vec<u8> {
    let mut frame = [&[0x16, data.len() as u8], data].concat();
    frame.extend([sum(&frame), 0x9C]);
    frame
}

/// A frame of the RGB controller's protocol.
pub fn rgb(header: u8, command: u8, data: &[u8]) -> Vec<u8> {
    let head = [header, 0, 0, command, data.len() as u8];
    let mut frame = [&head, data, &[0x00, 0x03]].concat();
    frame.push(sum(&frame));
    frame
}

/// `bytes` with one bit inverted: 0 is the lowest of the first byte, 8 the lowest of the second.
pub fn flipped(bytes: &[u8], bit: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[bit / 8] ^= 1 << (bit % 8);
    bytes
}
