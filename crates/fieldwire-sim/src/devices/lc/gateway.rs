//! The formats of gateway modes 1 to 3.

use embedded_can::Frame;

use super::{Refusal, in_range};
use crate::Rule;
use crate::can::CanFrame;

/// Seven digits of identifier, one of length, and sixteen of data.
pub(super) const MOST_DIGITS: usize = 24;
pub(super) const STORE_SIZE: usize = 63;

/// The manual shows capitals only.
pub(super) fn digit(character: u8) -> Result<u8, Refusal> {
    match character {
        b'0'..=b'9' => Ok(character - b'0'),
        b'A'..=b'F' => Ok(character - b'A' + 10),
        _ => Err(Refusal(Rule::Undocumented, "digits are 0 to 9 and A to F")),
    }
}

/// Mode 1: the frame for what stands between `$` and `#`.
pub(super) fn decode(text: &[u8]) -> Result<CanFrame, Refusal> {
    let digits: Vec<u8> = text.iter().map(|&c| digit(c)).collect::<Result<_, _>>()?;
    let frame = digits.split_at_checked(8).and_then(|(head, body)| {
        let id = (head[..7].iter()).fold(0, |id, &digit| (id << 4) | u32::from(digit));
        let data: Vec<u8> = body.chunks_exact(2).map(|d| (d[0] << 4) | d[1]).collect();
        CanFrame::from_raw(id, &data).filter(|_| body.len() == 2 * usize::from(head[7]))
    });
    let why = "mode 1 has seven digits of identifier, a length digit, and that many bytes";
    frame.ok_or(Refusal(Rule::Undocumented, why))
}

/// Mode 1: the text for a data frame, if its identifier fits.
pub(super) fn encode(frame: &CanFrame) -> Option<Vec<u8>> {
    let data: String = frame.data().iter().map(|b| format!("{b:02X}")).collect();
    let text = format!("${:07X}{}{data}#", frame.raw_id(), frame.dlc());
    (frame.raw_id() < 0x1000_0000).then(|| text.into_bytes())
}

/// Modes 2 and 3: carries out a frame on the receive identifier, and returns the bytes to send.
pub(super) fn store_and_send(
    store: &mut [u8; STORE_SIZE],
    data: &[u8],
    has_direct_send: bool,
) -> Result<Vec<u8>, Refusal> {
    match *data {
        [index @ 0..=8, ref part @ ..] => {
            store[7 * usize::from(index)..][..part.len()].copy_from_slice(part);
            Ok(Vec::new())
        }
        [0xFF, len, ..] => {
            in_range(usize::from(len) <= STORE_SIZE, "the store holds 63 bytes")?;
            Ok(store[..len.into()].to_vec())
        }
        [0xFE, len, ref bytes @ ..] if has_direct_send => {
            in_range(
                usize::from(len) <= bytes.len(),
                "the count exceeds the data",
            )?;
            Ok(bytes[..len.into()].to_vec())
        }
        _ => Err(Refusal(
            Rule::Undocumented,
            "this mode has no such send command",
        )),
    }
}
