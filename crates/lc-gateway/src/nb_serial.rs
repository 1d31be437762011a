//! Mode 1 on an `embedded-hal-nb` serial port, without ever waiting.

use embedded_hal_nb::serial::{Read, Write};

use crate::protocol::mode1::{self, Decoder};
use crate::settings::SettingFrames;
use crate::stream::{self, Outgoing};
use crate::{Error, Frame};

/// [`SerialCan`](crate::SerialCan) for superloops and interrupt handlers: no call waits.
///
/// It implements [`embedded_can::nb::Can`], with a transmit buffer of one frame. **That buffer
/// empties only while you keep calling**, which any method does. A loop that calls
/// [`try_receive`](Self::try_receive) once a character time moves both directions at full speed,
/// even on a UART with one-byte registers.
///
/// ```
/// use embedded_hal_nb::serial::{Read, Write};
/// use lc_gateway::{Frame, NbSerialCan};
///
/// /// One turn of a loop that sends frames back, and skips those that come too fast.
/// fn turn<S: Read + Write>(can: &mut NbSerialCan<S>, waiting: &mut Option<Frame>) {
///     if let Ok(frame) = can.try_receive() {
///         *waiting = Some(frame);
///     }
///     waiting.take_if(|frame| can.try_transmit(frame).is_ok());
/// }
/// ```
#[derive(Debug)]
pub struct NbSerialCan<S> {
    decoder: Decoder,
    outgoing: Outgoing,
    serial: S,
}

impl<S: Read + Write> NbSerialCan<S> {
    /// Takes a port that is set to the converter's baud rate, 8N1. [`Split`](crate::Split) joins halves.
    pub const fn new(serial: S) -> Self {
        Self {
            decoder: Decoder::new(),
            outgoing: Outgoing::new(),
            serial,
        }
    }

    /// Gives the port back. Finish [`try_flush`](Self::try_flush) first, or a frame may break off.
    pub fn release(self) -> S {
        self.serial
    }

    /// Returns the next frame if all of it has arrived.
    ///
    /// Damage and noise are reported as [`Error::Dropped`], and the next call carries on.
    pub fn try_receive(&mut self) -> nb::Result<Frame, Error<S::Error>> {
        // A write that fails must not stop reception. It is tried again, and if it goes on
        // failing the next transmit or flush says so.
        let _ = self.drain();
        loop {
            match self.serial.read() {
                Ok(byte) => {
                    if let Some(result) = self.decoder.push(byte) {
                        return Ok(result.map_err(Error::Dropped)?);
                    }
                }
                Err(nb::Error::WouldBlock) => return Err(nb::Error::WouldBlock),
                Err(nb::Error::Other(error)) => {
                    self.decoder.reset();
                    return Err(Error::Port(error).into());
                }
            }
        }
    }

    /// Puts `frame` in the transmit buffer, once the port has taken the frame before it.
    ///
    /// After any error, `frame` is not sent. Refuses what
    /// [`SerialCan::transmit`](crate::SerialCan::transmit) refuses.
    pub fn try_transmit(
        &mut self,
        frame: &impl embedded_can::Frame,
    ) -> nb::Result<(), Error<S::Error>> {
        let text = stream::bus_text(frame).map_err(Error::Invalid)?;
        self.drain()?;
        self.outgoing = Outgoing::start(text);
        // The frame is accepted, so a failure is the next call's to report.
        let _ = self.drain();
        Ok(())
    }

    /// `Ok` once everything that was transmitted has left the port.
    pub fn try_flush(&mut self) -> nb::Result<(), Error<S::Error>> {
        self.drain()?;
        self.serial.flush().map_err(|error| error.map(Error::Port))
    }

    /// Writes settings to non-volatile memory, as
    /// [`SerialCan::store_settings`](crate::SerialCan::store_settings) does.
    ///
    /// Call it with the same [`Settings::frames`](crate::settings::Settings::frames) until it
    /// returns `Ok`. An error loses none of them.
    pub fn try_store_settings(
        &mut self,
        frames: &mut SettingFrames<'_>,
    ) -> nb::Result<(), Error<S::Error>> {
        frames.check_serial_side().map_err(Error::Invalid)?;
        loop {
            self.drain()?;
            let Some(frame) = frames.next() else {
                return self.try_flush();
            };
            self.outgoing = Outgoing::start(mode1::encode(&frame).map_err(Error::Invalid)?);
        }
    }

    fn drain(&mut self) -> nb::Result<(), Error<S::Error>> {
        while let Some(&[byte, ..]) = self.outgoing.unwritten() {
            let outcome = self.serial.write(byte);
            outcome.map_err(|error| error.map(Error::Port))?;
            self.outgoing.advance(1);
        }
        Ok(())
    }
}

impl<S: Read + Write> embedded_can::nb::Can for NbSerialCan<S> {
    type Frame = Frame;
    type Error = Error<S::Error>;

    /// Never displaces a frame.
    fn transmit(&mut self, frame: &Frame) -> nb::Result<Option<Frame>, Self::Error> {
        self.try_transmit(frame).map(|()| None)
    }

    fn receive(&mut self) -> nb::Result<Frame, Self::Error> {
        self.try_receive()
    }
}
