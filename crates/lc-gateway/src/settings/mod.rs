//! What a converter keeps in non-volatile memory.
//!
//! List the [`Setting`]s to change and have [`Settings::new`] check them against the model. Then
//! store them over CAN with [`Settings::store_on_every_converter`], or through mode 1 with
//! [`SerialCan::store_settings`](crate::SerialCan::store_settings). The LC-I01 has its own three,
//! in [`UdpSetting`].
//!
//! Settings are not acknowledged and cannot be read back. They apply after a power cycle.

use core::iter::FusedIterator;

use embedded_can::blocking;

use crate::outbox::transmit_all;
use crate::{Error, Frame, Invalid};

mod check;
mod encode;
mod kinds;
mod speeds;

pub(crate) use check::blinks;
pub use kinds::{CanMode, Layout, Model, ReceiveFormat, SerialMode, Setting, UdpSetting};
pub use speeds::{BaudRate, BitRate};

/// The most bytes of poll data, or of a rule: ten frames of six.
pub(crate) const MAX_BLOCK_LEN: usize = 60;

/// A list of settings that has been checked against a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Settings<'a> {
    model: Model,
    list: &'a [Setting<'a>],
}

impl<'a> Settings<'a> {
    /// Refuses what `model` does not support, what would strand it, and identifiers that do not
    /// suit the list's CAN setting or rule. The settings are stored in the order of `list`.
    pub fn new(model: Model, list: &'a [Setting<'a>]) -> Result<Self, Invalid> {
        check::list(model, list)?;
        Ok(Self { model, list })
    }

    /// The model that the settings are for.
    pub const fn model(&self) -> Model {
        self.model
    }

    /// The frames on 0x614 that store the settings, for an [`Outbox`](crate::Outbox) or an async HAL.
    pub const fn frames(&self) -> SettingFrames<'a> {
        SettingFrames {
            model: self.model,
            rest: self.list,
            index: 0,
        }
    }

    /// Writes the settings to the non-volatile memory of **every converter on the bus**.
    ///
    /// The frames name no recipient, so connect one converter at a time. If the call fails, store
    /// them again before the power cycle.
    pub fn store_on_every_converter<C: blocking::Can>(
        &self,
        can: &mut C,
    ) -> Result<(), Error<C::Error>> {
        transmit_all(can, self.frames())
    }
}

/// The frames of [`Settings::frames`].
#[derive(Clone, Debug)]
#[must_use = "nothing is stored until the frames are transmitted"]
pub struct SettingFrames<'a> {
    model: Model,
    rest: &'a [Setting<'a>],
    /// The next frame of the first setting in `rest`.
    index: u8,
}

impl SettingFrames<'_> {
    /// Refuses a model that has no mode 1 to take the frames through.
    pub(crate) const fn check_serial_side(&self) -> Result<(), Invalid> {
        match self.model {
            Model::I02 | Model::I03 | Model::I04 => Ok(()),
            model => Err(Invalid::Unsupported(model)),
        }
    }
}

impl Iterator for SettingFrames<'_> {
    type Item = Frame;

    fn next(&mut self) -> Option<Frame> {
        while let [setting, rest @ ..] = self.rest {
            if let Some(frame) = encode::frame(setting, self.index) {
                self.index = self.index.wrapping_add(1);
                return Some(frame);
            }
            (self.rest, self.index) = (rest, 0);
        }
        None
    }
}

impl FusedIterator for SettingFrames<'_> {}
