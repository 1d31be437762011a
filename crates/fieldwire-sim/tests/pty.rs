//! Devices on a pseudo-terminal, with the `serialport` crate as the client.
#![cfg(target_os = "linux")]

mod common;

use common::{Q, R, bytes, ms};
use embedded_can::blocking::Can;
use fieldwire_sim::can::CanBus;
use fieldwire_sim::devices::{LcConverter, LcModeLayout, LcModel, Thermometer485};
use fieldwire_sim::serial::Pty;

fn open(pty: &Pty, baud_rate: u32) -> Box<dyn serialport::SerialPort> {
    let builder = serialport::new(pty.path().to_str().unwrap(), baud_rate);
    builder.timeout(ms(30_000)).open().unwrap()
}

fn ask(pty: &Pty, baud_rate: u32, len: usize) -> Vec<u8> {
    let mut port = open(pty, baud_rate);
    port.write_all(&bytes(Q)).unwrap();
    let mut reply = vec![0; len];
    port.read_exact(&mut reply).unwrap();
    reply
}

#[test]
fn clients_come_and_go() {
    let pty = Pty::open().unwrap();
    pty.attach(Thermometer485::dtpml(1));
    for baud_rate in [9600, 19_200, 115_200] {
        assert_eq!(ask(&pty, baud_rate, 9), bytes(R));
    }
}

#[test]
fn a_client_at_the_wrong_rate_hears_only_its_echo() {
    let pty = Pty::open().unwrap();
    pty.attach(Thermometer485::dtpml(1));
    pty.set_echo(true);
    pty.set_check_baud_rate(true);
    assert_eq!(ask(&pty, 9600, 8), bytes(Q));
    // A reply to the first request would now be ahead of the second echo.
    pty.clock().advance(ms(50));
    assert_eq!(ask(&pty, 19_200, 17), bytes(&format!("{Q} {R}")));
}

#[test]
fn two_devices_at_one_id_garble_each_other() {
    let pty = Pty::open().unwrap();
    pty.attach(Thermometer485::dtpml(1));
    pty.attach(Thermometer485::dtpml(1));
    assert_ne!(ask(&pty, 19_200, 9), bytes(R));
}

#[test]
fn a_burst_of_frames_crosses_mode_1_both_ways() {
    const FRAMES: usize = 2000;
    let pty = Pty::open().unwrap();
    let bus = CanBus::new(pty.clock(), 1_000_000);
    bus.connect(&pty.attach(LcConverter::new(LcModel::I02, LcModeLayout::Packed)));
    let mut node = bus.node();
    let text: String = (0..FRAMES).map(|n| format!("$00001872{n:04X}#")).collect();

    let mut port = open(&pty, 115_200);
    port.write_all(text.as_bytes()).unwrap();
    for _ in 0..FRAMES {
        let frame = node.receive().unwrap();
        node.transmit(&frame).unwrap();
    }
    let mut returned = vec![0; text.len()];
    port.read_exact(&mut returned).unwrap();
    assert_eq!(returned, text.as_bytes());
}
