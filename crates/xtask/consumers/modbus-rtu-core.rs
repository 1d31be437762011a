//! Reads two holding registers.

use modbus_rtu_core::{Config, Device, Line, UnitId};

use crate::bench::{Delay, Port};

pub fn run() {
    let port = Port {
        request: &[0x01, 0x03, 0x04, 0xB0, 0x00, 0x02, 0xC4, 0xDC],
        reply: &[0x01, 0x03, 0x04, 0x01, 0x6D, 0x00, 0xFA, 0xEA, 0x51],
    };
    let line = Line::new(port, Delay, Config::new(19_200));
    let mut device = Device::new(line, UnitId::new(1).unwrap());
    assert_eq!(device.read_holding_array(1200), Ok([365, 250]));
}
