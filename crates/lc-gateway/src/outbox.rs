//! Putting a run of frames on a CAN controller.

use embedded_can::blocking;

use crate::{Error, Frame, Invalid};

/// Feeds a run of frames to an `nb` CAN controller, in order and without waiting.
///
/// A controller may make room by handing back a frame of lower priority that someone else had
/// queued. The outbox queues that frame again before it goes on. Do the same for the outbox: if a
/// transmit of your own displaces one of its frames, queue that again before the next poll.
/// Controllers keep the order only among frames with one identifier, as a payload's or settings' are.
///
/// ```
/// use lc_gateway::{Converter, Error, Outbox, embedded_can::nb::Can, nb, protocol::payload};
///
/// fn greet<C: Can>(can: &mut C) -> Result<(), Error<C::Error>> {
///     let frames = payload::store_and_send(Converter::FACTORY.receive_id(), b"HELLO WORLD!")?;
///     let mut outbox = Outbox::new(frames)?;
///     loop {
///         match outbox.poll(can) {
///             Err(nb::Error::WouldBlock) => { /* do other work */ }
///             Err(nb::Error::Other(error)) => return Err(error),
///             Ok(()) => return Ok(()),
///         }
///     }
/// }
/// ```
#[derive(Debug)]
#[must_use = "nothing is sent until the outbox is polled"]
pub struct Outbox<I, F> {
    frames: I,
    /// Taken from `frames`, and not yet accepted by the controller.
    next: Option<Frame>,
    displaced: Option<F>,
}

impl<I: Iterator<Item = Frame> + Clone, F: embedded_can::Frame> Outbox<I, F> {
    /// Takes the frames, after checking that the controller's frame type holds every one.
    pub fn new(frames: impl IntoIterator<IntoIter = I>) -> Result<Self, Invalid> {
        let frames = frames.into_iter();
        check::<F>(frames.clone())?;
        Ok(Self {
            frames,
            next: None,
            displaced: None,
        })
    }

    /// Queues as many frames as the controller takes. `Ok` once all are queued, displaced ones too.
    ///
    /// An error loses nothing: the next poll offers the same frame again.
    pub fn poll<C>(&mut self, can: &mut C) -> nb::Result<(), Error<C::Error>>
    where
        C: embedded_can::nb::Can<Frame = F>,
    {
        let mut transmit = |frame: &F| can.transmit(frame).map_err(|error| error.map(Error::Port));
        if let Some(frame) = &self.displaced {
            self.displaced = transmit(frame)?;
        }
        while self.displaced.is_none() {
            self.next = self.next.or_else(|| self.frames.next());
            let Some(frame) = &self.next else {
                return Ok(());
            };
            self.displaced = transmit(&convert(frame).map_err(Error::Invalid)?)?;
            self.next = None;
        }
        Err(nb::Error::WouldBlock)
    }

    /// Gives up, and returns the displaced frame if one is still waiting for its turn.
    pub fn abort(self) -> Option<F> {
        self.displaced
    }
}

/// Transmits every frame, or none if the controller's frame type cannot hold them all.
pub(crate) fn transmit_all<C: blocking::Can>(
    can: &mut C,
    frames: impl Iterator<Item = Frame> + Clone,
) -> Result<(), Error<C::Error>> {
    check::<C::Frame>(frames.clone())?;
    for frame in frames {
        can.transmit(&convert(&frame)?).map_err(Error::Port)?;
    }
    Ok(())
}

fn check<F: embedded_can::Frame>(mut frames: impl Iterator<Item = Frame>) -> Result<(), Invalid> {
    frames.try_for_each(|frame| convert::<F>(&frame).map(drop))
}

fn convert<F: embedded_can::Frame>(frame: &Frame) -> Result<F, Invalid> {
    frame.convert().ok_or(Invalid::FrameType)
}
