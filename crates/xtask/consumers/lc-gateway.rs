//! Sends and receives the manual's example of a mode 1 frame.

use lc_gateway::{Frame, SerialCan, StandardId};

use crate::bench::{Delay, Port};

pub fn run() {
    let port = Port {
        request: b"$0000187401A13388#",
        reply: b"$0000187401A13388#",
    };
    let id = StandardId::new(0x187).unwrap();
    let frame = Frame::new(id, &[0x01, 0xA1, 0x33, 0x88]).unwrap();
    let mut can = SerialCan::new(port);
    can.transmit(&frame).unwrap();
    assert_eq!(can.receive_within_us(&mut Delay, 1_000).unwrap(), frame);
}
