//! Mode 1 on a blocking serial port.

use embedded_hal::delay::DelayNs;
use embedded_io::{Read, ReadReady, Write};

use crate::deadline::poll_within;
use crate::protocol::{Encoded, mode1};
use crate::settings::Settings;
use crate::stream::{self, Incoming, Outgoing};
use crate::{Error, Frame};

/// A CAN interface through an LC-I02, I03 or I04 in mode 1, the factory mode.
///
/// It implements [`embedded_can::blocking::Can`] and [`embedded_can::nb::Can`]. Receiving needs
/// only a reader and transmitting only a writer, so each half of a port can have its own.
///
/// Frames arrive unasked, also during a transmit. Give the port a receive buffer if traffic runs
/// both ways or the program does other work between calls.
#[derive(Debug)]
pub struct SerialCan<P> {
    incoming: Incoming,
    outgoing: Outgoing,
    port: P,
}

impl<P> SerialCan<P> {
    /// Takes a port that is set to the converter's baud rate, 8N1.
    pub const fn new(port: P) -> Self {
        Self {
            incoming: Incoming::new(),
            outgoing: Outgoing::new(),
            port,
        }
    }

    /// Gives the port back. Up to 32 bytes that were read ahead are lost.
    pub fn release(self) -> P {
        self.port
    }
}

impl<P: Read> SerialCan<P> {
    /// Waits for the next frame, for as long as the port's `read` does.
    ///
    /// Damage and noise end the call with [`Error::Dropped`], and the next call carries on.
    pub fn receive(&mut self) -> Result<Frame, Error<P::Error>> {
        loop {
            if let Some(result) = self.incoming.decode() {
                return Ok(result?);
            }
            self.read()?;
        }
    }

    fn read(&mut self) -> Result<(), Error<P::Error>> {
        let outcome = self.port.read(self.incoming.buffer());
        self.incoming.on_read(outcome)
    }
}

impl<P: Read + ReadReady> SerialCan<P> {
    /// Returns the next frame if all of it has arrived. Never waits.
    pub fn try_receive(&mut self) -> nb::Result<Frame, Error<P::Error>> {
        loop {
            if let Some(result) = self.incoming.decode() {
                return Ok(result.map_err(Error::Dropped)?);
            }
            match self.port.read_ready() {
                Ok(true) => self.read()?,
                Ok(false) => return Err(nb::Error::WouldBlock),
                Err(error) => return Err(self.incoming.on_error(error).into()),
            }
        }
    }

    /// Waits for the next frame until `delay` has counted `timeout_us`, in steps of 50 µs.
    ///
    /// A frame that is half there at the deadline is kept for the next call. Above 115,200 baud a
    /// step is longer than a byte, so the port needs a FIFO.
    pub fn receive_within_us(
        &mut self,
        delay: &mut impl DelayNs,
        timeout_us: u32,
    ) -> Result<Frame, Error<P::Error>> {
        poll_within(delay, timeout_us, || self.try_receive())
            .unwrap_or_else(|| Err(self.incoming.on_deadline()))
    }
}

impl<P: Write> SerialCan<P> {
    /// Hands `frame` to the port, without flushing it.
    ///
    /// Refuses what [`mode1::encode`] refuses, and identifier 0x614, which would change the
    /// converter's settings: use [`store_settings`](Self::store_settings) for that.
    ///
    /// If the port fails in mid-frame, the next call that writes finishes that frame first, since
    /// a converter may put a broken one on the bus. So trying a frame again can send it twice.
    pub fn transmit(&mut self, frame: &impl embedded_can::Frame) -> Result<(), Error<P::Error>> {
        self.write(stream::bus_text(frame)?)
    }

    /// Waits until everything that was transmitted has left the port.
    pub fn flush(&mut self) -> Result<(), Error<P::Error>> {
        self.write(Encoded::EMPTY)?;
        self.port.flush().map_err(Error::Port)
    }

    /// Writes `settings` to the converter's non-volatile memory, and flushes the port.
    ///
    /// They are not acknowledged, and apply after a power cycle. Once the converter has left mode 1,
    /// only its CAN side takes settings.
    pub fn store_settings(&mut self, settings: &Settings<'_>) -> Result<(), Error<P::Error>> {
        let frames = settings.frames();
        frames.check_serial_side()?;
        for frame in frames {
            self.write(mode1::encode(&frame)?)?;
        }
        self.flush()
    }

    fn write(&mut self, text: Encoded) -> Result<(), Error<P::Error>> {
        self.outgoing.forget_unless_begun();
        self.drain()?;
        self.outgoing = Outgoing::start(text);
        self.drain()
    }

    fn drain(&mut self) -> Result<(), Error<P::Error>> {
        while let Some(bytes) = self.outgoing.unwritten() {
            let outcome = self.port.write(bytes);
            self.outgoing.on_write(outcome)?;
        }
        Ok(())
    }
}

impl<P: Read + Write> embedded_can::blocking::Can for SerialCan<P> {
    type Frame = Frame;
    type Error = Error<P::Error>;

    fn transmit(&mut self, frame: &Frame) -> Result<(), Self::Error> {
        self.transmit(frame)
    }

    fn receive(&mut self) -> Result<Frame, Self::Error> {
        self.receive()
    }
}

impl<P: Read + ReadReady + Write> embedded_can::nb::Can for SerialCan<P> {
    type Frame = Frame;
    type Error = Error<P::Error>;

    /// Never displaces a frame. Few ports can say whether a write would wait, so this one does wait
    /// if the port has no room for the frame's 10 to 26 bytes. [`NbSerialCan`](crate::NbSerialCan)
    /// does not.
    fn transmit(&mut self, frame: &Frame) -> nb::Result<Option<Frame>, Self::Error> {
        self.transmit(frame)?;
        Ok(None)
    }

    fn receive(&mut self) -> nb::Result<Frame, Self::Error> {
        self.try_receive()
    }
}
