//! How `watch`, `simulate` and `scan` name a device: `dtpml:3`, `rgb-ctrl`.

use std::fmt;

use cdaq1812::Address;
use dtpml::SensorId;

use crate::number::{self, Parsed};
use crate::{cdaq, thermometer};

pub(crate) const NAME_THE_ID: &str = "each ID goes with its device, as in dtpml:3";

/// A device that answers requests.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Device {
    Dtpml(SensorId),
    ThermoBlock(SensorId),
    ThermoBlockUart,
    Cdaq1812(Address),
    Rgb,
}

impl Device {
    /// `KIND` or `KIND:ID`. The ID is 1 unless it is given.
    pub(crate) fn parse(text: &str) -> Parsed<Self> {
        let (kind, id) = split(text, ':');
        let number = id.map_or(Ok(1), |id| number::scaled(id, 0))?;
        let number = u8::try_from(number).unwrap_or(0);
        match (kind, id) {
            ("dtpml", _) => thermometer::check_id(number).map(Self::Dtpml),
            ("thermoblock", _) => thermometer::check_id(number).map(Self::ThermoBlock),
            ("cdaq1812", _) => cdaq::check_id(number).map(Self::Cdaq1812),
            ("thermoblock-uart", None) => Ok(Self::ThermoBlockUart),
            ("rgb-ctrl", None) => Ok(Self::Rgb),
            ("thermoblock-uart" | "rgb-ctrl", _) => Err(format!("{kind} has no ID")),
            _ => Err(format!(
                "there is no kind of device '{kind}': --help lists them"
            )),
        }
    }

    pub(crate) fn kind(self) -> &'static str {
        match self {
            Self::Dtpml(_) => "dtpml",
            Self::ThermoBlock(_) => "thermoblock",
            Self::ThermoBlockUart => "thermoblock-uart",
            Self::Cdaq1812(_) => "cdaq1812",
            Self::Rgb => "rgb-ctrl",
        }
    }

    pub(crate) fn id(self) -> Option<u8> {
        match self {
            Self::Dtpml(id) | Self::ThermoBlock(id) => Some(id.get()),
            Self::Cdaq1812(id) => Some(id.get()),
            Self::ThermoBlockUart | Self::Rgb => None,
        }
    }

    /// Its baud rate, if that cannot be changed.
    pub(crate) fn fixed_baud_rate(self) -> Option<u32> {
        match self {
            Self::Dtpml(_) => Some(dtpml::BAUD_RATE),
            Self::ThermoBlock(_) | Self::ThermoBlockUart => Some(thermoblock::BAUD_RATE),
            Self::Cdaq1812(_) | Self::Rgb => None,
        }
    }

    pub(crate) fn factory_baud_rate(self) -> u32 {
        match self {
            Self::Cdaq1812(_) => cdaq1812::BAUD_RATE,
            _ => self.fixed_baud_rate().unwrap_or(rgb_ctrl::BAUD_RATE),
        }
    }

    pub(crate) fn min_interval_ms(self) -> u32 {
        match self {
            Self::Dtpml(_) => dtpml::RS485_MIN_INTERVAL_MS,
            Self::ThermoBlock(_) | Self::ThermoBlockUart => thermoblock::MIN_INTERVAL_MS,
            Self::Cdaq1812(_) => cdaq1812::MIN_INTERVAL_MS,
            Self::Rgb => rgb_ctrl::MIN_INTERVAL_MS,
        }
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.id() {
            Some(id) => f.pad(&format!("{}:{id}", self.kind())),
            None => f.pad(self.kind()),
        }
    }
}

/// What stands before `mark`, and what follows it if it is there.
pub(crate) fn split(text: &str, mark: char) -> (&str, Option<&str>) {
    let parts = text.split_once(mark);
    parts.map_or((text, None), |(head, tail)| (head, Some(tail)))
}
