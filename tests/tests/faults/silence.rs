//! The silence before each request.

use std::time::Duration;

use fieldwire_tests::bench::{BAUD_RATE, Bench, RECOVERY, Setup};
use fieldwire_tests::dialogue::Dialogue;
use fieldwire_tests::{ms, silence};

/// Makes two calls, and gives the time from the first's reply to the second's request.
fn pause_between_calls(bench: &mut Bench) -> Duration {
    bench.assert_recovers();
    let reply_end = bench.log.last().unwrap().end;
    bench.assert_recovers();
    bench.requests()[0].start - reply_end
}

#[test]
fn it_is_three_and_a_half_characters_and_at_least_1750_us() {
    for baud_rate in [1_200, 9_600, 19_200, 22_000, 38_400, 115_200, 921_600] {
        Setup::at(baud_rate).each(|bench, _| {
            let (pause, least) = (pause_between_calls(bench), silence(baud_rate));
            assert!(
                (least..=least + bench.character).contains(&pause),
                "{pause:?}"
            );
        });
    }
}

#[test]
fn the_first_request_waits_too() {
    Setup::new().each(|bench, _| {
        bench.assert_recovers();
        assert!(bench.requests()[0].start >= silence(BAUD_RATE));
    });
}

#[test]
fn a_user_can_lengthen_it_but_not_shorten_it() {
    for (wanted_ms, least) in [(0, silence(BAUD_RATE)), (20, ms(20))] {
        let setup = Setup::new().config(|config| config.silence_ms(wanted_ms));
        setup.each(|bench, _| {
            let pause = pause_between_calls(bench);
            assert!(
                (least..=least + bench.character).contains(&pause),
                "{pause:?}"
            );
        });
    }
}

#[test]
fn a_byte_at_any_moment_starts_it_again() {
    Setup::new()
        .only([Dialogue::modbus_read()])
        .each(|bench, _| {
            for byte in [0x00, 0x55, 0xFF] {
                // A byte that has not ended when the silence does is one that no UART has seen.
                let latest = silence(BAUD_RATE) - bench.character;
                for step in 0..20 {
                    let start = bench.clock.now() + latest * step / 20;
                    bench.line.inject_at(start, &[byte]);
                    bench.assert_recovers();
                    let pause = bench.requests()[0].start - (start + bench.character);
                    assert!(pause >= silence(BAUD_RATE), "{pause:?}");
                }
            }
        });
}

#[test]
fn a_byte_at_the_end_of_the_recovery_time_starts_it_too() {
    Setup::new().each(|bench, _| {
        assert!(bench.ask().is_err());
        let end = bench.clock.now() + RECOVERY - bench.character;
        bench.line.inject_at(end - bench.character, &[0x00]);
        bench.assert_recovers();
        assert!(bench.requests()[0].start >= end + silence(BAUD_RATE));
    });
}

#[test]
fn a_burst_that_is_shorter_than_the_timeout_is_waited_out() {
    Setup::new().each(|bench, _| {
        bench.line.inject(&[0x55; 80]);
        bench.assert_recovers();
        assert!(bench.requests()[0].start >= bench.character * 80 + silence(BAUD_RATE));
    });
}

#[test]
fn it_is_kept_after_a_failure_with_no_recovery_time() {
    Setup::new()
        .config(|config| config.recovery_ms(0))
        .each(|bench, _| {
            assert!(bench.ask().is_err());
            let failed = bench.clock.now();
            bench.assert_recovers();
            assert!(bench.requests()[0].start >= failed + silence(BAUD_RATE));
        });
}
