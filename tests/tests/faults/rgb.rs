//! What is special to the RGB controller's frames: a weak sum, and NAKs.

use fieldwire_serial::Error;
use fieldwire_tests::bench::{LATENCY, Setup};
use fieldwire_tests::dialogue::{Dialogue, refusal};
use fieldwire_tests::frames::{ACK, NAK, flipped, rgb, sum};
use rgb_ctrl::{Nak, ProtocolError};

fn setup(retries: u8) -> Setup {
    Setup::new()
        .config(|config| config.timeout_ms(8).recovery_ms(3).retries(retries))
        .only([Dialogue::rgb_read(), Dialogue::rgb_write()])
}

fn nak(dialogue: &Dialogue, code: u8) -> Vec<u8> {
    rgb(NAK, dialogue.request[3], &[code])
}

fn with_right_sum(mut frame: Vec<u8>) -> Vec<u8> {
    frame.pop();
    frame.push(sum(&frame));
    frame
}

#[test]
fn data_may_be_full_of_headers_tails_and_whole_frames() {
    setup(0).only([Dialogue::rgb_read()]).each(|bench, d| {
        let patterns = [
            vec![0x03],
            vec![0x06],
            vec![0x15],
            vec![0x00, 0x03],
            vec![0x03, 0x06, 0x15],
            vec![0x06, 0x00, 0x00, 0x00, 0x11],
            nak(d, 3),
            rgb(ACK, 0, &[0]),
        ];
        for pattern in patterns {
            for skip in 0..pattern.len() {
                let data: Vec<u8> = pattern
                    .iter()
                    .cycle()
                    .skip(skip)
                    .take(17)
                    .copied()
                    .collect();
                let (words, flags) = data.split_at(14);
                let words = words
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&w| i16::from_be_bytes(w).into());
                let values: Vec<i32> = words.chain(flags.iter().map(|&b| b.into())).collect();
                for before in [&[][..], &[0x06], &[0x15], &[0x03]] {
                    let bytes = [before, &rgb(ACK, 0, &data)].concat();
                    assert_eq!(bench.hear(&bytes), Ok(values.clone()));
                }
            }
        }
    });
}

#[test]
fn each_fixed_byte_is_checked_beside_the_sum() {
    setup(0).each(|bench, d| {
        for frame in [d.reply.clone(), nak(d, 3)] {
            let len = frame.len();
            // Header, command, size, reserved and tail; and the 0 that acknowledges a write.
            let mut fixed = vec![0, 3, 4, len - 3, len - 2];
            fixed.extend((frame[0] == ACK && len == 9).then_some(5));
            for bit in fixed.into_iter().flat_map(|byte| 8 * byte..8 * byte + 8) {
                let changed = with_right_sum(flipped(&frame, bit));
                assert_eq!(bench.hear(&changed), Err(Error::Damaged));
            }
        }
        bench.assert_recovers();
    });
}

#[test]
fn station_and_id_may_be_anything() {
    setup(0).each(|bench, d| {
        for pair in [[0x01, 0x02], [0x06, 0x15], [0x03, 0x03], [0xFF, 0xFF]] {
            let mut reply = d.reply.clone();
            reply[1..3].copy_from_slice(&pair);
            bench.assert_finds_reply_in(&with_right_sum(reply));
        }
    });
}

#[test]
fn every_nak_is_reported_at_once_with_its_code() {
    setup(0).each(|bench, d| {
        for code in 0..=255 {
            let expected = refusal(ProtocolError::Nak(Nak::from_code(code)));
            assert_eq!(bench.hear(&[&[0x00], &nak(d, code)[..]].concat()), expected);
            bench.assert_prompt(10);
        }
        bench.assert_recovers();
    });
}

#[test]
fn a_checksum_or_frame_nak_is_retried() {
    for echo in [false, true] {
        setup(3).echo(echo).each(|bench, d| {
            bench.script(LATENCY, &[&nak(d, 1), &nak(d, 2), &d.reply]);
            bench.assert_right();
            assert_eq!(bench.requests().len(), 3);
        });
    }
}

#[test]
fn the_last_nak_is_the_error_when_no_retry_is_left() {
    setup(1).each(|bench, d| {
        bench.script(LATENCY, &[&nak(d, 1), &nak(d, 2), &d.reply]);
        assert_eq!(bench.ask(), refusal(ProtocolError::Nak(Nak::FRAME)));
        assert_eq!(bench.requests().len(), 2);
    });
}

#[test]
fn any_other_nak_is_not_retried() {
    setup(3).each(|bench, d| {
        for code in [0, 3, 4, 0xFF] {
            let expected = refusal(ProtocolError::Nak(Nak::from_code(code)));
            assert_eq!(bench.hear(&nak(d, code)), expected);
            assert_eq!(bench.requests().len(), 1);
        }
    });
}
