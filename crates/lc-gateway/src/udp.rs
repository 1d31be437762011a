//! The LC-I01 on an `embedded-nal` stack.

use core::net::SocketAddr;

use embedded_hal::delay::DelayNs;
use embedded_nal::UdpFullStack;

use crate::deadline::poll_within;
use crate::protocol::udp;
use crate::settings::UdpSetting;
use crate::{Error, Frame, Timestamp};

/// A CAN interface through an LC-I01, on an `embedded-nal` stack.
///
/// It implements [`embedded_can::blocking::Can`] and [`embedded_can::nb::Can`], which leave the
/// timestamps out. The calls that wait do so by asking the stack again. If yours moves only when
/// you poll it, they can wait for ever: use [`try_transmit`](Self::try_transmit) and
/// [`try_receive`](Self::try_receive), and poll it through [`stack_mut`](Self::stack_mut).
#[derive(Debug)]
pub struct UdpCan<S: UdpFullStack> {
    stack: S,
    socket: S::UdpSocket,
    converter: SocketAddr,
}

impl<S: UdpFullStack> UdpCan<S> {
    /// Takes a stack, a bound socket and the converter's address.
    ///
    /// The manual does not say to which port the converter sends. A socket that is bound to
    /// [`UDP_PORT`](crate::UDP_PORT) is right whether it uses its own port or the sender's.
    pub const fn new(stack: S, socket: S::UdpSocket, converter: SocketAddr) -> Self {
        Self {
            stack,
            socket,
            converter,
        }
    }

    /// Gives the stack and the open socket back.
    pub fn release(self) -> (S, S::UdpSocket) {
        (self.stack, self.socket)
    }

    /// The stack, to poll it or to serve its other sockets.
    pub const fn stack_mut(&mut self) -> &mut S {
        &mut self.stack
    }

    /// Hands `frame` to the stack, waiting for room. Refuses what [`udp::encode`] refuses.
    pub fn transmit(&mut self, frame: &impl embedded_can::Frame) -> Result<(), Error<S::Error>> {
        nb::block!(self.try_transmit(frame))
    }

    /// Hands `frame` to the stack if it has room. Never waits.
    pub fn try_transmit(
        &mut self,
        frame: &impl embedded_can::Frame,
    ) -> nb::Result<(), Error<S::Error>> {
        self.send(&udp::encode(frame).map_err(Error::Invalid)?)
    }

    /// Writes `setting` to the converter's non-volatile memory.
    ///
    /// It is not acknowledged, and applies after a power cycle.
    pub fn store_setting(&mut self, setting: UdpSetting) -> Result<(), Error<S::Error>> {
        let datagram = udp::encode_setting(setting)?;
        nb::block!(self.send(&datagram))
    }

    /// Waits for the next frame, without limit.
    ///
    /// Any other datagram ends the call with [`Error::Dropped`], and the next call carries on.
    pub fn receive(&mut self) -> Result<(Frame, Timestamp), Error<S::Error>> {
        nb::block!(self.try_receive())
    }

    /// Returns the next frame if one has arrived. Never waits.
    pub fn try_receive(&mut self) -> nb::Result<(Frame, Timestamp), Error<S::Error>> {
        let mut buffer = udp::BUFFER;
        let received = self.stack.receive(&mut self.socket, &mut buffer);
        let (len, sender) = received.map_err(|error| error.map(Error::Port))?;
        Ok(udp::accept(self.converter, sender, &buffer, len).map_err(Error::Dropped)?)
    }

    /// Waits for the next frame until `delay` has counted `timeout_us`, in steps of 50 µs.
    pub fn receive_within_us(
        &mut self,
        delay: &mut impl DelayNs,
        timeout_us: u32,
    ) -> Result<(Frame, Timestamp), Error<S::Error>> {
        poll_within(delay, timeout_us, || self.try_receive()).unwrap_or(Err(Error::Timeout))
    }

    fn send(&mut self, datagram: &[u8]) -> nb::Result<(), Error<S::Error>> {
        self.stack
            .send_to(&mut self.socket, self.converter, datagram)
            .map_err(|error| error.map(Error::Port))
    }
}

impl<S: UdpFullStack> embedded_can::blocking::Can for UdpCan<S> {
    type Frame = Frame;
    type Error = Error<S::Error>;

    fn transmit(&mut self, frame: &Frame) -> Result<(), Self::Error> {
        self.transmit(frame)
    }

    fn receive(&mut self) -> Result<Frame, Self::Error> {
        Ok(self.receive()?.0)
    }
}

impl<S: UdpFullStack> embedded_can::nb::Can for UdpCan<S> {
    type Frame = Frame;
    type Error = Error<S::Error>;

    fn transmit(&mut self, frame: &Frame) -> nb::Result<Option<Frame>, Self::Error> {
        self.try_transmit(frame).map(|()| None)
    }

    fn receive(&mut self) -> nb::Result<Frame, Self::Error> {
        Ok(self.try_receive()?.0)
    }
}
