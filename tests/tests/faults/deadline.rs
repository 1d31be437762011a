//! Silence, late replies and broadcasts.

use fieldwire_serial::{Config, Error};
use fieldwire_tests::bench::{BAUD_RATE, RECOVERY, Setup, TIMEOUT};
use fieldwire_tests::dialogue::Dialogue;
use fieldwire_tests::frames::{hex, modbus};
use fieldwire_tests::host::FrontEnd;
use fieldwire_tests::{ms, silence, us};
use modbus_rtu_core::UnitId;
use modbus_rtu_core::protocol::WriteSingle;

#[test]
fn a_timeout_counts_from_the_end_of_the_request() {
    for baud_rate in [2_400, 19_200, 115_200] {
        for echo in [false, true] {
            let setup = Setup::at(baud_rate).echo(echo);
            setup.and_longest().each(|bench, d| {
                assert_eq!(bench.ask(), Err(Error::Timeout));
                let latest = TIMEOUT + bench.allowance(&d.reply) + bench.character + us(300);
                let waited = bench.since_request();
                assert!((TIMEOUT..=latest).contains(&waited), "{waited:?}");
                bench.assert_recovers();
            });
        }
    }
}

#[test]
fn the_glitches_of_an_idle_line_are_a_timeout() {
    Setup::new().each(|bench, _| {
        for glitch in ["00", "FF", "00 FF 00"] {
            assert_eq!(bench.hear(&hex(glitch)), Err(Error::Timeout));
        }
    });
}

#[test]
fn a_reply_that_starts_at_the_timeout_is_taken_whole() {
    for baud_rate in [2_400, 19_200, 115_200] {
        Setup::at(baud_rate).and_longest().each(|bench, d| {
            bench.script(TIMEOUT, &[&d.reply]);
            bench.assert_right();
        });
    }
}

#[test]
fn a_late_reply_never_answers_the_next_call() {
    Setup::new().each(|bench, d| {
        let deadline = TIMEOUT + bench.allowance(&d.reply);
        for late in (1..RECOVERY.as_millis() as u64).step_by(2) {
            bench.script(deadline + ms(late), &[&d.stale]);
            assert_eq!(bench.ask(), Err(Error::Timeout));
            bench.assert_recovers();
        }
    });
}

#[test]
fn the_default_settings_drop_a_reply_that_is_20_ms_late() {
    let setup = Setup::new().config(|_| Config::new(BAUD_RATE));
    setup.each(|bench, d| {
        bench.script(ms(500) + bench.allowance(&d.reply) + ms(20), &[&d.stale]);
        assert_eq!(bench.ask(), Err(Error::Timeout));
        bench.assert_recovers();
    });
}

#[test]
fn a_reply_that_straddles_the_deadline_never_answers_the_next_call() {
    Setup::new().each(|bench, d| {
        let deadline = TIMEOUT + bench.allowance(&d.reply);
        bench.script(deadline - bench.character * 2, &[&d.stale]);
        assert_eq!(bench.ask(), Err(Error::Damaged));
        bench.assert_recovers();
    });
}

#[test]
fn a_late_reply_behind_noise_never_answers_the_next_call() {
    Setup::new().each(|bench, d| {
        bench.line.inject_after_request(TIMEOUT + ms(20), &d.stale);
        assert_eq!(bench.hear(&[0x55]), Err(Error::Damaged));
        bench.assert_recovers();
    });
}

#[test]
fn a_polled_line_counts_the_recovery_time_from_the_failure() {
    Setup::new().on(&[FrontEnd::Nb]).each(|bench, d| {
        for idle in [ms(0), RECOVERY / 2, RECOVERY * 3] {
            assert_eq!(bench.ask(), Err(Error::Timeout));
            let failed = bench.clock.now();
            bench.clock.advance(idle);
            bench.script(ms(1), &[&d.reply]);
            bench.assert_right();
            let quiet = bench.requests()[0].start - failed;
            let least = RECOVERY.max(idle + silence(BAUD_RATE));
            assert!((least..least + ms(1)).contains(&quiet), "{quiet:?}");
        }
    });
}

/// The limit that the documentation states: no master can see this.
#[test]
fn a_reply_later_than_the_recovery_time_passes_for_the_next() {
    Setup::new()
        .only([Dialogue::modbus_read()])
        .each(|bench, d| {
            bench.script(TIMEOUT + RECOVERY + ms(30), &[&d.reply]);
            assert_eq!(bench.ask(), Err(Error::Timeout));
            bench.assert_right();
        });
}

#[test]
fn a_reply_to_a_broadcast_never_reaches_the_next_call() {
    for echo in [false, true] {
        Setup::new().echo(echo).each(|bench, d| {
            for delay in [ms(1), ms(5), ms(20), RECOVERY - ms(1)] {
                bench.line.inject_after_request(delay, &d.stale);
                let broadcast = WriteSingle::register(UnitId::BROADCAST, 1, 3);
                assert_eq!(bench.run(|host| host.execute(broadcast)), Ok(()));
                bench.assert_recovers();
            }
        });
    }
}

#[test]
fn a_broadcast_is_sent_once_and_followed_by_the_turnaround() {
    for recovery_ms in [0, 30] {
        let setup = Setup::new().config(|config| config.recovery_ms(recovery_ms).retries(2));
        setup.only([Dialogue::modbus_read()]).each(|bench, _| {
            let broadcast = WriteSingle::register(UnitId::BROADCAST, 1, 3);
            assert_eq!(bench.run(|host| host.execute(broadcast)), Ok(()));
            let [sent] = bench.requests()[..] else {
                panic!("not one request");
            };
            assert_eq!(sent.bytes, modbus(0, &hex("06 00 01 00 03")));
            let (end, turnaround) = (sent.end, ms(recovery_ms.into()));
            assert!((turnaround..turnaround + ms(3)).contains(&bench.since_request()));

            bench.assert_recovers();
            assert!(bench.requests()[0].start >= end + silence(BAUD_RATE));
        });
    }
}
