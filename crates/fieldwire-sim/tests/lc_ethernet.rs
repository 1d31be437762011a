//! The LC-I01 against its manual's examples.

mod common;

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use common::{broken, bytes, ms};
use embedded_can::blocking::Can;
use fieldwire_sim::can::{CanBus, CanFrame, CanNode};
use fieldwire_sim::devices::LcEthernet;
use fieldwire_sim::udp::{UdpNetwork, UdpServer};
use fieldwire_sim::{Clock, Handle, Rule};

const TO_CAN: &str = "00 00 01 23 08 A1 A2 A3 A4 A5 A6 A7 A8";
const ON_CAN: &str = "123 [8] A1 A2 A3 A4 A5 A6 A7 A8";
const FROM_CAN: &str = "00 00 06 23 05 B1 B2 B3 B4 B5 00 00 00 00 00 36 67";

fn bench(clock: &Clock) -> (Handle<LcEthernet>, SocketAddr, CanNode) {
    let bus = CanBus::new(clock, 1_000_000);
    let converter = bus.attach(LcEthernet::new(Ipv4Addr::LOCALHOST));
    let address = converter.with(|c| c.active_address());
    (converter, address, bus.node())
}

fn answer(node: &mut CanNode) {
    node.send(CanFrame::from_raw(0x623, &bytes("B1 B2 B3 B4 B5")).unwrap());
}

#[test]
fn frames_and_settings_through_embedded_nal() {
    use embedded_nal::UdpClientStack;
    let clock = Clock::lenient();
    let (converter, address, mut node) = bench(&clock);
    let mut network = UdpNetwork::new(&converter);
    let mut socket = network.socket().unwrap();
    network.connect(&mut socket, address).unwrap();
    network.send(&mut socket, &bytes(TO_CAN)).unwrap();
    assert_eq!(node.receive().unwrap().to_string(), ON_CAN);

    clock.advance_to(Duration::from_micros(696_350 - 87));
    answer(&mut node);
    let mut buf = [0; 32];
    assert_eq!(
        nb::block!(network.receive(&mut socket, &mut buf)),
        Ok((17, address))
    );
    assert_eq!(buf[..17], bytes(FROM_CAN));

    for datagram in [
        "FC 01 7F 00 00 17",
        "FC 02 04",
        "FC 03 0A",
        "FC 02 07",
        "00 00 01 23 01",
    ] {
        network.send(&mut socket, &bytes(datagram)).unwrap();
    }
    assert_eq!(broken(&clock), [Rule::Range, Rule::Undocumented]);
    let active = || converter.with(|c| (c.active_address().to_string(), c.active_bit_rate()));
    assert_eq!(active(), ("127.0.0.1:8000".into(), 1_000_000));
    converter.power_cycle();
    assert_eq!(active(), ("127.0.0.23:8000".into(), 250_000));
}

#[test]
fn a_connected_async_socket_ignores_strangers() {
    use embedded_nal_async::{ConnectedUdp, UdpStack};
    let clock = Clock::new();
    let (converter, address, mut node) = bench(&clock);
    let network = UdpNetwork::new(&converter);
    let mut buf = [0; 13];
    clock.block_on(async {
        let (_, mut socket) = network.connect(address).await.unwrap();
        socket.send(&bytes(TO_CAN)).await.unwrap();
        assert_eq!(node.next_frame().await.to_string(), ON_CAN);
        network.inject((Ipv4Addr::LOCALHOST, 1).into(), &[1]);
        answer(&mut node);
        assert_eq!(socket.receive_into(&mut buf).await, Ok(17));
    });
    assert_eq!(buf, bytes(FROM_CAN)[..13]);
}

#[test]
fn a_real_socket_needs_real_time() {
    assert!(UdpServer::serve(&bench(&Clock::new()).0, 0).is_err());

    let (converter, _, mut node) = bench(&Clock::real_time());
    let server = UdpServer::serve(&converter, 0).unwrap();
    let client = std::net::UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    client.set_read_timeout(Some(ms(30_000))).unwrap();
    client.send_to(&bytes(TO_CAN), server.address()).unwrap();
    assert_eq!(node.receive().unwrap().to_string(), ON_CAN);
    answer(&mut node);
    let mut buf = [0; 32];
    assert_eq!(client.recv_from(&mut buf).unwrap(), (17, server.address()));
    assert_eq!(buf[..13], bytes(FROM_CAN)[..13]);
}
