//! Serves an LC-I01 on a real socket.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::time::Duration;

use crate::devices::LcEthernet;
use crate::worker::Worker;
use crate::{Handle, lock};

const NAP: Duration = Duration::from_micros(500);

/// A socket on 127.0.0.1 on which a background thread serves an LC-I01, until this is dropped.
///
/// The model's IP address plays no part, and nothing is ever sent beyond loopback.
#[derive(Debug)]
pub struct UdpServer {
    address: SocketAddr,
    _worker: Worker,
}

impl UdpServer {
    /// Serves on `port`, or on a free one if it is 0.
    ///
    /// # Errors
    ///
    /// If the port is taken, or the converter's bus does not run on a
    /// [`Clock::real_time`](crate::Clock::real_time).
    pub fn serve(converter: &Handle<LcEthernet>, port: u16) -> io::Result<Self> {
        if !converter.clock.is_real_time() {
            let why = "a real socket needs a bus on Clock::real_time()";
            return Err(io::Error::new(ErrorKind::InvalidInput, why));
        }
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, port))?;
        socket.set_nonblocking(true)?;
        let converter = converter.clone();
        Ok(Self {
            address: socket.local_addr()?,
            _worker: Worker::spawn("fieldwire-sim udp", move || turn(&socket, &converter))?,
        })
    }

    /// Where a client sends to.
    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

fn turn(socket: &UdpSocket, converter: &Handle<LcEthernet>) -> io::Result<()> {
    let mut buf = [0; 1500];
    match socket.recv_from(&mut buf) {
        Ok((len, from)) => super::deliver(converter, from, &buf[..len]),
        Err(error) => match error.kind() {
            // Windows reports a client that has gone as a reset.
            ErrorKind::WouldBlock | ErrorKind::Interrupted | ErrorKind::ConnectionReset => {
                std::thread::sleep(NAP);
            }
            _ => return Err(error),
        },
    }
    converter.clock.settle();
    while let Some((to, datagram)) = lock(&converter.slot).device.take_datagram() {
        if to.ip().is_loopback() {
            // A datagram that cannot be sent is lost, as on a real network.
            let _ = socket.send_to(&datagram, to);
        }
    }
    Ok(())
}
