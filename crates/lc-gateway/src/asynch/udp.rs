//! The LC-I01 on an `embedded-nal-async` socket.

use core::net::SocketAddr;

use embedded_hal_async::delay::DelayNs;
use embedded_nal_async::UnconnectedUdp;

use super::within;
use crate::protocol::udp;
use crate::settings::UdpSetting;
use crate::{Error, Frame, Timestamp};

/// The async twin of [`crate::UdpCan`]: a CAN interface through an LC-I01.
///
/// # Cancel safety
///
/// Each call is one `send` or `receive_into` of the socket and keeps no state, so it is as safe to
/// drop as they are.
#[derive(Debug)]
pub struct UdpCan<S> {
    socket: S,
    local: SocketAddr,
    converter: SocketAddr,
}

impl<S: UnconnectedUdp> UdpCan<S> {
    /// Takes a socket, the `local` address to which it is bound, and the converter's address.
    ///
    /// The best local port is [`UDP_PORT`](crate::UDP_PORT): see [`crate::UdpCan::new`].
    pub const fn new(socket: S, local: SocketAddr, converter: SocketAddr) -> Self {
        Self {
            socket,
            local,
            converter,
        }
    }

    /// Gives the socket back.
    pub fn release(self) -> S {
        self.socket
    }

    /// Sends `frame`. Refuses what [`udp::encode`] refuses.
    pub async fn transmit(
        &mut self,
        frame: &impl embedded_can::Frame,
    ) -> Result<(), Error<S::Error>> {
        self.send(&udp::encode(frame)?).await
    }

    /// Writes `setting` to the converter's non-volatile memory.
    ///
    /// It is not acknowledged, and applies after a power cycle.
    pub async fn store_setting(&mut self, setting: UdpSetting) -> Result<(), Error<S::Error>> {
        self.send(&udp::encode_setting(setting)?).await
    }

    /// Waits for the next frame. Any other datagram ends the call with [`Error::Dropped`].
    pub async fn receive(&mut self) -> Result<(Frame, Timestamp), Error<S::Error>> {
        let mut buffer = udp::BUFFER;
        let received = self.socket.receive_into(&mut buffer).await;
        let (len, _, sender) = received.map_err(Error::Port)?;
        Ok(udp::accept(self.converter, sender, &buffer, len)?)
    }

    /// Waits for the next frame, for `timeout_us` at most.
    pub async fn receive_within_us(
        &mut self,
        delay: &mut impl DelayNs,
        timeout_us: u32,
    ) -> Result<(Frame, Timestamp), Error<S::Error>> {
        let result = within(delay, timeout_us, self.receive()).await;
        result.unwrap_or(Err(Error::Timeout))
    }

    async fn send(&mut self, datagram: &[u8]) -> Result<(), Error<S::Error>> {
        let sent = self.socket.send(self.local, self.converter, datagram).await;
        sent.map_err(Error::Port)
    }
}
