//! The Ethernet side of an [`LcEthernet`]: a simulated network, or a real loopback socket.

mod network;
mod server;

pub use network::{UdpNetwork, UdpSocket};
pub use server::UdpServer;

use std::net::SocketAddr;

use crate::devices::LcEthernet;
use crate::{Handle, Output};

fn deliver(converter: &Handle<LcEthernet>, from: SocketAddr, data: &[u8]) {
    let mut out = Output::default();
    converter.change(|slot| {
        if slot.is_live() {
            (slot.device).receive_datagram(converter.clock.now(), from, data, &mut out);
        }
    });
    converter.clock.judge(out.violations);
}
