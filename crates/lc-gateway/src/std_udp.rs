//! The LC-I01 on the operating system's sockets.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, UdpSocket};
use std::time::Duration;

use crate::protocol::udp;
use crate::settings::UdpSetting;
use crate::{Error, Frame, Timestamp};

/// [`UdpCan`](crate::UdpCan) on a `std` socket, sleeping instead of polling. Needs the feature `std`.
///
/// ```no_run
/// use std::net::{SocketAddr, UdpSocket};
/// use lc_gateway::{StdUdpCan, UDP_PORT};
///
/// fn dump(converter: SocketAddr) -> Result<(), Box<dyn std::error::Error>> {
///     let socket = UdpSocket::bind(("0.0.0.0", UDP_PORT))?;
///     let mut can = StdUdpCan::new(socket, converter);
///     loop {
///         let (frame, timestamp) = can.receive()?;
///         println!("{timestamp}  {frame}");
///     }
/// }
/// ```
#[derive(Debug)]
pub struct StdUdpCan {
    socket: UdpSocket,
    converter: SocketAddr,
}

impl StdUdpCan {
    /// Takes a bound socket, best on [`UDP_PORT`](crate::UDP_PORT), and the converter's address.
    ///
    /// Each call sets the socket's blocking mode and read timeout as it needs them. Clones of a
    /// socket share both, so with one in each of two threads, use only the calls that wait.
    pub const fn new(socket: UdpSocket, converter: SocketAddr) -> Self {
        Self { socket, converter }
    }

    /// Gives the socket back.
    pub fn release(self) -> UdpSocket {
        self.socket
    }

    /// Sends `frame`. Refuses what [`udp::encode`] refuses.
    pub fn transmit(&mut self, frame: &impl embedded_can::Frame) -> Result<(), Error<io::Error>> {
        self.send(&udp::encode(frame)?, false).map_err(Error::Port)
    }

    /// Sends `frame` if the socket has room. Never waits.
    pub fn try_transmit(
        &mut self,
        frame: &impl embedded_can::Frame,
    ) -> nb::Result<(), Error<io::Error>> {
        match self.send(&udp::encode(frame).map_err(Error::Invalid)?, true) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Err(nb::Error::WouldBlock),
            result => Ok(result.map_err(Error::Port)?),
        }
    }

    /// Writes `setting` to the converter's non-volatile memory.
    ///
    /// It is not acknowledged, and applies after a power cycle.
    pub fn store_setting(&mut self, setting: UdpSetting) -> Result<(), Error<io::Error>> {
        let datagram = udp::encode_setting(setting)?;
        self.send(&datagram, false).map_err(Error::Port)
    }

    /// Waits for the next frame, without limit.
    ///
    /// Any other datagram ends the call with [`Error::Dropped`], and the next call carries on.
    pub fn receive(&mut self) -> Result<(Frame, Timestamp), Error<io::Error>> {
        self.receive_for(None)
    }

    /// Returns the next frame if one has arrived. Never waits.
    pub fn try_receive(&mut self) -> nb::Result<(Frame, Timestamp), Error<io::Error>> {
        match self.receive_within(Duration::ZERO) {
            Err(Error::Timeout) => Err(nb::Error::WouldBlock),
            result => Ok(result?),
        }
    }

    /// Waits for the next frame, for `timeout` at most.
    pub fn receive_within(
        &mut self,
        timeout: Duration,
    ) -> Result<(Frame, Timestamp), Error<io::Error>> {
        self.receive_for(Some(timeout))
    }

    fn receive_for(
        &mut self,
        timeout: Option<Duration>,
    ) -> Result<(Frame, Timestamp), Error<io::Error>> {
        let mut buffer = udp::BUFFER;
        let (len, sender) =
            self.read(&mut buffer, timeout)
                .map_err(|error| match error.kind() {
                    ErrorKind::WouldBlock | ErrorKind::TimedOut => Error::Timeout,
                    _ => Error::Port(error),
                })?;
        Ok(udp::accept(self.converter, sender, &buffer, len)?)
    }

    fn read(
        &self,
        buffer: &mut [u8],
        timeout: Option<Duration>,
    ) -> io::Result<(usize, SocketAddr)> {
        let nonblocking = timeout == Some(Duration::ZERO);
        self.socket.set_nonblocking(nonblocking)?;
        if !nonblocking {
            self.socket.set_read_timeout(timeout)?;
        }
        self.socket.recv_from(buffer)
    }

    fn send(&self, datagram: &[u8], nonblocking: bool) -> io::Result<()> {
        self.socket.set_nonblocking(nonblocking)?;
        self.socket.send_to(datagram, self.converter).map(drop)
    }
}

impl embedded_can::blocking::Can for StdUdpCan {
    type Frame = Frame;
    type Error = Error<io::Error>;

    fn transmit(&mut self, frame: &Frame) -> Result<(), Self::Error> {
        self.transmit(frame)
    }

    fn receive(&mut self) -> Result<Frame, Self::Error> {
        Ok(self.receive()?.0)
    }
}

impl embedded_can::nb::Can for StdUdpCan {
    type Frame = Frame;
    type Error = Error<io::Error>;

    fn transmit(&mut self, frame: &Frame) -> nb::Result<Option<Frame>, Self::Error> {
        self.try_transmit(frame).map(|()| None)
    }

    fn receive(&mut self) -> nb::Result<Frame, Self::Error> {
        Ok(self.try_receive()?.0)
    }
}
