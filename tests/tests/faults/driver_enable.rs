//! The transceiver's direction. The simulator fails a test whose pin is low under a byte of the
//! request, or still high when the reply starts.

use embedded_hal::digital::{ErrorKind, ErrorType, OutputPin};
use fieldwire_serial::{Character, Config, Error};
use fieldwire_sim::serial::{DriverEnable, Flush, Line, PortFault};
use fieldwire_sim::{Clock, Rule};
use fieldwire_tests::bench::{BAUD_RATE, LATENCY, Setup, TIMEOUT};
use fieldwire_tests::dialogue::Dialogue;
use fieldwire_tests::host::{FrontEnd, Host};
use thermoblock::protocol::uart::ReadTemperatures;

fn timed(baud_rate: u32, flush: Flush) -> Setup {
    Setup::at(baud_rate)
        .config(|config| config.timed_hold(Character::TenBits))
        .port(|port| port.flush(flush))
}

#[test]
fn an_honest_flush_adds_no_hold() {
    for baud_rate in [9_600, 115_200] {
        Setup::at(baud_rate).and_longest().each(|bench, d| {
            bench.script(bench.character / 3, &[&d.reply]);
            bench.assert_right();
        });
    }
}

#[test]
fn an_early_flush_cuts_the_request_short_without_a_timed_hold() {
    let setup = Setup::new().port(|port| port.flush(Flush::ShiftRegister));
    setup.each(|bench, d| {
        bench.clock.tolerate(Rule::DriverEnable);
        assert_eq!(bench.hear(&d.reply), Err(Error::Timeout));
        assert_eq!(bench.clock.take_violations()[0].rule, Rule::DriverEnable);
    });
}

#[test]
fn a_timed_hold_covers_the_request_and_ends_within_a_character() {
    for baud_rate in [9_600, 19_200, 115_200] {
        for flush in [Flush::Honest, Flush::ShiftRegister, Flush::Immediate] {
            for (fifo, echo) in [(1, false), (32, false), (32, true), (1_024, false)] {
                let setup = timed(baud_rate, flush).echo(echo);
                setup.port(|port| port.tx_fifo(fifo)).each(|bench, d| {
                    bench.script(bench.character, &[&d.reply]);
                    bench.assert_right();
                    assert_eq!(bench.requests().len(), 1);
                });
            }
        }
    }
}

#[test]
fn a_timed_hold_does_not_drift_over_the_longest_request() {
    for baud_rate in [9_600, 19_200, 115_200] {
        for fifo in [1, 32, 1_024] {
            let setup = timed(baud_rate, Flush::Immediate).port(|port| port.tx_fifo(fifo));
            setup
                .only([Dialogue::modbus_longest_write()])
                .each(|bench, d| {
                    bench.script(bench.character, &[&d.reply]);
                    bench.assert_right();
                });
        }
    }
}

#[test]
fn a_timed_hold_covers_a_request_that_the_port_took_late() {
    let setup = timed(BAUD_RATE, Flush::Immediate).only([Dialogue::modbus_read()]);
    setup.each(|bench, d| {
        for taken in [0, 4, 7] {
            for _ in 0..1_000 {
                bench.line.fail_once(PortFault::WriteZero, taken);
            }
            bench.script(LATENCY, &[&d.reply]);
            // A pause of this length can cut the request in two, but never goes undriven.
            let answer = bench.ask();
            assert!(answer.is_err() || answer == Ok(d.values.clone()));
            bench.assert_recovers();
        }
    });
}

#[test]
fn a_timed_hold_of_eleven_bits_is_a_tenth_longer() {
    let setup = Setup::new().config(|config| config.timed_hold(Character::ElevenBits));
    setup.only([Dialogue::modbus_read()]).each(|bench, d| {
        assert_eq!(bench.ask(), Err(Error::Timeout));
        let held = bench.clock.now() - bench.requests()[0].start;
        assert!(held >= bench.allowance(&d.request) + TIMEOUT + bench.allowance(&d.reply));
    });
}

#[test]
fn with_a_timed_hold_the_timeout_counts_from_the_real_end_of_the_request() {
    timed(BAUD_RATE, Flush::Immediate)
        .and_longest()
        .each(|bench, d| {
            bench.script(TIMEOUT, &[&d.reply]);
            bench.assert_right();
        });
}

/// A pin that cannot be switched to one of its levels.
struct Broken {
    pin: DriverEnable,
    fails_to_rise: bool,
}

impl ErrorType for Broken {
    type Error = ErrorKind;
}

impl OutputPin for Broken {
    fn set_low(&mut self) -> Result<(), ErrorKind> {
        let done = self.fails_to_rise && self.pin.set_low().is_ok();
        done.then_some(()).ok_or(ErrorKind::Other)
    }

    fn set_high(&mut self) -> Result<(), ErrorKind> {
        let done = !self.fails_to_rise && self.pin.set_high().is_ok();
        done.then_some(()).ok_or(ErrorKind::Other)
    }
}

#[test]
fn a_pin_that_fails_is_named() {
    for front_end in FrontEnd::ALL {
        for fails_to_rise in [true, false] {
            let clock = Clock::new();
            let line = Line::rs485(&clock, BAUD_RATE);
            let pin = line.driver_enable();
            let hardware = (line.port(), Broken { pin, fails_to_rise });
            let mut host = Host::new(
                front_end,
                &clock,
                hardware,
                BAUD_RATE,
                Config::new(BAUD_RATE),
            );
            assert_eq!(host.execute(ReadTemperatures), Err(Error::DriverEnable));
            assert_eq!(line.take_log().is_empty(), fails_to_rise, "{front_end:?}");
        }
    }
}

#[test]
fn a_pin_that_is_handed_over_high_lets_go_of_the_bus() {
    for front_end in FrontEnd::ALL {
        let clock = Clock::new();
        let line = Line::rs485(&clock, BAUD_RATE);
        let mut pin = line.driver_enable();
        pin.set_high().unwrap();
        let hardware = (line.port(), pin.clone());
        let _host = Host::new(
            front_end,
            &clock,
            hardware,
            BAUD_RATE,
            Config::new(BAUD_RATE),
        );
        assert!(!pin.is_high(), "{front_end:?}");
    }
}
