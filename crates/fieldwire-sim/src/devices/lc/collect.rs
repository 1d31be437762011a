//! Automatic collection: a rule picks values out of what a sensor sends.

use super::{LcSettings, Refusal};
use crate::Rule;

const MOST_VALUES: usize = 8;
/// A text record that has not ended by now is given up.
const LONGEST_TEXT: usize = 1024;

#[derive(Clone, Debug)]
enum Pattern {
    /// For each byte of a record, whether it is picked.
    Binary(Vec<bool>),
    /// For each field between commas, its type letter if it is picked.
    Text {
        start: u8,
        fields: Vec<Option<u8>>,
        end: u8,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Collector {
    pattern: Pattern,
    /// For text, empty until the start character has come.
    record: Vec<u8>,
}

impl Collector {
    pub(super) fn new(settings: &LcSettings) -> Result<Self, Refusal> {
        let why = "the collection rule is malformed, or does not fit the receive format";
        Ok(Self {
            pattern: parse(settings).ok_or(Refusal(Rule::Undocumented, why))?,
            record: Vec::new(),
        })
    }

    /// The line has gone quiet, which is all that marks the start of a binary record.
    pub(super) fn pause(&mut self) {
        if let Pattern::Binary(_) = self.pattern {
            self.record.clear();
        }
    }

    /// Returns the picked values when `byte` completes a record.
    pub(super) fn push(&mut self, byte: u8, little_endian: bool) -> Option<Vec<u8>> {
        match self.pattern {
            Pattern::Binary(ref picks) => {
                self.record.push(byte);
                (self.record.len() == picks.len()).then(|| {
                    let bytes = self.record.drain(..).zip(picks);
                    bytes
                        .filter_map(|(byte, pick)| pick.then_some(byte))
                        .collect()
                })
            }
            Pattern::Text {
                ref fields, end, ..
            } if byte == end && !self.record.is_empty() => {
                let record = std::mem::take(&mut self.record);
                let mut texts = record[1..].split(|&byte| byte == b',');
                let mut values = Vec::new();
                for field in fields {
                    match (field, texts.next()) {
                        (None, _) => {}
                        (Some(kind), text) => values.extend(number(*kind, text?, little_endian)),
                    }
                }
                Some(values)
            }
            Pattern::Text { start, .. } => {
                if byte == start || self.record.len() == LONGEST_TEXT {
                    self.record.clear();
                }
                if byte == start || !self.record.is_empty() {
                    self.record.push(byte);
                }
                None
            }
        }
    }
}

fn parse(settings: &LcSettings) -> Option<Pattern> {
    let [b'\'', start, b'\'', ref rest @ ..] = settings.rule else {
        return None;
    };
    let (body, tail) = rest.split_at(rest.iter().position(|&byte| byte == b'\'')?);
    let [_, end, b'\'', ..] = *tail else {
        return None;
    };
    if settings.receive_format == 2 {
        let pick = |&label: &u8| matches!(label, b'x' | b'1'..=b'8').then_some(label != b'x');
        let picks: Vec<_> = body.iter().map(pick).collect::<Option<_>>()?;
        return (picks.len() == settings.record_length.into()).then_some(Pattern::Binary(picks));
    }
    let field = |text: &[u8]| match text.to_ascii_lowercase()[..] {
        [] => Some(None),
        [kind @ (b'd' | b'f' | b'l' | b's' | b'b')] => Some(Some(kind)),
        _ => None,
    };
    let fields: Vec<_> = (body.split(|&byte| byte == b',').map(field)).collect::<Option<_>>()?;
    (fields.iter().flatten().count() <= MOST_VALUES).then_some(Pattern::Text { start, fields, end })
}

/// The number that `text` begins with, or 0, in the type that `kind` names.
fn number(kind: u8, text: &[u8], little_endian: bool) -> Vec<u8> {
    let numeric = |c: &char| matches!(c, '0'..='9' | '+' | '-' | '.');
    let characters = text.trim_ascii().iter().map(|&byte| char::from(byte));
    let digits: String = characters.take_while(numeric).collect();
    let value: f64 = digits.parse().unwrap_or(0.0);
    let whole = (value as i64).to_be_bytes();
    let mut bytes = match kind {
        b'd' => value.to_be_bytes().to_vec(),
        b'f' => (value as f32).to_be_bytes().to_vec(),
        b'l' => whole[4..].to_vec(),
        b's' => whole[6..].to_vec(),
        _ => whole[7..].to_vec(),
    };
    if little_endian {
        bytes.reverse();
    }
    bytes
}
