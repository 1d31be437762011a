//! Reads a DTPML on RS-485, as in its manual's example.

use dtpml::{Config, DtpmlRs485, Line, SensorId, Thermometer};

use crate::bench::{Delay, Port};

pub fn run() {
    let port = Port {
        request: &[0x01, 0x03, 0x04, 0xB0, 0x00, 0x02, 0xC4, 0xDC],
        reply: &[0x01, 0x03, 0x04, 0x01, 0x6D, 0x00, 0xFA, 0xEA, 0x51],
    };
    let line = Line::new(port, Delay, Config::new(dtpml::BAUD_RATE));
    let mut sensor = DtpmlRs485::new(line, SensorId::FACTORY);
    let temperatures = sensor.read_temperatures().unwrap();
    assert_eq!(temperatures.object.centi_celsius(), 3650);
}
