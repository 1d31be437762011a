//! A host that works by hand.
#![allow(dead_code, reason = "each test binary uses a part")]

use std::time::Duration;

use embedded_io::{Read, ReadReady, Write};
use fieldwire_sim::serial::{Line, Port};
use fieldwire_sim::{Clock, Rule};

pub(crate) const Q: &str = "01 03 04 B0 00 02 C4 DC";
pub(crate) const R: &str = "01 03 04 01 6D 00 FA EA 51";

pub(crate) fn ms(ms: u64) -> Duration {
    Duration::from_millis(ms)
}

pub(crate) fn bytes(hex: &str) -> Vec<u8> {
    let byte = |pair| u8::from_str_radix(pair, 16).unwrap();
    hex.split_whitespace().map(byte).collect()
}

/// A Modbus frame, with its CRC from the `crc` crate.
pub(crate) fn rtu(hex: &str) -> Vec<u8> {
    let body = bytes(hex);
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(&body);
    [&body[..], &crc.to_le_bytes()].concat()
}

pub(crate) fn drain(port: &mut Port) -> Vec<u8> {
    let mut all = Vec::new();
    while port.read_ready().unwrap() {
        let mut buf = [0; 64];
        let len = port.read(&mut buf).unwrap();
        all.extend(&buf[..len]);
    }
    all
}

/// Sends a request and returns what arrives within 150 ms.
pub(crate) fn ask(clock: &Clock, line: &Line, request: &[u8]) -> Vec<u8> {
    line.port().write_all(request).unwrap();
    clock.advance(ms(150));
    drain(&mut line.port())
}

pub(crate) fn broken(clock: &Clock) -> Vec<Rule> {
    clock.take_violations().iter().map(|v| v.rule).collect()
}
