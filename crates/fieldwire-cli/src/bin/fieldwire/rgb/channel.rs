//! The controller's channels and control loops by name, with their values as plain numbers.

use clap::ValueEnum;
use rgb_ctrl::{
    Band, BathTemperature, Channels, Counts, Limits, Normality, OnOff, Orp, ProtocolError,
    Quantity, SpecificGravity, Times,
};

use crate::failure::{Result, usage};
use crate::number;
use crate::report::{Field, Unit, Value};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Channel {
    Red,
    Green,
    Blue,
    Orp,
    Hcl,
    Gravity,
    Temperature,
}

/// What has limits. All but the temperature are dosed for.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Loop {
    /// The colour, by its green channel
    Rgb,
    Orp,
    Hcl,
    Gravity,
    Temperature,
}

/// The name under which a choice is typed.
pub(super) fn name(choice: impl ValueEnum) -> String {
    let value = choice.to_possible_value();
    value.map_or_else(String::new, |value| value.get_name().into())
}

impl Channel {
    fn scale(self) -> (u32, Unit) {
        match self {
            Self::Red | Self::Green | Self::Blue => (0, Unit::NONE),
            Self::Orp => (0, Unit::MILLIVOLTS),
            Self::Hcl => (2, Unit::NORMAL),
            Self::Gravity => (3, Unit::NONE),
            Self::Temperature => (1, Unit::CELSIUS),
        }
    }

    /// A value in this channel's unit, which may be typed with it.
    pub(super) fn parse(self, text: &str) -> Result<i16> {
        let (decimals, unit) = self.scale();
        let refuse = |why| usage(format!("invalid value '{text}': {why}"));
        let digits = text.strip_suffix(unit.symbol).unwrap_or(text);
        i16::try_from(number::scaled(digits, decimals).map_err(refuse)?).map_err(|_| {
            let [least, most] = [i16::MIN, i16::MAX].map(|n| Value::Number(n.into(), decimals));
            refuse(format!("it must be from {least} to {most}"))
        })
    }

    pub(super) fn field(self, name: String, number: Option<i16>) -> Field {
        let (decimals, unit) = self.scale();
        Field::new(name, number.map(|n| Value::Number(n.into(), decimals))).unit(unit)
    }

    pub(super) fn of(self, channels: &mut Channels) -> &mut dyn Slot {
        match self {
            Self::Red => &mut channels.red,
            Self::Green => &mut channels.green,
            Self::Blue => &mut channels.blue,
            Self::Orp => &mut channels.orp,
            Self::Hcl => &mut channels.hcl,
            Self::Gravity => &mut channels.gravity,
            Self::Temperature => &mut channels.temperature,
        }
    }
}

/// The names of what [`Loop::limits`] gives.
pub(super) const LIMITS: [&str; 3] = ["lower", "set", "upper"];

impl Loop {
    pub(super) fn channel(self) -> Channel {
        match self {
            Self::Rgb => Channel::Green,
            Self::Orp => Channel::Orp,
            Self::Hcl => Channel::Hcl,
            Self::Gravity => Channel::Gravity,
            Self::Temperature => Channel::Temperature,
        }
    }

    pub(super) fn times(self, times: &mut Times) -> Option<&mut OnOff> {
        match self {
            Self::Rgb => Some(&mut times.rgb),
            Self::Orp => Some(&mut times.orp),
            Self::Hcl => Some(&mut times.hcl),
            Self::Gravity => Some(&mut times.gravity),
            Self::Temperature => None,
        }
    }

    pub(super) fn limits(self, limits: &mut Limits) -> [Option<&mut dyn Slot>; 3] {
        fn band<T: Slot>(band: &mut Band<T>) -> [Option<&mut dyn Slot>; 3] {
            [
                Some(&mut band.lower),
                Some(&mut band.set),
                Some(&mut band.upper),
            ]
        }
        match self {
            Self::Rgb => band(&mut limits.rgb),
            Self::Orp => band(&mut limits.orp),
            Self::Hcl => band(&mut limits.hcl),
            Self::Gravity => band(&mut limits.gravity),
            Self::Temperature => {
                let bounds = &mut limits.temperature;
                [Some(&mut bounds.lower), None, Some(&mut bounds.upper)]
            }
        }
    }
}

/// A quantity of any of the driver's five types, counted in its smallest step.
pub(super) trait Slot {
    fn get(&self) -> i16;
    fn set(&mut self, number: i16);
    /// Changes this shift so that a channel that reads `reading` will read `wanted`.
    fn recalibrate(&mut self, reading: i16, wanted: i16) -> std::result::Result<(), ProtocolError>;
}

macro_rules! slots {
    ($($quantity:ident: $from:ident, $to:ident;)*) => {$(
        impl Slot for $quantity {
            fn get(&self) -> i16 {
                self.$to()
            }

            fn set(&mut self, number: i16) {
                *self = Self::$from(number);
            }

            fn recalibrate(
                &mut self,
                reading: i16,
                wanted: i16,
            ) -> std::result::Result<(), ProtocolError> {
                *self = self.recalibrated(Self::$from(reading), Self::$from(wanted))?;
                Ok(())
            }
        }
    )*};
}

slots! {
    Counts: from_counts, counts;
    Orp: from_millivolts, millivolts;
    Normality: from_centi_normal, centi_normal;
    SpecificGravity: from_thousandths, thousandths;
    BathTemperature: from_deci_celsius, deci_celsius;
}
