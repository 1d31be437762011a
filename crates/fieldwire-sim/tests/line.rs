//! The serial line: timing, quirks and faults.

mod common;

use std::time::Duration;

use common::{Q, R, ask, broken, bytes, drain, ms};
use embedded_hal::digital::OutputPin;
use embedded_io::{Read, ReadReady, Write};
use fieldwire_sim::devices::Thermometer485;
use fieldwire_sim::serial::{
    Flush, Line, PortError, PortFault, Quirks, ReplyFault, ScriptedDevice,
};
use fieldwire_sim::{Clock, RandomFaults, Rule};

/// A line on which a character takes 1 ms.
fn slow_line() -> (Clock, Line) {
    let clock = Clock::lenient();
    let line = Line::rs485(&clock, 10_000);
    (clock, line)
}

fn sensor_line() -> (Clock, Line) {
    let clock = Clock::lenient();
    let line = Line::rs485(&clock, 19_200);
    line.attach(Thermometer485::dtpml(1));
    clock.advance(ms(200));
    (clock, line)
}

#[test]
fn flush_and_fifo_timing() {
    for (quirks, written, flushed) in [
        (Quirks::new(), 0, 8),
        (Quirks::new().flush(Flush::ShiftRegister), 0, 7),
        (Quirks::new().flush(Flush::Immediate).tx_fifo(1), 6, 6),
    ] {
        let (clock, line) = slow_line();
        let mut port = line.port_with(quirks);
        port.write_all(&[0; 8]).unwrap();
        assert_eq!(clock.now(), ms(written));
        port.flush().unwrap();
        assert_eq!(clock.now(), ms(flushed));
    }
}

#[test]
fn nb_busy_loops_make_progress() {
    use embedded_hal_nb::serial::{Read, Write};
    let (_, line) = sensor_line();
    let mut port = line.port_with(Quirks::new().tx_fifo(1).rx_fifo(1));
    for byte in bytes(Q) {
        nb::block!(Write::write(&mut port, byte)).unwrap();
    }
    nb::block!(Write::flush(&mut port)).unwrap();
    for byte in bytes(R) {
        assert_eq!(nb::block!(Read::read(&mut port)), Ok(byte));
    }
}

#[test]
fn echo_overruns_a_one_byte_register() {
    let (clock, line) = slow_line();
    let mut port = line.port_with(Quirks::new().echo().rx_fifo(1).bytes_per_write(3));
    assert_eq!(port.write(&[1, 2, 3, 4]), Ok(3));
    clock.advance(ms(3));
    let mut buf = [0; 4];
    assert_eq!((port.read(&mut buf), buf[0]), (Ok(1), 1));
    assert_eq!(port.read(&mut buf), Err(PortError::Overrun));
    assert_eq!(port.read_ready(), Ok(false));
}

#[test]
fn usb_delivers_in_pieces() {
    let (clock, line) = slow_line();
    let mut port = line.port_with(Quirks::new().pieces(ms(16)));
    line.inject(&[7; 20]);
    assert_eq!((port.read(&mut [0; 32]), clock.now()), (Ok(17), ms(17)));
    assert_eq!((port.read(&mut [0; 32]), clock.now()), (Ok(3), ms(34)));
}

#[test]
#[should_panic(expected = "would block for ever")]
fn a_hopeless_read_panics() {
    let _ = slow_line().1.port().read(&mut [0]);
}

#[test]
fn wrong_rates_and_collisions() {
    let (clock, line) = sensor_line();
    line.set_baud_rate(9600);
    assert_eq!(ask(&clock, &line, &bytes(Q)), []);
    line.set_baud_rate(19_200);
    line.attach(Thermometer485::dtpml(1));
    let reply = ask(&clock, &line, &bytes(Q));
    assert_eq!(reply.len(), 9);
    assert_ne!(reply, bytes(R));
}

#[test]
fn only_a_shared_pair_collides() {
    for (make, heard) in [(Line::uart as fn(&Clock, u32) -> Line, 2), (Line::rs485, 0)] {
        let clock = Clock::new();
        let line = make(&clock, 10_000);
        line.inject(&[1, 2]);
        assert_eq!(ask(&clock, &line, &[3, 4]), [1, 2][..heard]);
    }
}

#[test]
fn driver_enable_window() {
    let (clock, line) = sensor_line();
    let mut pin = line.driver_enable();
    let mut exchange = |flush, hold| {
        let mut port = line.port_with(Quirks::new().flush(flush));
        pin.set_high().unwrap();
        port.write_all(&bytes(Q)).unwrap();
        port.flush().unwrap();
        clock.advance(ms(hold));
        pin.set_low().unwrap();
        clock.advance(ms(100));
        (drain(&mut port).len(), broken(&clock))
    };
    assert_eq!(exchange(Flush::Honest, 0), (9, vec![]));
    assert_eq!(
        exchange(Flush::ShiftRegister, 0),
        (0, vec![Rule::DriverEnable])
    );
    assert_eq!(exchange(Flush::Honest, 6), (9, vec![Rule::DriverEnable]));
}

#[test]
fn spoiled_replies() {
    let (clock, line) = sensor_line();
    for (fault, expected) in [
        (ReplyFault::Drop, String::new()),
        (ReplyFault::FlipBit(1), R.replacen("01", "03", 1)),
        (ReplyFault::Truncate(2), "01 03".into()),
        (ReplyFault::Prefix(vec![0xFF]), format!("FF {R}")),
        (ReplyFault::Suffix(vec![0]), format!("{R} 00")),
        (ReplyFault::Delay(ms(200)), String::new()),
    ] {
        line.spoil_next_reply(fault);
        assert_eq!(ask(&clock, &line, &bytes(Q)), bytes(&expected));
    }
    assert_eq!(ask(&clock, &line, &[]), bytes(R));
    assert_eq!(line.fault_count(), 6);
}

#[test]
fn scripts_and_the_log() {
    let (clock, line) = slow_line();
    let device = line.attach(ScriptedDevice::new(10_000));
    device.with(|d| d.answer(ms(10), &[0xAA, 0xBB]));
    device.with(|d| d.answer_to(&[3], Duration::ZERO, &[0xCC]));
    line.inject_after_request(ms(5), &[0xEE]);
    ask(&clock, &line, &[1, 2]);
    ask(&clock, &line, &[3]);
    let log: Vec<_> = line.take_log().iter().map(ToString::to_string).collect();
    let expected = [
        "     0.000 ms -> 01 02",
        "     7.000 ms ~~ EE",
        "    12.000 ms <- AA BB",
        "   150.000 ms -> 03",
        "   151.000 ms <- CC",
    ];
    assert_eq!(log, expected);
    assert_eq!(device.with(|d| d.take_requests()), [vec![1, 2], vec![3]]);
}

#[test]
fn port_faults() {
    let (clock, line) = slow_line();
    let mut port = line.port();
    line.fail_once(PortFault::ReadZero, 2);
    line.fail_once(PortFault::Read(PortError::Break), 0);
    assert_eq!(port.read_ready(), Ok(false));
    line.inject(&[0; 5]);
    clock.advance(ms(5));
    let reads = [(); 4].map(|()| port.read(&mut [0; 8]));
    assert_eq!(reads, [Err(PortError::Break), Ok(2), Ok(0), Ok(3)]);

    line.fail_forever(PortFault::Write(PortError::Other), 1);
    let writes = [(); 3].map(|()| port.write(&[0; 2]));
    assert_eq!(
        writes,
        [Ok(1), Err(PortError::Other), Err(PortError::Other)]
    );
    line.clear_faults();
    assert_eq!(port.write(&[0; 2]), Ok(2));
}

#[test]
fn noise_lasts_until_cleared() {
    let (clock, line) = slow_line();
    line.start_noise(1);
    assert_eq!(ask(&clock, &line, &[]).len(), 150);
    line.clear_faults();
    assert_eq!(ask(&clock, &line, &[]).len(), 1);
}

#[test]
fn seeded_faults_repeat_and_are_counted() {
    let run = |seed| {
        let (clock, line) = sensor_line();
        let faults = RandomFaults::new(seed).flip_bit(0.1).drop_byte(0.1);
        line.set_random_faults(faults.insert_byte(0.1).foreign_reply(0.1, &[9, 9]));
        let exchange = |_| {
            let before = line.fault_count();
            let reply = ask(&clock, &line, &bytes(Q));
            assert_eq!(reply == bytes(R), line.fault_count() == before);
            reply
        };
        (0..100).map(exchange).collect::<Vec<_>>()
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}
