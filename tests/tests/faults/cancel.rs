//! Futures that are dropped, and polled commands that are given up.

use fieldwire_serial::{Character, Error, nb::Line};
use fieldwire_sim::serial::{Flush, ScriptedDevice};
use fieldwire_sim::{Clock, Rule};
use fieldwire_tests::bench::{BAUD_RATE, LATENCY, Setup, TIMEOUT};
use fieldwire_tests::dialogue::Dialogue;
use fieldwire_tests::host::FrontEnd;
use fieldwire_tests::{ms, us};
use thermoblock::protocol::uart::ReadTemperatures;

/// Gives up a call after 0, 1, 2 … polls. The device answers it with something else.
fn give_up_at_every_poll(setup: Setup, latency: std::time::Duration, times: usize) {
    setup.on(&FrontEnd::CANCELLABLE).each(|bench, d| {
        // A request that is cut off leaves the port after driver-enable has fallen.
        bench.clock.tolerate(Rule::DriverEnable);
        bench.host.poll_interval = bench.character;
        for polls in 0.. {
            bench.script(latency, &[&d.stale]);
            bench.host.give_up_after = Some(polls);
            if bench.run(d.call).is_some() {
                assert!(polls > 5, "the call ended before it could be given up");
                break;
            }
            for _ in 1..times {
                bench.host.give_up_after = Some(1);
                assert_eq!(bench.run(d.call), None);
            }
            bench.assert_recovers();
        }
    });
}

#[test]
fn the_call_after_one_that_was_given_up_anywhere_is_right() {
    give_up_at_every_poll(Setup::new(), LATENCY, 1);
}

#[test]
fn that_holds_for_the_slowest_device_and_when_the_wait_is_given_up_too() {
    give_up_at_every_poll(Setup::new().only([Dialogue::modbus_read()]), TIMEOUT, 3);
}

#[test]
fn that_holds_with_echo_and_a_timed_hold() {
    let setup = Setup::new()
        .echo(true)
        .config(|config| config.timed_hold(Character::TenBits))
        .port(|port| port.flush(Flush::Immediate).tx_fifo(4));
    give_up_at_every_poll(setup, LATENCY, 1);
}

#[test]
fn starting_a_command_ends_the_one_before() {
    let d = Dialogue::thermoblock_read();
    let clock = Clock::new();
    clock.tolerate(Rule::DriverEnable);
    let wire = fieldwire_sim::serial::Line::rs485(&clock, BAUD_RATE);
    let device = wire.attach(ScriptedDevice::new(BAUD_RATE));
    device.with(|device| device.answer_to(&d.request, LATENCY, &d.reply));
    let pin = wire.driver_enable();
    let config = fieldwire_serial::Config::new(BAUD_RATE).timeout_ms(20);
    let mut line = Line::new(wire.port(), config).with_driver_enable(pin.clone());
    let ended = Err(nb::Error::Other(Error::Ended));

    let mut first = line.start(ReadTemperatures);
    while !pin.is_high() {
        assert_eq!(
            line.poll(&mut first, clock.now_us()),
            Err(nb::Error::WouldBlock)
        );
        clock.advance(us(100));
    }
    let mut second = line.start(ReadTemperatures);
    assert!(!pin.is_high());
    assert_eq!(line.poll(&mut first, clock.now_us()), ended);

    let both = nb::block!({
        clock.advance(us(100));
        line.poll(&mut second, clock.now_us())
    });
    assert_eq!(both.unwrap().object.centi_celsius(), d.values[0]);
    assert_eq!(line.poll(&mut second, clock.now_us()), ended);

    let mut third = line.start(ReadTemperatures);
    while !pin.is_high() {
        assert_eq!(
            line.poll(&mut third, clock.now_us()),
            Err(nb::Error::WouldBlock)
        );
        clock.advance(us(100));
    }
    line.release();
    assert!(!pin.is_high());
}

#[test]
fn the_callers_clock_may_wrap_anywhere_in_a_polled_exchange() {
    let setup = Setup::new().config(|config| config.timed_hold(Character::TenBits));
    setup.on(&[FrontEnd::Nb]).each(|bench, d| {
        for (lap, before_ms) in (1..).zip(0..20) {
            bench.clock.advance_to(us(lap << 33) - ms(before_ms));
            bench.assert_finds_reply_in(&d.reply);

            bench
                .clock
                .advance_to(us((lap << 33) + (1 << 32)) - ms(3 * before_ms));
            assert_eq!(bench.ask(), Err(Error::Timeout));
            assert!(bench.since_request() >= TIMEOUT && bench.took <= bench.longest_attempt());
        }
    });
}
