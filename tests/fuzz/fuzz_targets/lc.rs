//! The LC converters' text, datagrams, positions and collected records, against the manual.

#![no_main]

use lc_gateway::collect::{ByteOrder, Collector, Field, Rule};
use lc_gateway::protocol::{mode1, udp};
use lc_gateway::{EncoderReading, ExtendedId, Frame, Id, SsiBits, StandardId};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    text(input);
    datagram(input);
    positions(input);
    records(input);
});

/// On a converter, the value decides the type of an identifier.
fn frame(id: u32, data: &[u8]) -> Option<Frame> {
    let id: Id = match id {
        ..=0x7FF => StandardId::new(id as u16)?.into(),
        _ => ExtendedId::new(id)?.into(),
    };
    Frame::new(id, data)
}

fn number(bytes: &[u8]) -> u32 {
    bytes
        .iter()
        .fold(0, |number, &byte| number << 8 | u32::from(byte))
}

/// The frame in what follows a `$`: seven digits, a length digit, the data and `#`.
fn spelled(text: &[u8]) -> Option<Frame> {
    let end = text.iter().position(|&byte| byte == b'#')?;
    let digits = text[..end]
        .iter()
        .map(|&byte| char::from(byte).to_digit(16));
    let digits: Vec<u32> = digits.collect::<Option<_>>()?;
    let value = |digits: &[u32]| digits.iter().fold(0, |value, digit| 16 * value + digit);
    let (head, data) = digits.split_at_checked(8)?;
    let bytes: Vec<u8> = data.chunks(2).map(|pair| value(pair) as u8).collect();
    frame(value(&head[..7]), &bytes).filter(|_| data.len() == 2 * head[7] as usize)
}

/// Exactly the well-formed frames come out, every byte is accounted for, and cuts do not matter.
fn text(input: &[u8]) {
    let mut decoder = mode1::Decoder::new();
    let mut results: Vec<_> = input
        .iter()
        .filter_map(|&byte| decoder.push(byte))
        .collect();

    let (mut chunked, mut again) = (mode1::Decoder::new(), Vec::new());
    for mut chunk in input.chunks(1 + input.len() % 7) {
        again.extend(std::iter::from_fn(|| chunked.decode(&mut chunk)));
    }
    assert_eq!(again, results);

    let expected = input
        .split(|&byte| byte == b'$')
        .skip(1)
        .filter_map(spelled);
    assert!(results.iter().flatten().copied().eq(expected));

    results.extend(decoder.reset().map(Err));
    let lengths = results.iter().map(|result| match result {
        Ok(frame) => mode1::encode(frame).unwrap().len(),
        Err(dropped) => dropped.bytes,
    });
    assert_eq!(lengths.sum::<usize>(), input.len());
}

fn datagram(input: &[u8]) {
    let expected = (input.len() == 17 && input[4] <= 8).then(|| {
        let frame = frame(number(&input[..4]), &input[5..][..input[4].into()])?;
        Some((frame, number(&input[13..])))
    });
    let decoded = udp::decode(input).map(|(frame, timestamp)| (frame, timestamp.ticks()));
    assert_eq!(decoded.ok(), expected.flatten());
}

fn positions(input: &[u8]) {
    let [argument, data @ ..] = input else { return };
    if let Some(bits) = SsiBits::new(*argument) {
        let expected = (data.len() == 3).then(|| number(data) % (1 << argument));
        assert_eq!(bits.decode(data).ok(), expected);
    }

    let reading = EncoderReading::decode(data);
    assert_eq!(reading.is_ok(), data.len() == 6);
    if let Ok(reading) = reading {
        let (position, change) = (number(&data[..4]) as i32, number(&data[4..]) as i16);
        assert_eq!((reading.position(), reading.change()), (position, change));
        // The position's bytes double as a number of pulses.
        let (pulses, rate_hz) = (position as u32, 257 * u16::from(*argument));
        let counts_a_minute = 60.0 * f64::from(change) * f64::from(rate_hz);
        let rpm = (counts_a_minute / 4.0 / f64::from(pulses)).round() as i64;
        assert_eq!(
            reading.rpm(pulses, rate_hz),
            (pulses > 0 && rate_hz > 0).then_some(rpm)
        );
    }
}

fn field(byte: u8) -> (Field, usize) {
    let count = byte / 10;
    match byte % 10 {
        0 => (Field::Skip(count), 0),
        1 => (Field::U8, 1),
        2 => (Field::I8, 1),
        3 => (Field::U16, 2),
        4 => (Field::I16, 2),
        5 => (Field::U32, 4),
        6 => (Field::I32, 4),
        7 => (Field::F32, 4),
        8 => (Field::F64, 8),
        _ => (Field::Bytes(count), count.into()),
    }
}

/// The input is a rule, and then frames. A record is the latest frames of its identifiers, in order.
fn records(input: &[u8]) -> Option<()> {
    const FIRST_ID: u32 = 0x100;
    let (&head, rest) = input.split_first()?;
    let (fields, mut rest) = rest.split_at_checked((head % 16).into())?;
    let (fields, widths): (Vec<_>, Vec<_>) = fields.iter().copied().map(field).unzip();
    let rule = match head & 0x10 {
        0 => Rule::binary(&fields),
        _ => Rule::text(b'$', &fields, b'\n'),
    };
    let order = [ByteOrder::BigEndian, ByteOrder::LittleEndian][usize::from(head >> 7)];
    let mut collector = Collector::new(&rule.ok()?, frame(FIRST_ID, &[])?.id(), order).ok()?;
    let len: usize = widths.iter().sum();
    let ids: Vec<u32> = (FIRST_ID..).take(len.div_ceil(8)).collect();

    let mut heard = Vec::new();
    while let [head, later @ ..] = rest {
        let (id, data);
        (id, (data, rest)) = (
            FIRST_ID - 1 + u32::from(head >> 4),
            later.split_at_checked((head % 16).min(8).into())?,
        );
        heard.extend(ids.contains(&id).then_some((id, data)));
        if let Ok(Some(record)) = collector.push(&frame(id, data)?) {
            let (their_ids, data): (Vec<_>, Vec<_>) =
                heard[heard.len() - ids.len()..].iter().copied().unzip();
            assert_eq!((&their_ids, record.as_bytes()), (&ids, &data.concat()[..]));
            assert_eq!(record.as_bytes().len(), len);
            assert_eq!(
                record.values().count(),
                widths.iter().filter(|&&width| width > 0).count()
            );
            heard.clear();
        }
    }
    Some(())
}
