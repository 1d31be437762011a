//! A reply that has changed on its way.

use fieldwire_serial::Error;
use fieldwire_tests::bench::{Bench, Setup};
use fieldwire_tests::dialogue::Dialogue;
use fieldwire_tests::frames::{flipped, hex, sum};

/// A short timeout, because every case waits for it.
fn setup() -> Setup {
    Setup::new().config(|config| config.timeout_ms(8).recovery_ms(3))
}

#[track_caller]
fn assert_damaged(bench: &mut Bench, bytes: &[u8]) {
    assert_eq!(bench.hear(bytes), Err(Error::Damaged));
    bench.assert_recovers();
}

#[test]
fn any_flipped_bit_is_damage_and_not_silence() {
    setup().each(|bench, d| {
        for bit in 0..8 * d.reply.len() {
            assert_damaged(bench, &flipped(&d.reply, bit));
        }
    });
}

#[test]
fn a_reply_that_stops_anywhere_is_damaged() {
    setup().each(|bench, d| {
        for len in 1..d.reply.len() {
            assert_damaged(bench, &d.reply[..len]);
        }
    });
}

#[test]
fn a_reply_that_lacks_any_byte_is_damaged() {
    setup().each(|bench, d| {
        for lost in 0..d.reply.len() {
            let short = [&d.reply[..lost], &d.reply[lost + 1..]].concat();
            assert_damaged(bench, &short);
            assert_damaged(bench, &[&short[..], &[0x00]].concat());
        }
    });
}

#[test]
fn a_byte_inserted_anywhere_is_damage() {
    setup().each(|bench, d| {
        for at in 1..d.reply.len() {
            for byte in [0x00, 0xFF] {
                assert_damaged(bench, &[&d.reply[..at], &[byte], &d.reply[at..]].concat());
            }
        }
    });
}

#[test]
fn a_damaged_exception_is_no_exception() {
    setup().only([Dialogue::modbus_read()]).each(|bench, _| {
        for bit in 0..40 {
            assert_damaged(bench, &flipped(&hex("01 83 02 C0 F1"), bit));
        }
    });
}

#[test]
fn each_fixed_byte_of_a_thermoblock_reply_is_checked_beside_the_sum() {
    setup()
        .only([Dialogue::thermoblock_read()])
        .each(|bench, d| {
            for fixed in [0, 1, 7] {
                for bit in 0..8 {
                    let mut reply = flipped(&d.reply, 8 * fixed + bit);
                    reply[6] = sum(&reply[..6]);
                    assert_damaged(bench, &reply);
                }
            }
        });
}

#[test]
fn a_thermoblock_reply_may_hold_its_own_start_and_end_bytes() {
    setup()
        .only([Dialogue::thermoblock_read()])
        .each(|bench, _| {
            let replies = [
                ("16 04 16 04 16 04 4E 9C", [0x1604, 0x1604]),
                ("16 04 00 9C 16 D0 9C 9C", [0x009C, 0x16D0]),
            ];
            for (reply, values) in replies {
                assert_eq!(bench.hear(&hex(reply)), Ok(values.into()));
            }
        });
}
