//! A CAN controller and a UDP stack for the symbol check. Every transfer fails, but the compiler
//! cannot know that.

use core::hint::black_box;
use core::net::SocketAddr;

use embedded_nal::{UdpClientStack, UdpFullStack};
use lc_gateway::embedded_can::{self, ErrorKind};
use lc_gateway::{Frame, Id, nb};

use crate::answer;

fn unknown<T>() -> nb::Result<T, ErrorKind> {
    black_box(Err(nb::Error::Other(ErrorKind::Other)))
}

/// A CAN controller.
pub struct Can;

impl embedded_can::nb::Can for Can {
    type Frame = Frame;
    type Error = ErrorKind;

    fn transmit(&mut self, frame: &Frame) -> nb::Result<Option<Frame>, ErrorKind> {
        black_box(frame);
        unknown()
    }

    fn receive(&mut self) -> nb::Result<Frame, ErrorKind> {
        unknown()
    }
}

impl embedded_can::blocking::Can for Can {
    type Frame = Frame;
    type Error = ErrorKind;

    fn transmit(&mut self, frame: &Frame) -> Result<(), ErrorKind> {
        black_box(frame);
        nb::block!(unknown())
    }

    fn receive(&mut self) -> Result<Frame, ErrorKind> {
        nb::block!(unknown())
    }
}

/// A UDP stack.
pub struct Udp;

impl UdpClientStack for Udp {
    type UdpSocket = ();
    type Error = ErrorKind;

    fn socket(&mut self) -> Result<(), ErrorKind> {
        Ok(())
    }

    fn connect(&mut self, (): &mut (), _: SocketAddr) -> Result<(), ErrorKind> {
        Ok(())
    }

    fn send(&mut self, (): &mut (), bytes: &[u8]) -> nb::Result<(), ErrorKind> {
        black_box(bytes);
        unknown()
    }

    fn receive(
        &mut self,
        (): &mut (),
        buffer: &mut [u8],
    ) -> nb::Result<(usize, SocketAddr), ErrorKind> {
        black_box(buffer);
        unknown()
    }

    fn close(&mut self, (): ()) -> Result<(), ErrorKind> {
        Ok(())
    }
}

impl UdpFullStack for Udp {
    fn bind(&mut self, (): &mut (), _: u16) -> Result<(), ErrorKind> {
        Ok(())
    }

    fn send_to(&mut self, (): &mut (), to: SocketAddr, bytes: &[u8]) -> nb::Result<(), ErrorKind> {
        black_box((to, bytes));
        unknown()
    }
}

/// Hands a frame's identifier and data to the emulator.
pub fn answer_frame(frame: &Frame) {
    answer(match frame.id() {
        Id::Standard(id) => id.as_raw().into(),
        Id::Extended(id) => id.as_raw().cast_signed(),
    });
    frame.data().iter().for_each(|&byte| answer(byte));
}
