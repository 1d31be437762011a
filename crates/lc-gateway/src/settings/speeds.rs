//! The speeds of the two sides.

use core::fmt;

/// A speed of the CAN side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum BitRate {
    /// 25 kbit/s.
    Kbit25,
    /// 50 kbit/s.
    Kbit50,
    /// 100 kbit/s.
    Kbit100,
    /// 125 kbit/s.
    Kbit125,
    /// 250 kbit/s.
    Kbit250,
    /// 500 kbit/s.
    Kbit500,
    /// 1 Mbit/s.
    Mbit1,
}

impl BitRate {
    /// The speed with which a converter leaves the factory.
    pub const FACTORY: Self = Self::Mbit1;

    /// Every speed, slowest first.
    pub const ALL: &[Self] = &[
        Self::Kbit25,
        Self::Kbit50,
        Self::Kbit100,
        Self::Kbit125,
        Self::Kbit250,
        Self::Kbit500,
        Self::Mbit1,
    ];

    /// `None` if no converter has this speed.
    pub const fn new(bits_per_second: u32) -> Option<Self> {
        Some(match bits_per_second {
            25_000 => Self::Kbit25,
            50_000 => Self::Kbit50,
            100_000 => Self::Kbit100,
            125_000 => Self::Kbit125,
            250_000 => Self::Kbit250,
            500_000 => Self::Kbit500,
            1_000_000 => Self::Mbit1,
            _ => return None,
        })
    }

    /// The speed as a number.
    pub const fn bits_per_second(self) -> u32 {
        match self {
            Self::Kbit25 => 25_000,
            Self::Kbit50 => 50_000,
            Self::Kbit100 => 100_000,
            Self::Kbit125 => 125_000,
            Self::Kbit250 => 250_000,
            Self::Kbit500 => 500_000,
            Self::Mbit1 => 1_000_000,
        }
    }

    /// The manual numbers the speeds from 0, slowest first.
    pub(crate) const fn code(self) -> u8 {
        self as u8
    }
}

impl fmt::Display for BitRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bit/s", self.bits_per_second())
    }
}

/// A speed of the serial side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum BaudRate {
    /// 9,600 baud.
    Baud9600,
    /// 14,400 baud.
    Baud14400,
    /// 19,200 baud.
    Baud19200,
    /// 38,400 baud.
    Baud38400,
    /// 57,600 baud.
    Baud57600,
    /// 115,200 baud.
    Baud115200,
    /// 230,400 baud.
    Baud230400,
    /// 460,800 baud.
    Baud460800,
    /// 921,600 baud.
    Baud921600,
    /// 2,250,000 baud.
    Baud2250000,
}

impl BaudRate {
    /// The speed with which a converter leaves the factory.
    pub const FACTORY: Self = Self::Baud115200;

    /// Every speed, slowest first.
    pub const ALL: &[Self] = &[
        Self::Baud9600,
        Self::Baud14400,
        Self::Baud19200,
        Self::Baud38400,
        Self::Baud57600,
        Self::Baud115200,
        Self::Baud230400,
        Self::Baud460800,
        Self::Baud921600,
        Self::Baud2250000,
    ];

    /// `None` if no converter has this speed.
    pub const fn new(bits_per_second: u32) -> Option<Self> {
        Some(match bits_per_second {
            9_600 => Self::Baud9600,
            14_400 => Self::Baud14400,
            19_200 => Self::Baud19200,
            38_400 => Self::Baud38400,
            57_600 => Self::Baud57600,
            115_200 => Self::Baud115200,
            230_400 => Self::Baud230400,
            460_800 => Self::Baud460800,
            921_600 => Self::Baud921600,
            2_250_000 => Self::Baud2250000,
            _ => return None,
        })
    }

    /// The speed as a number.
    pub const fn bits_per_second(self) -> u32 {
        match self {
            Self::Baud9600 => 9_600,
            Self::Baud14400 => 14_400,
            Self::Baud19200 => 19_200,
            Self::Baud38400 => 38_400,
            Self::Baud57600 => 57_600,
            Self::Baud115200 => 115_200,
            Self::Baud230400 => 230_400,
            Self::Baud460800 => 460_800,
            Self::Baud921600 => 921_600,
            Self::Baud2250000 => 2_250_000,
        }
    }

    /// The manual numbers the speeds from 0, slowest first.
    pub(crate) const fn code(self) -> u8 {
        self as u8
    }
}

impl fmt::Display for BaudRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} baud", self.bits_per_second())
    }
}
