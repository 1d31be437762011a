//! Futures in virtual time.

mod common;

use common::ms;
use embassy_futures::join::join;
use embassy_futures::select::{Either, select};
use embassy_futures::yield_now;
use embedded_hal_async::delay::DelayNs;
use embedded_io_async::{Read, Write};
use fieldwire_sim::Clock;
use fieldwire_sim::serial::{Line, Quirks};

#[test]
fn a_read_races_a_delay_and_loses_no_byte() {
    let clock = Clock::new();
    let line = Line::uart(&clock, 10_000);
    line.inject_at(ms(14), &[42]);
    let (mut port, mut delay, mut buf) = (line.port(), clock.delay(), [0]);
    let mut race = || clock.block_on(select(port.read(&mut buf), delay.delay_ms(10)));
    assert!(matches!(race(), Either::Second(())));
    assert!(matches!(race(), Either::First(Ok(1))));
    assert_eq!((clock.now(), buf), (ms(15), [42]));
}

#[test]
fn halves_work_together() {
    let clock = Clock::new();
    let line = Line::rs485(&clock, 10_000);
    let mut rx = line.port_with(Quirks::new().echo().tx_fifo(1).rx_fifo(1));
    let (mut tx, mut echo) = (line.port(), [0; 5]);
    let (sent, read) = clock.block_on(join(tx.write_all(b"hello"), rx.read_exact(&mut echo)));
    assert!(sent.is_ok() && read.is_ok());
    assert_eq!((clock.now(), &echo), (ms(5), b"hello"));
}

#[test]
fn yielding_is_free_until_it_is_a_busy_loop() {
    let clock = Clock::new();
    clock.block_on(yield_now());
    assert_eq!(clock.now(), ms(0));
    let spin = async {
        loop {
            yield_now().await;
        }
    };
    clock.block_on(select(spin, clock.delay().delay_ms(1000)));
    assert_eq!(clock.now(), ms(1000));
}

#[test]
fn futures_are_cancelled_by_count_or_time() {
    let clock = Clock::new();
    let naps = || async {
        clock.delay().delay_ms(10).await;
        clock.delay().delay_ms(10).await;
    };
    assert_eq!((clock.run_polls(2, naps()), clock.now()), (None, ms(10)));
    assert_eq!(
        (clock.run_until(ms(25), naps()), clock.now()),
        (None, ms(25))
    );
    assert_eq!(
        (clock.run_until(ms(99), naps()), clock.now()),
        (Some(()), ms(45))
    );
}

#[test]
#[should_panic(expected = "deadlock")]
fn a_deadlock_panics() {
    Clock::new().block_on(std::future::pending::<()>());
}

#[test]
fn a_delay_in_real_time_is_not_cut_short_by_the_time_before_it() {
    let clock = Clock::real_time();
    std::thread::sleep(ms(30));
    let start = std::time::Instant::now();
    clock.block_on(clock.delay().delay_ms(20));
    assert!(start.elapsed() >= ms(20));
}
