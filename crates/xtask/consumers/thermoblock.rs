//! Reads a ThermoBlock on a UART, as in its manual's example.

use thermoblock::{Config, Line, ThermoBlockUart, Thermometer};

use crate::bench::{Delay, Port};

pub fn run() {
    let port = Port {
        request: &[0x11, 0x03, 0x01, 0x98],
        reply: &[0x16, 0x04, 0xF8, 0x2B, 0x27, 0x11, 0x75, 0x9C],
    };
    let line = Line::new(port, Delay, Config::new(thermoblock::BAUD_RATE));
    let temperatures = ThermoBlockUart::new(line).read_temperatures().unwrap();
    assert_eq!(temperatures.object.centi_celsius(), -2005);
}
