//! The framing of a Modbus RTU server.

use std::collections::VecDeque;
use std::time::Duration;

use crate::checksum::crc16;
use crate::log::hex;
use crate::serial::char_time;
use crate::{Output, Rule};

const LONGEST_FRAME: usize = 256;
/// The DTPML manual's "about 5 ms". The other manuals give no figure.
const REPLY_DELAY: Duration = Duration::from_millis(5);

#[derive(Clone, Copy, Debug)]
struct Heard {
    byte: u8,
    start: Duration,
    /// How long the line was silent before it.
    silence: Duration,
}

/// A request with a good CRC.
pub(super) struct Request {
    pub(super) start: Duration,
    pub(super) end: Duration,
    /// Without the CRC.
    bytes: Vec<u8>,
}

impl Request {
    /// Address, function, register, and quantity or value.
    pub(super) fn fields(&self) -> (u8, u8, u16, u16) {
        let word = |at: usize| u16::from_be_bytes([self.bytes[at], self.bytes[at + 1]]);
        (self.bytes[0], self.bytes[1], word(2), word(4))
    }

    /// Replies to a read.
    pub(super) fn answer(&self, registers: &[u16], out: &mut Output) {
        let mut frame = vec![self.bytes[0], self.bytes[1], 2 * registers.len() as u8];
        frame.extend(registers.iter().flat_map(|word| word.to_be_bytes()));
        self.send(frame, 2, out);
    }

    /// Replies to a write.
    pub(super) fn confirm(&self, out: &mut Output) {
        self.send(self.bytes.clone(), 2, out);
    }

    pub(super) fn send(&self, mut frame: Vec<u8>, crc_len: usize, out: &mut Output) {
        frame.extend_from_slice(&crc16(&frame)[..crc_len]);
        out.reply(self.end + REPLY_DELAY, frame);
    }

    /// No manual mentions exception replies, so none is sent.
    pub(super) fn reject(&self, why: &str, out: &mut Output) {
        let detail = format!("{why}: {}", hex(&self.bytes));
        out.report(Rule::Undocumented, self.start, detail);
    }
}

/// Finds requests by their length and CRC, so that one which breaks a timing rule is still known.
#[derive(Clone, Debug, Default)]
pub(super) struct Framer {
    heard: VecDeque<Heard>,
    last_activity: Option<Duration>,
}

impl Framer {
    pub(super) fn overhear(&mut self, now: Duration) {
        self.heard.clear();
        self.last_activity = Some(now);
    }

    /// Returns the request that this byte completes, if it goes to one of `addresses`.
    pub(super) fn receive(
        &mut self,
        now: Duration,
        byte: u8,
        baud_rate: u32,
        addresses: &[u8],
        out: &mut Output,
    ) -> Option<Request> {
        let start = now.saturating_sub(char_time(baud_rate));
        let last = self.last_activity.replace(now);
        let silence = last.map_or(Duration::MAX, |last| start.saturating_sub(last));
        if self.heard.len() == LONGEST_FRAME {
            self.heard.pop_front();
        }
        self.heard.push_back(Heard {
            byte,
            start,
            silence,
        });

        let frame = find_frame(self.heard.make_contiguous())?;
        let request = addresses.contains(&frame[0].byte).then(|| {
            check_timing(frame, baud_rate, out);
            Request {
                start: frame[0].start,
                end: now,
                bytes: frame[..frame.len() - 2].iter().map(|h| h.byte).collect(),
            }
        });
        self.heard.clear();
        request
    }
}

/// The request that ends with the last byte heard.
fn find_frame(heard: &[Heard]) -> Option<&[Heard]> {
    (0..=heard.len().checked_sub(8)?).find_map(|from| {
        let frame = &heard[from..];
        let counted = |at: usize| frame.get(at).map(|count| at + 3 + usize::from(count.byte));
        let len = match frame[1].byte {
            0x01..=0x06 | 0x08 => 8,
            0x0F | 0x10 => counted(6)?,
            0x17 => counted(10)?,
            _ => return None,
        };
        if len != frame.len() {
            return None;
        }
        let bytes: Vec<u8> = frame.iter().map(|heard| heard.byte).collect();
        (crc16(&bytes[..len - 2]) == bytes[len - 2..]).then_some(frame)
    })
}

fn check_timing(frame: &[Heard], baud_rate: u32, out: &mut Output) {
    let least = (Duration::from_millis(38_500) / baud_rate).max(Duration::from_micros(1750));
    let Heard { start, silence, .. } = frame[0];
    if silence < least {
        let detail = format!("{silence:?} of silence before a request; {least:?} is the least");
        out.report(Rule::Silence, start, detail);
    }
    if let Some(gap) = frame[1..].iter().find(|heard| heard.silence >= least) {
        let detail = format!("a pause of {:?} cuts a request in two", gap.silence);
        out.report(Rule::RequestGap, gap.start, detail);
    }
}
