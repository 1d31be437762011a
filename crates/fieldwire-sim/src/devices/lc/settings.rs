//! The settings on identifier 0x614.

use super::{Refusal, SETTINGS_ID, bit_rate, in_range};
use crate::Rule;

/// In the order of their codes.
const BAUD_RATES: [u32; 10] = [
    9600, 14_400, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600, 2_250_000,
];

pub(super) const ON_REQUEST: u8 = 4;
pub(super) const ON_DATA: u8 = 6;
pub(super) const PERIODIC: u8 = 8;

pub(super) const FRAMES: u8 = 1;
pub(super) const HEX_TEXT: u8 = 2;
pub(super) const BYTES: u8 = 3;
pub(super) const POLLED: u8 = 4;
pub(super) const CONTINUOUS: u8 = 5;
pub(super) const ENCODER: u8 = 6;
pub(super) const SSI: u8 = 7;

/// Which LC converter an [`LcConverter`](super::LcConverter) is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LcModel {
    /// RS-232.
    I02,
    /// A TTL UART.
    I03,
    /// RS-422 or SSI.
    I04,
    /// A quadrature encoder only.
    I04E,
}

/// How a converter reads setting `10 00`, whose table in the manual is garbled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LcModeLayout {
    /// One byte, `(mode | extended) << 4 | bit rate`: the manual's example is `10 00 86`.
    Packed,
    /// The mode and then the bit rate, with no place for 2.0B: the example is `10 00 08 06`.
    Separate,
}

/// What an LC converter stores. Modes and formats have the manual's numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LcSettings {
    /// When values go out: 4 on the trigger, 6 when they come in, 8 periodically.
    pub can_mode: u8,
    /// Whether identifiers up to `0x7FF` are sent as CAN 2.0B too.
    pub extended: bool,
    /// The CAN bit rate.
    pub bit_rate: u32,
    /// The identifier of store-and-send frames and of the trigger.
    pub receive_id: u32,
    /// The identifier of everything that is sent outside mode 1.
    pub transmit_id: u32,
    /// The data that asks for values in CAN mode 4.
    pub trigger: Vec<u8>,
    /// Periods a second.
    pub rate_hz: u16,
    /// 1 to 3 are the gateway modes, 4 polled, 5 continuous, 6 encoder and 7 SSI.
    pub serial_mode: u8,
    /// The serial baud rate.
    pub baud_rate: u32,
    /// How many bytes of `poll_data` are sent, or how many bits an SSI value has.
    pub length: u8,
    /// What is sent to the sensor every period in serial modes 4 and 5.
    pub poll_data: [u8; 60],
    /// What is collected: 0 nothing, 1 text, 2 binary records.
    pub receive_format: u8,
    /// The length of a binary record.
    pub record_length: u8,
    /// The collection rule. What follows its closing quote is ignored.
    pub rule: [u8; 60],
    /// How often the LED blinks.
    pub led_blinks: u8,
}

impl LcSettings {
    pub(super) fn factory(model: LcModel) -> Self {
        let encoder = model == LcModel::I04E;
        Self {
            can_mode: if encoder { PERIODIC } else { ON_DATA },
            extended: false,
            bit_rate: 1_000_000,
            receive_id: 0x123,
            transmit_id: 0x123,
            trigger: Vec::new(),
            rate_hz: 100,
            serial_mode: if encoder { ENCODER } else { FRAMES },
            baud_rate: 115_200,
            length: 0,
            poll_data: [0; 60],
            receive_format: 0,
            record_length: 0,
            rule: [0; 60],
            led_blinks: 2,
        }
    }

    /// Carries out one setting frame, or changes nothing.
    pub(super) fn apply(
        &mut self,
        command: &[u8],
        model: LcModel,
        layout: LcModeLayout,
    ) -> Result<(), Refusal> {
        match (command, layout) {
            (&[0x10, 0x00, both, ..], LcModeLayout::Packed) => {
                self.set_can_mode((both >> 4) & !1, both & 0x0F)?;
                self.extended = both & 0x10 != 0;
            }
            (&[0x10, 0x00, mode, rate, ..], LcModeLayout::Separate) => {
                self.set_can_mode(mode, rate)?;
            }
            (&[0x10, sub @ (0x10 | 0x31), a, b, c, d, ..], _) => {
                let id = u32::from_be_bytes([a, b, c, d]);
                in_range(id < 1 << 29, "an identifier has 29 bits")?;
                if sub == 0x10 {
                    in_range(id != SETTINGS_ID, "0x614 is no receive identifier")?;
                    self.receive_id = id;
                } else {
                    self.transmit_id = id;
                }
            }
            (&[0x10, 0x20, len, ref data @ ..], _) => {
                let len = usize::from(len);
                in_range(
                    (1..=data.len()).contains(&len),
                    "a trigger has 1 to 5 bytes",
                )?;
                self.trigger = data[..len].to_vec();
            }
            (&[0x10, 0x40, high, low, ..], _) => {
                in_range([high, low] != [0, 0], "the rate cannot be 0")?;
                self.rate_hz = u16::from_be_bytes([high, low]);
            }
            (&[0x20, 0x00, both, length, ..], _) => self.set_serial_mode(both, length, model)?,
            (&[0x20, 0x10..=0x39, ..], _) if model == LcModel::I04E => {
                return Err(Refusal(Rule::Undocumented, "an LC-I04E collects no data"));
            }
            (&[0x20, sub @ (0x10..=0x19 | 0x30..=0x39), ref part @ ..], _) => {
                let whole = if sub < 0x30 {
                    &mut self.poll_data
                } else {
                    &mut self.rule
                };
                whole[6 * usize::from(sub & 0x0F)..][..part.len()].copy_from_slice(part);
            }
            (&[0x20, 0x20, format, length, ..], _) => {
                in_range(format <= 2, "receive formats are 0 to 2")?;
                in_range(format != 2 || length > 0, "a binary record cannot be empty")?;
                (self.receive_format, self.record_length) = (format, length);
            }
            (&[0x80, blinks, ..], _) => {
                in_range(blinks <= 10, "the LED blinks 0 to 10 times")?;
                self.led_blinks = blinks;
            }
            _ => return Err(Refusal(Rule::Undocumented, "there is no such setting")),
        }
        Ok(())
    }

    fn set_can_mode(&mut self, mode: u8, rate_code: u8) -> Result<(), Refusal> {
        let known = matches!(mode, ON_REQUEST | ON_DATA | PERIODIC);
        in_range(known, "in this layout, that is not CAN mode 4, 6 or 8")?;
        (self.can_mode, self.bit_rate) = (mode, bit_rate(rate_code)?);
        Ok(())
    }

    fn set_serial_mode(&mut self, both: u8, length: u8, model: LcModel) -> Result<(), Refusal> {
        let mode = both >> 4;
        let supported = match mode {
            FRAMES..=CONTINUOUS => model != LcModel::I04E,
            ENCODER => model == LcModel::I04E,
            SSI => model == LcModel::I04,
            _ => false,
        };
        if !supported {
            return Err(Refusal(
                Rule::Undocumented,
                "this model has no such serial mode",
            ));
        }
        match mode {
            SSI => in_range((1..=24).contains(&length), "an SSI value has 1 to 24 bits")?,
            POLLED | CONTINUOUS => in_range(length <= 60, "poll data has at most 60 bytes")?,
            _ => {}
        }
        let baud_rate = BAUD_RATES.get(usize::from(both & 0x0F));
        self.baud_rate = *baud_rate.ok_or(Refusal(Rule::Range, "baud rate codes are 0 to 9"))?;
        (self.serial_mode, self.length) = (mode, length);
        Ok(())
    }
}
