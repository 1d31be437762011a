//! The checksums against published values and the `crc` crate.

use crc::{CRC_16_MODBUS, Crc};
use fieldwire_core::checksum::{byte_sum, crc16_modbus, smbus_pec};

#[test]
fn catalogue_check_values() {
    assert_eq!(crc16_modbus(b"123456789"), 0x4B37);
    assert_eq!(smbus_pec(b"123456789"), 0xF4);
}

#[test]
fn the_manuals_requests_for_ids_1_to_3() {
    for (id, crc) in [(1, [0xC4, 0xDC]), (2, [0xC4, 0xEF]), (3, [0xC5, 0x3E])] {
        assert_eq!(
            crc16_modbus(&[id, 0x03, 0x04, 0xB0, 0x00, 0x02]).to_le_bytes(),
            crc
        );
    }
}

#[test]
fn the_thermoblock_manuals_pecs_and_sum() {
    assert_eq!(smbus_pec(&[0x74, 0x2E, 0x00, 0x00]), 0x05);
    assert_eq!(smbus_pec(&[0x74, 0x2E, 0x4C, 0x00]), 0xA2);
    assert_eq!(
        smbus_pec(&[0x74, 0x24, 0x00, 0x00]),
        0x82,
        "misprinted as 05"
    );
    assert_eq!(smbus_pec(&[0x74, 0x24, 0x50, 0xF8]), 0x68);
    assert_eq!(byte_sum(&[0x16, 0x04, 0xF8, 0x2B, 0x27, 0x11]), 0x75);
}

/// Two bytes put the CRC into each of its states, and the third steps out of it.
#[test]
fn every_state_agrees_with_the_crc_crate() {
    let oracle = Crc::<u16>::new(&CRC_16_MODBUS);
    for [a, b] in (0..=u16::MAX).map(u16::to_le_bytes) {
        for bytes in [&[a, b][..], &[a, b, 0x00], &[a, b, 0xA7]] {
            assert_eq!(crc16_modbus(bytes), oracle.checksum(bytes));
        }
    }
}
