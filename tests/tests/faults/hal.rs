//! Ports that fail, stall or have little room.

use fieldwire_serial::{Character, Error};
use fieldwire_sim::Rule;
use fieldwire_sim::serial::{PortError, PortFault};
use fieldwire_tests::bench::{Bench, LATENCY, Setup};
use fieldwire_tests::dialogue::Dialogue;
use fieldwire_tests::host::FrontEnd;
use fieldwire_tests::ms;

const LINE_ERRORS: [PortError; 3] = [PortError::Overrun, PortError::Break, PortError::Framing];

/// With and without echo and a timed hold, which change how a request is written.
fn ways_to_send() -> [Setup; 4] {
    let timed = || Setup::new().config(|config| config.timed_hold(Character::TenBits));
    [
        Setup::new(),
        Setup::new().echo(true),
        timed(),
        timed().echo(true),
    ]
}

#[track_caller]
fn assert_fails_in_time(bench: &mut Bench, error: Error<PortError, String>) {
    // What the port took before it failed may leave after driver-enable has fallen.
    bench.clock.tolerate(Rule::DriverEnable);
    assert_eq!(bench.ask(), Err(error));
    assert!(bench.took <= bench.longest_attempt(), "{:?}", bench.took);
    bench.assert_recovers();
}

#[test]
fn a_write_that_fails_anywhere_is_the_ports_error() {
    for setup in ways_to_send() {
        setup.each(|bench, d| {
            for taken in 0..d.request.len() {
                let fault = PortFault::Write(PortError::Other);
                bench.line.fail_once(fault, taken);
                assert_fails_in_time(bench, Error::Port(PortError::Other));
            }
        });
    }
}

#[test]
fn the_reply_to_a_request_whose_flush_failed_never_reaches_the_next_call() {
    for setup in ways_to_send() {
        setup.each(|bench, d| {
            bench.script(ms(45), &[&d.stale]);
            let fault = PortFault::Flush(PortError::Other);
            bench.line.fail_once(fault, d.request.len());
            assert_fails_in_time(bench, Error::Port(PortError::Other));
        });
    }
}

#[test]
fn one_receive_error_anywhere_does_not_cost_the_reply() {
    for echo in [false, true] {
        Setup::new().echo(echo).each(|bench, d| {
            let len = d.reply.len() + if echo { d.request.len() } else { 0 };
            for (position, error) in (0..len).zip(LINE_ERRORS.iter().cycle()) {
                bench.line.fail_once(PortFault::Read(*error), position);
                bench.assert_finds_reply_in(&d.reply);
            }
        });
    }
}

#[test]
fn a_receive_error_from_before_the_call_is_forgotten() {
    Setup::new().each(|bench, d| {
        for error in LINE_ERRORS {
            for reply in [&d.reply[..], &[]] {
                bench.line.fail_once(PortFault::Read(error), 0);
                bench.line.inject(&[0x00]);
                bench.clock.advance(ms(10));
                let expected = if reply.is_empty() {
                    Err(Error::Timeout)
                } else {
                    Ok(d.values.clone())
                };
                assert_eq!(bench.hear(reply), expected);
            }
        }
    });
}

#[test]
fn a_receive_error_that_cost_the_reply_is_reported() {
    Setup::new().each(|bench, d| {
        for error in LINE_ERRORS {
            bench.line.fail_once(PortFault::Read(error), 0);
            bench.script(LATENCY, &[&d.reply[1..]]);
            assert_fails_in_time(bench, Error::Port(error));
        }
    });
}

#[test]
fn receive_errors_without_end_are_the_ports_error() {
    let setup = Setup::new().only([Dialogue::modbus_read(), Dialogue::rgb_read()]);
    setup.each(|bench, d| {
        for (after, error) in [0, 1, d.reply.len() - 1].into_iter().zip(LINE_ERRORS) {
            bench.line.fail_forever(PortFault::Read(error), after);
            bench.script(LATENCY, &[&d.reply]);
            assert_fails_in_time(bench, Error::Port(error));
        }
    });
}

#[test]
fn a_read_of_no_bytes_anywhere_is_not_the_end() {
    Setup::new().each(|bench, d| {
        for position in 0..d.reply.len() {
            bench.line.fail_once(PortFault::ReadZero, position);
            bench.assert_finds_reply_in(&d.reply);
        }
    });
}

#[test]
fn reads_of_no_bytes_without_end_stop_at_the_deadline() {
    Setup::new()
        .only([Dialogue::modbus_read()])
        .each(|bench, d| {
            for (after, error) in [(0, Error::Timeout), (4, Error::Damaged)] {
                bench.line.fail_forever(PortFault::ReadZero, after);
                bench.script(LATENCY, &[&d.reply]);
                assert_fails_in_time(bench, error);
            }
        });
}

#[test]
fn a_write_of_no_bytes_anywhere_is_tried_again() {
    for setup in ways_to_send() {
        setup.each(|bench, d| {
            for taken in 0..d.request.len() {
                bench.line.fail_once(PortFault::WriteZero, taken);
                bench.assert_finds_reply_in(&d.reply);
            }
        });
    }
}

/// Not through `NbPort`: as an `embedded-io` port it has to block until a byte is taken.
#[test]
fn a_port_that_takes_no_more_bytes_has_stalled() {
    for setup in ways_to_send() {
        let setup = setup.on(&[FrontEnd::Blocking, FrontEnd::Async, FrontEnd::Nb]);
        setup.only([Dialogue::modbus_read()]).each(|bench, _| {
            for taken in [0, 4] {
                bench.line.fail_forever(PortFault::WriteZero, taken);
                assert_fails_in_time(bench, Error::Stalled);
            }
        });
    }
}

#[test]
fn a_port_that_takes_a_few_bytes_a_write_sends_one_frame() {
    for setup in ways_to_send() {
        for bytes in [1, 3] {
            let setup = setup.clone().port(|port| port.bytes_per_write(bytes));
            setup.and_longest().each(|bench, d| {
                bench.assert_finds_reply_in(&d.reply);
                assert_eq!(bench.requests().len(), 1);
            });
        }
    }
}

#[test]
fn one_byte_registers_lose_nothing() {
    for baud_rate in [9_600, 19_200, 115_200] {
        for echo in [false, true] {
            let setup = Setup::at(baud_rate).echo(echo).and_longest();
            let setup = setup.port(|port| port.rx_fifo(1).tx_fifo(1));
            setup
                .on(&[FrontEnd::NbPort, FrontEnd::Nb])
                .each(|bench, d| {
                    // Twice a character is what the documentation asks for.
                    bench.host.poll_interval = bench.character / 2;
                    for _ in 0..3 {
                        bench.script(bench.character, &[&d.reply]);
                        bench.assert_right();
                    }
                });
        }
    }
}

#[test]
fn a_one_byte_register_that_overran_while_idle_costs_nothing() {
    Setup::new().port(|port| port.rx_fifo(1)).each(|bench, d| {
        bench.line.inject(&d.stale);
        bench.clock.advance(ms(50));
        bench.assert_finds_reply_in(&d.reply);
    });
}

#[test]
fn a_superloop_that_is_too_slow_for_its_register_gets_the_overrun() {
    let setup = Setup::new().port(|port| port.rx_fifo(1));
    setup.on(&[FrontEnd::Nb]).each(|bench, d| {
        bench.host.poll_interval = bench.character * 3;
        assert_eq!(bench.hear(&d.reply), Err(Error::Port(PortError::Overrun)));
    });
}

#[test]
fn a_superloop_that_comes_back_after_the_deadline_still_gets_a_buffered_reply() {
    Setup::new().on(&[FrontEnd::Nb]).each(|bench, d| {
        // Such a loop has no use for a driver-enable pin, which would fall far too late.
        bench.clock.tolerate(Rule::DriverEnable);
        bench.host.poll_interval = ms(200);
        bench.script(LATENCY, &[&d.reply]);
        bench.assert_right();
    });
}
