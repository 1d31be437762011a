//! The values that the options of `lc-gateway set` take.

use clap::ValueEnum;
use lc_gateway::SsiBits;
use lc_gateway::collect::Field;
use lc_gateway::settings::{self, BaudRate, BitRate, ReceiveFormat};

use crate::device;
use crate::number::{self, Parsed};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Model {
    I01,
    I02,
    I03,
    I04,
    #[value(name = "i04e")]
    I04E,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum CanMode {
    /// When the trigger arrives
    OnRequest,
    /// When serial data arrives
    OnSerialData,
    /// At --rate-hz
    Periodic,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Layout {
    /// Mode and bit rate share a byte, as in 10 00 86: the likelier one
    Packed,
    /// They have a byte each, as in 10 00 08 06
    Separate,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum SerialMode {
    /// Whole frames as text: the only mode that this tool can reach on the serial side
    Gateway1,
    /// Data as hexadecimal digits
    Gateway2,
    /// Data as it is
    Gateway3,
    /// Collect from a sensor that is asked with --poll
    Polled,
    /// Collect from a sensor that sends by itself
    Continuous,
    /// The encoder input of an LC-I04E
    Encoder,
    /// An SSI sensor of --ssi-bits on an LC-I04
    Ssi,
}

#[derive(Clone, Copy)]
pub(super) enum Led {
    Blinks(u8),
    Traffic,
}

/// One argument, where clap would take a `Vec` for several.
pub(super) type Bytes = Vec<u8>;

impl From<Model> for settings::Model {
    fn from(model: Model) -> Self {
        match model {
            Model::I01 => Self::I01,
            Model::I02 => Self::I02,
            Model::I03 => Self::I03,
            Model::I04 => Self::I04,
            Model::I04E => Self::I04E,
        }
    }
}

impl From<CanMode> for settings::CanMode {
    fn from(mode: CanMode) -> Self {
        match mode {
            CanMode::OnRequest => Self::OnRequest,
            CanMode::OnSerialData => Self::OnSerialData,
            CanMode::Periodic => Self::Periodic,
        }
    }
}

impl From<Layout> for settings::Layout {
    fn from(layout: Layout) -> Self {
        match layout {
            Layout::Packed => Self::Packed,
            Layout::Separate => Self::Separate,
        }
    }
}

pub(super) fn bit_rate(text: &str) -> Parsed<BitRate> {
    number::rate_among(text, BitRate::ALL, BitRate::bits_per_second)
}

pub(super) fn baud_rate(text: &str) -> Parsed<BaudRate> {
    number::rate_among(text, BaudRate::ALL, BaudRate::bits_per_second)
}

/// Frames write their identifier in bare hexadecimal, so a bare number here could be either.
pub(super) fn identifier(text: &str) -> Parsed<u32> {
    if !text.to_lowercase().starts_with("0x") {
        return Err("write an identifier in hexadecimal with its prefix, as in 0x123".into());
    }
    number::within(0..=0x1FFF_FFFF)(text)
}

pub(super) fn led(text: &str) -> Parsed<Led> {
    match text {
        "traffic" => Ok(Led::Traffic),
        _ => number::within(0..=10)(text).map(Led::Blinks),
    }
}

pub(super) fn ssi_bits(text: &str) -> Parsed<SsiBits> {
    let bits = u8::try_from(number::scaled(text, 0)?).ok();
    (bits.and_then(SsiBits::new)).ok_or_else(|| "it must be from 1 to 24".into())
}

pub(super) fn receive_format(text: &str) -> Parsed<ReceiveFormat> {
    match device::split(text, ':') {
        ("off", None) => Ok(ReceiveFormat::Off),
        ("text", None) => Ok(ReceiveFormat::Text),
        ("binary", Some(len)) => count(len).map(|len| ReceiveFormat::Binary { len }),
        _ => Err("it must be off, text or binary:LENGTH".into()),
    }
}

pub(super) fn field(text: &str) -> Parsed<Field> {
    Ok(match device::split(text, ':') {
        ("skip", times) => Field::Skip(times.map_or(Ok(1), count)?),
        ("bytes", Some(len)) => Field::Bytes(count(len)?),
        ("u8", None) => Field::U8,
        ("i8", None) => Field::I8,
        ("u16", None) => Field::U16,
        ("i16", None) => Field::I16,
        ("u32", None) => Field::U32,
        ("i32", None) => Field::I32,
        ("f32", None) => Field::F32,
        ("f64", None) => Field::F64,
        _ => {
            return Err(
                "a field is skip:N, bytes:N, u8, i8, u16, i16, u32, i32, f32 or f64".into(),
            );
        }
    })
}

/// One ASCII character, or any byte as `0x0A`.
pub(super) fn character(text: &str) -> Parsed<u8> {
    match text.as_bytes() {
        [byte] => Ok(*byte),
        [b'0', b'x' | b'X', ..] => number::within(0..=u8::MAX)(text),
        _ => Err("it must be one character, or a byte such as 0x0A".into()),
    }
}

fn count(text: &str) -> Parsed<u8> {
    number::within(1..=u8::MAX)(text)
}
