//! Devices on a pseudo-terminal, with the `serialport` crate as the client.
#![cfg(target_os = "linux")]

mod common;

use common::{Q, R, bytes, ms};
use fieldwire_sim::devices::Thermometer485;
use fieldwire_sim::serial::Pty;

fn ask(pty: &Pty, baud_rate: u32, len: usize) -> Vec<u8> {
    let builder = serialport::new(pty.path().to_str().unwrap(), baud_rate);
    let mut port = builder.timeout(ms(30_000)).open().unwrap();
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
