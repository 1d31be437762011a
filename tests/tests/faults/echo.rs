//! Transceivers that receive what they send.

use fieldwire_serial::Error;
use fieldwire_sim::serial::Quirks;
use fieldwire_tests::bench::{LATENCY, Setup};
use fieldwire_tests::dialogue::{Dialogue, UNIT, call, refusal};
use fieldwire_tests::frames::{flipped, hex, modbus};
use fieldwire_tests::ms;
use modbus_rtu_core::protocol::{ReadRegisters, WriteMultiple};
use modbus_rtu_core::{Exception, ProtocolError, UnitId};

/// Echo is declared, and the test plays it.
fn declared() -> Setup {
    Setup::new().config(|config| config.echo(true))
}

fn not_mirrored() -> impl Iterator<Item = Dialogue> {
    Dialogue::all().into_iter().filter(|d| !d.is_mirrored())
}

/// A request whose first two bytes are the same.
fn read_of_unit_3() -> Dialogue {
    Dialogue {
        name: "Modbus 03 to unit 3",
        call: |host| {
            let command = ReadRegisters::<2>::holding(UnitId::new(3).unwrap(), 0x04B0, 2);
            call(host, command.unwrap())
        },
        request: hex("03 03 04 B0 00 02 C5 3E"),
        reply: modbus(3, &hex("03 04 01 6D 00 FA")),
        ..Dialogue::modbus_read()
    }
}

/// A write whose byte count and first data byte are the CRC of its reply.
fn write_that_starts_with_its_reply() -> Dialogue {
    Dialogue {
        name: "Modbus 10 that starts with its reply",
        call: |host| {
            let command = WriteMultiple::<1>::registers(UNIT, 0x0810, &[0x6C00]);
            call(host, command.unwrap())
        },
        request: modbus(1, &hex("10 08 10 00 01 02 6C 00")),
        reply: modbus(1, &hex("10 08 10 00 01")),
        ..Dialogue::modbus_write_multiple()
    }
}

#[test]
fn a_declared_echo_is_dropped() {
    Setup::new().echo(true).and_longest().each(|bench, d| {
        bench.assert_finds_reply_in(&d.reply);
        bench.assert_finds_reply_in(&d.reply);
    });
}

#[test]
fn a_declared_echo_may_be_split_anywhere() {
    declared().each(|bench, d| {
        for cut in 0..=d.request.len() {
            let (first, rest) = d.request.split_at(cut);
            bench.script(ms(1), &[first]);
            let rest = [rest, &d.reply].concat();
            bench.line.inject_after_request(ms(20), &rest);
            bench.assert_right();
        }
    });
}

#[test]
fn a_declared_echo_may_stand_between_glitches() {
    declared().each(|bench, d| {
        for glitch in [[0x00], [0xFF]] {
            let bytes = [&glitch, &d.request[..], &glitch, &d.reply, &glitch].concat();
            bench.assert_finds_reply_in(&bytes);
        }
    });
}

#[test]
fn a_declared_echo_alone_is_a_timeout_even_where_it_looks_like_success() {
    Setup::new().echo(true).each(|bench, _| {
        for after in ["", "00", "FF"] {
            assert_eq!(bench.hear(&hex(after)), Err(Error::Timeout));
            bench.assert_recovers();
        }
    });
}

#[test]
fn a_refusal_or_damage_behind_a_declared_echo_is_reported_as_such() {
    let setup = Setup::new().echo(true);
    setup
        .only([Dialogue::modbus_write_single()])
        .each(|bench, d| {
            let failure = ProtocolError::Exception(Exception::DEVICE_FAILURE);
            assert_eq!(bench.hear(&modbus(1, &[0x86, 4])), refusal(failure));
            assert_eq!(bench.hear(&flipped(&d.reply, 20)), Err(Error::Damaged));
        });
}

#[test]
fn a_declared_echo_that_is_missing_or_damaged_is_named() {
    declared().only(not_mirrored()).each(|bench, d| {
        assert_eq!(bench.hear(&d.reply), Err(Error::MissingEcho));
        for byte in 0..d.request.len() {
            let bytes = [flipped(&d.request, 8 * byte + 4), d.reply.clone()].concat();
            assert_eq!(bench.hear(&bytes), Err(Error::MissingEcho));
        }
        bench.assert_finds_reply_in(&[&d.request[..], &d.reply].concat());
    });
}

#[test]
fn an_undeclared_echo_is_named_whatever_follows() {
    let setup = Setup::new().port(Quirks::echo).only(not_mirrored());
    setup.and_longest().each(|bench, d| {
        // With `00`, the echo of the Modbus read is a valid reply.
        for after in [&[][..], &[0x00], &[0xFF], &[0x00, 0x00], &d.reply] {
            assert_eq!(bench.hear(after), Err(Error::UnexpectedEcho));
        }
    });
}

#[test]
fn an_undeclared_echo_is_named_behind_a_glitch_or_in_pieces() {
    Setup::new().only(not_mirrored()).each(|bench, d| {
        let bytes = [&[0x00], &d.request[..], &[0x00]].concat();
        for cut in 0..=bytes.len() {
            bench.script(ms(1), &[&bytes[..cut]]);
            bench.line.inject_after_request(ms(20), &bytes[cut..]);
            assert_eq!(bench.ask(), Err(Error::UnexpectedEcho));
        }
        bench.assert_recovers();
    });
}

#[test]
fn an_undeclared_echo_is_named_behind_any_stray_byte() {
    let setup = Setup::new().config(|config| config.timeout_ms(15).recovery_ms(3));
    setup
        .only([Dialogue::modbus_read(), read_of_unit_3()])
        .each(|bench, d| {
            for stray in 0..=255 {
                let bytes = [&[stray], &d.request[..], &[0x00]].concat();
                assert_eq!(bench.hear(&bytes), Err(Error::UnexpectedEcho));
            }
        });
}

#[test]
fn a_declared_echo_is_found_behind_any_stray_byte() {
    declared()
        .only([Dialogue::modbus_read(), read_of_unit_3()])
        .each(|bench, d| {
            for stray in 0..=255 {
                bench.assert_finds_reply_in(&[&[stray], &d.request[..], &d.reply].concat());
            }
        });
}

#[test]
fn an_undeclared_echo_behind_a_false_start_is_never_a_value() {
    let setup = Setup::new().only(not_mirrored().chain([read_of_unit_3()]));
    setup.each(|bench, d| {
        for len in 1..d.request.len() {
            let answer = bench.hear(&[&d.request[..len], &d.request, &[0x00]].concat());
            assert!(
                matches!(answer, Err(Error::UnexpectedEcho | Error::Damaged)),
                "{answer:?}"
            );
        }
    });
}

#[test]
fn the_start_of_an_echo_is_not_taken_for_the_reply_that_it_equals() {
    let setup = Setup::new().only([write_that_starts_with_its_reply()]);
    setup.each(|bench, d| {
        assert!(d.request.starts_with(&d.reply));
        assert_eq!(bench.hear(&d.request), Err(Error::UnexpectedEcho));
        bench.assert_recovers();
    });
}

#[test]
fn a_reply_that_equals_the_start_of_its_request_survives_a_glitch_after_it() {
    let setup = Setup::new().only([write_that_starts_with_its_reply()]);
    setup.each(|bench, d| {
        for glitch in [0xFF, 0x00] {
            bench.script(LATENCY, &[&[&d.reply[..], &[glitch]].concat()]);
            bench.assert_right();
        }
    });
}

/// The limit that the documentation states: no master can see this.
#[test]
fn an_undeclared_echo_of_function_06_looks_like_success() {
    let setup = Setup::new().port(Quirks::echo);
    setup
        .only([Dialogue::modbus_write_single()])
        .each(|bench, _| bench.assert_right());
}
