//! Each decoder on arbitrary input, against a plain second reading of its format.

use fastrand::Rng;
use lc_gateway::collect::{ByteOrder, Collector, Field, Rule};
use lc_gateway::protocol::mode1::{self, Decoder};
use lc_gateway::protocol::udp;
use lc_gateway::{Dropped, EncoderReading, Frame, SsiBits};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::frames::{MAX_ID, MODE1_MAX_ID, extended, frame, id, random, text};

fn any_frame() -> impl Strategy<Value = Frame> {
    any::<u64>().prop_map(|seed| random(&mut Rng::with_seed(seed), MODE1_MAX_ID))
}

/// Frames in either case, frames that are nearly right, and junk.
fn stream() -> impl Strategy<Value = Vec<u8>> {
    let character = || prop_oneof![select(&b"$#0189AFaf/:@G`g"[..]), any::<u8>()];
    let damaged = (
        any_frame(),
        any::<Index>(),
        0..3_usize,
        vec(character(), 0..3),
    );
    let piece = prop_oneof![
        any_frame().prop_map(text),
        any_frame().prop_map(|frame| text(frame).to_ascii_lowercase()),
        damaged.prop_map(|(frame, at, cut, added)| {
            let mut text = text(frame);
            let at = at.index(text.len());
            text.splice(at..text.len().min(at + cut), added);
            text
        }),
        vec(character(), 0..30),
        vec(any::<u8>(), 0..200),
    ];
    vec(piece, 0..12).prop_map(|pieces| pieces.concat())
}

/// The frames in `bytes`, found by splitting at each `$` and `#`.
pub(crate) fn well_formed_frames(bytes: &[u8]) -> Vec<Frame> {
    let parse = |candidate: &[u8]| {
        let body = &candidate[..candidate.iter().position(|&byte| byte == b'#')?];
        let digits = body.iter().map(|&byte| char::from(byte).to_digit(16));
        let digits: Vec<u32> = digits.collect::<Option<_>>()?;
        let number = |digits: &[u32]| digits.iter().fold(0, |sum, digit| sum * 16 + digit);
        let (id, [len @ 0..=8, data @ ..]) = digits.split_at_checked(7)? else {
            return None;
        };
        let bytes: Vec<u8> = data.chunks(2).map(|pair| number(pair) as u8).collect();
        (data.len() == 2 * *len as usize).then(|| frame(number(id), &bytes))
    };
    bytes
        .split(|&byte| byte == b'$')
        .skip(1)
        .filter_map(parse)
        .collect()
}

fn decode_bytewise(bytes: &[u8]) -> Vec<Result<Frame, Dropped>> {
    let mut decoder = Decoder::new();
    let mut results: Vec<_> = bytes
        .iter()
        .filter_map(|&byte| decoder.push(byte))
        .collect();
    results.extend(decoder.reset().map(Err));
    results
}

fn field() -> impl Strategy<Value = Field> {
    use Field::{Bytes, F32, F64, I8, I16, I32, Skip, U8, U16, U32};
    let count = || prop_oneof![9 => 0..12_u8, 1 => any::<u8>()];
    prop_oneof![
        6 => select(&[U8, I8, U16, I16, U32, I32, F32, F64][..]),
        2 => count().prop_map(Skip),
        1 => count().prop_map(Bytes),
    ]
}

fn rule() -> impl Strategy<Value = Rule> {
    (vec(field(), 0..11), any::<bool>()).prop_filter_map("refused", |(fields, binary)| {
        let text = Rule::text(b'$', &fields, b'\n');
        if binary { Rule::binary(&fields) } else { text }.ok()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 512,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn mode_1_text_is_as_the_manual_describes(frame in any_frame()) {
        prop_assert_eq!(mode1::encode(&frame).unwrap().to_vec(), text(frame));
    }

    #[test]
    fn mode_1_finds_exactly_the_well_formed_frames(bytes in stream()) {
        let found: Vec<_> = decode_bytewise(&bytes).into_iter().flatten().collect();
        prop_assert_eq!(found, well_formed_frames(&bytes));
    }

    #[test]
    fn mode_1_accounts_for_every_byte(bytes in stream()) {
        let sizes: Vec<_> = (decode_bytewise(&bytes).into_iter())
            .map(|result| result.map_or_else(|dropped| dropped.bytes, |frame| text(frame).len()))
            .collect();
        prop_assert!(sizes.iter().all(|size| (1..=64).contains(size)));
        prop_assert_eq!(sizes.iter().sum::<usize>(), bytes.len());
    }

    #[test]
    fn mode_1_gives_the_same_for_any_chunking(bytes in stream(), cuts in vec(any::<Index>(), 0..40)) {
        let mut ends: Vec<_> = cuts.iter().map(|cut| cut.index(bytes.len() + 1)).collect();
        ends.extend([0, bytes.len()]);
        ends.sort_unstable();
        let (mut decoder, mut results) = (Decoder::new(), Vec::new());
        for pair in ends.windows(2) {
            let mut chunk = &bytes[pair[0]..pair[1]];
            results.extend(std::iter::from_fn(|| decoder.decode(&mut chunk)));
            prop_assert!(chunk.is_empty());
        }
        results.extend(decoder.reset().map(Err));
        prop_assert_eq!(results, decode_bytewise(&bytes));
    }

    #[test]
    fn a_datagram_is_a_frame_only_if_each_field_fits(
        raw in prop_oneof![0..0x1000_u32, 0..=MAX_ID, any::<u32>()],
        dlc in prop_oneof![0..10_u8, any::<u8>()],
        data: [u8; 8],
        ticks: u32,
    ) {
        let datagram = [&raw.to_be_bytes()[..], &[dlc], &data, &ticks.to_be_bytes()].concat();
        let expected = (raw <= MAX_ID && dlc <= 8).then(|| (frame(raw, &data[..dlc.into()]), ticks));
        let decoded = udp::decode(&datagram).map(|(frame, timestamp)| (frame, timestamp.ticks()));
        prop_assert_eq!(decoded.ok(), expected);
        if let Some((frame, _)) = expected {
            prop_assert_eq!(&*udp::encode(&frame).unwrap(), &datagram[..5 + usize::from(dlc)]);
        }
    }

    #[test]
    fn input_of_any_other_size_is_dropped(bytes in vec(0..3_u8, 0..24), width in 1..=24_u8) {
        prop_assert!(udp::decode(&bytes).is_err() || bytes.len() == 17);
        prop_assert_eq!(EncoderReading::decode(&bytes).is_ok(), bytes.len() == 6);
        prop_assert_eq!(SsiBits::new(width).unwrap().decode(&bytes).is_ok(), bytes.len() == 3);
    }

    #[test]
    fn an_ssi_value_is_its_low_bits(value in 0..1_u32 << 24, width in 1..=24_u8) {
        let decoded = SsiBits::new(width).unwrap().decode(&value.to_be_bytes()[1..]);
        prop_assert_eq!(decoded, Ok(value % (1 << width)));
    }

    #[test]
    fn speed_follows_the_manuals_formula(
        position: i32,
        change: i16,
        pulses in prop_oneof![1..20_u32, 1..10_000_u32, 1..=u32::MAX],
        rate in 1..=u16::MAX,
    ) {
        let data = [&position.to_be_bytes()[..], &change.to_be_bytes()].concat();
        let reading = EncoderReading::decode(&data).unwrap();
        prop_assert_eq!((reading.position(), reading.change()), (position, change));
        for (speed, scale) in [(reading.rpm(pulses, rate), 1), (reading.millirpm(pulses, rate), 1000)] {
            let counts = i128::from(pulses) * 4;
            let exact = i128::from(change) * i128::from(rate) * 60 * scale;
            prop_assert!((i128::from(speed.unwrap()) * counts - exact).abs() * 2 <= counts);
        }
    }

    #[test]
    fn a_record_is_always_the_latest_frames_in_order(
        rule in rule(),
        junk in vec((0..10_u32, vec(any::<u8>(), 0..=8)), 0..20),
        fill: [u8; 8],
    ) {
        let count = rule.frame_count() as u32;
        let mut frames: Vec<_> = junk.iter().map(|(part, data)| frame(0x123 + part, data)).collect();
        // Then two records for each size that the last frame can have, so that one size fits.
        for len in (1..=8).flat_map(|len| [len; 2]) {
            frames.extend((1..count).map(|part| frame(0x122 + part, &fill)));
            frames.push(frame(0x122 + count, &fill[..len]));
        }

        let ids: Vec<_> = (0..count).map(|part| id(0x123 + part)).collect();
        let mut collector = Collector::new(&rule, ids[0], ByteOrder::BigEndian).unwrap();
        let (mut seen, mut records) = (Vec::new(), 0);
        for frame in frames {
            seen.extend(ids.contains(&frame.id()).then_some(frame));
            if let Ok(Some(record)) = collector.push(&frame) {
                let latest = &seen[seen.len() - ids.len()..];
                prop_assert!(latest.iter().map(Frame::id).eq(ids.iter().copied()));
                prop_assert!(latest.iter().flat_map(Frame::data).eq(record.as_bytes()));
                prop_assert!((1..=8).contains(&record.values().count()));
                records += 1;
            }
        }
        prop_assert!(records > 0);
    }
}

#[test]
fn a_frame_is_extended_by_its_identifiers_type_and_not_its_value() {
    for (id, is_extended) in [
        (id(0x7FF), false),
        (extended(0x7FF), true),
        (id(0x800), true),
    ] {
        let frame = Frame::new(id, &[]).unwrap();
        assert_eq!(embedded_can::Frame::is_extended(&frame), is_extended);
    }
}
