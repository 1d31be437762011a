//! Reads a channel at full scale, as in the data sheet's second example.

use cdaq1812::{Address, Cdaq1812, Channel, Config, Format, Line};

use crate::bench::{Delay, Port};

pub fn run() {
    let port = Port {
        request: &[0x01, 0x04, 0x01, 0x73, 0x00, 0x01, 0xC1, 0xED],
        reply: &[0x01, 0x04, 0x02, 0x0F, 0xFF, 0xFC, 0x80],
    };
    let line = Line::new(port, Delay, Config::new(cdaq1812::BAUD_RATE));
    let mut adc = Cdaq1812::new_with_format(line, Address::FACTORY, Format::Hex);
    assert_eq!(adc.read_channel(Channel::Ai2).unwrap().millivolts(), 5000);
}
