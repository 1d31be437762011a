//! Frames and their formats, written without the driver.

use embedded_can::{ExtendedId, Frame as _, Id, StandardId};
use fastrand::Rng;
use fieldwire_sim::can::CanFrame;
use lc_gateway::{Cause, Error, Frame};

/// The largest identifier of mode 1, and of CAN.
pub(crate) const MODE1_MAX_ID: u32 = 0x0FFF_FFFF;
pub(crate) const MAX_ID: u32 = 0x1FFF_FFFF;

/// Standard up to 0x7FF, and extended above.
pub(crate) fn id(raw: u32) -> Id {
    match raw {
        ..=0x7FF => StandardId::new(raw as u16).unwrap().into(),
        _ => extended(raw),
    }
}

pub(crate) fn extended(raw: u32) -> Id {
    ExtendedId::new(raw).unwrap().into()
}

pub(crate) fn frame(raw: u32, data: &[u8]) -> Frame {
    Frame::new(id(raw), data).unwrap()
}

/// The simulator's type, which stands for a HAL's.
pub(crate) fn foreign(frame: Frame) -> CanFrame {
    CanFrame::new(frame.id(), frame.data()).unwrap()
}

pub(crate) fn ours(frame: CanFrame) -> Frame {
    assert!(frame.is_data_frame());
    Frame::new(frame.id(), frame.data()).unwrap()
}

/// A frame of either type and any length, on an identifier up to `max_id` other than 0x614.
pub(crate) fn random<F: embedded_can::Frame>(rng: &mut Rng, max_id: u32) -> F {
    let limit = if rng.bool() { 0x7FF } else { max_id };
    let raw = Some(rng.u32(..=limit)).filter(|&raw| raw != 0x614);
    let data = rng.u64(..).to_be_bytes();
    F::new(id(raw.unwrap_or(0)), &data[..rng.usize(..=8)]).unwrap()
}

/// A frame in mode 1.
pub(crate) fn text(frame: Frame) -> Vec<u8> {
    let (raw, data) = (foreign(frame).raw_id(), frame.data());
    let digits: String = data.iter().map(|byte| format!("{byte:02X}")).collect();
    format!("${raw:07X}{}{digits}#", data.len()).into_bytes()
}

/// Why input was dropped, and how many bytes.
#[track_caller]
pub(crate) fn dropped<T: std::fmt::Debug, E: std::fmt::Debug>(
    result: Result<T, Error<E>>,
) -> (Cause, usize) {
    match result {
        Err(Error::Dropped(dropped)) => (dropped.cause, dropped.bytes),
        other => panic!("expected dropped input, got {other:?}"),
    }
}

/// An awkward HAL's frame on 0x123. Its constructor takes two bytes at most, and its length code
/// need not match its data.
#[derive(Clone, Debug)]
pub(crate) struct Odd {
    pub(crate) dlc: usize,
    pub(crate) data: Vec<u8>,
}

impl embedded_can::Frame for Odd {
    fn new(_: impl Into<Id>, data: &[u8]) -> Option<Self> {
        let (dlc, data) = (data.len(), data.to_vec());
        (dlc <= 2).then_some(Self { dlc, data })
    }

    fn new_remote(_: impl Into<Id>, _: usize) -> Option<Self> {
        None
    }

    fn is_extended(&self) -> bool {
        false
    }

    fn is_remote_frame(&self) -> bool {
        false
    }

    fn id(&self) -> Id {
        id(0x123)
    }

    fn dlc(&self) -> usize {
        self.dlc
    }

    fn data(&self) -> &[u8] {
        &self.data
    }
}
