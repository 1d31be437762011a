//! How a request is handed to the port, and when driver-enable falls.

use std::convert::Infallible;
use std::time::Duration;

use embedded_hal::digital::{self, OutputPin};
use embedded_hal_async::delay::DelayNs as _;
use embedded_io::WriteReady;
use fieldwire_serial::asynch::Master as _;
use fieldwire_serial::{Character, Config, Error, Line, Master as _, Split, SplitError, asynch};
use fieldwire_sim::Clock;
use fieldwire_sim::serial::{self, Flush, PortError, Quirks};
use fieldwire_tests::bench::{BAUD_RATE, TIMEOUT};
use fieldwire_tests::frames::hex;
use fieldwire_tests::host::{FrontEnd, Host};
use fieldwire_tests::{character, ms, us};
use thermoblock::protocol::uart::ReadTemperatures;

const CONFIG: Config = Config::new(BAUD_RATE).timeout_ms(TIMEOUT.as_millis() as u16);

/// A sending half that keeps what each `write` was given.
#[derive(Default)]
struct Writes(Vec<Vec<u8>>);

impl embedded_io::ErrorType for Writes {
    type Error = PortError;
}

impl embedded_io::Write for Writes {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, PortError> {
        self.0.push(bytes.to_vec());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), PortError> {
        Ok(())
    }
}

/// Separate writes leave a USB adapter with gaps between them, which end the frame for the device.
#[test]
fn without_a_timed_hold_a_request_is_one_write() {
    let clock = Clock::new();
    let wire = serial::Line::uart(&clock, BAUD_RATE);
    let mut writes = Writes::default();
    let mut line = Line::new(Split::new(wire.port(), &mut writes), clock.delay(), CONFIG);
    assert_eq!(line.execute(&ReadTemperatures), Err(Error::Timeout));
    assert_eq!(writes.0, [hex("11 03 01 98")]);
}

/// A sending half that always gives the same answer when asked whether it is ready.
struct Ready(Result<bool, PortError>);

impl embedded_io::ErrorType for Ready {
    type Error = PortError;
}

impl embedded_io::Write for Ready {
    fn write(&mut self, _: &[u8]) -> Result<usize, PortError> {
        Err(PortError::Other)
    }

    fn flush(&mut self) -> Result<(), PortError> {
        Ok(())
    }
}

impl WriteReady for Ready {
    fn write_ready(&mut self) -> Result<bool, PortError> {
        self.0
    }
}

#[test]
fn split_is_ready_to_write_when_its_writer_is() {
    for answer in [Ok(true), Ok(false), Err(PortError::Other)] {
        let ready = Split::new(&b""[..], Ready(answer)).write_ready();
        assert_eq!(ready, answer.map_err(SplitError::Write));
    }
}

/// A sending half whose `flush` takes this long, as it does while flow control holds it up.
struct SlowFlush(Clock, Duration);

impl embedded_io::ErrorType for SlowFlush {
    type Error = PortError;
}

impl embedded_io_async::Write for SlowFlush {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, PortError> {
        Ok(bytes.len())
    }

    async fn flush(&mut self) -> Result<(), PortError> {
        self.0.delay().delay_ms(self.1.as_millis() as u32).await;
        Ok(())
    }
}

#[test]
fn an_async_flush_may_outlast_a_timed_hold_but_not_the_timeout() {
    for config in [CONFIG, CONFIG.timed_hold(Character::TenBits)] {
        for (flush, error) in [(TIMEOUT, Error::Timeout), (ms(60_000), Error::Stalled)] {
            let clock = Clock::new();
            let wire = serial::Line::uart(&clock, BAUD_RATE);
            let port = Split::new(wire.port(), SlowFlush(clock.clone(), flush));
            let mut line = asynch::Line::new(port, clock.delay(), config);
            assert_eq!(clock.block_on(line.execute(&ReadTemperatures)), Err(error));
            assert!(clock.now() < 2 * TIMEOUT + ms(10), "{:?}", clock.now());
        }
    }
}

/// A pin that keeps the time at which it last fell.
struct Stopwatch(Clock, Duration);

impl digital::ErrorType for Stopwatch {
    type Error = Infallible;
}

impl OutputPin for Stopwatch {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.1 = self.0.now();
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

#[test]
fn a_timed_hold_ends_a_quarter_of_a_character_after_the_last_stop_bit() {
    for front_end in FrontEnd::ALL {
        for baud_rate in [2_400, 19_200] {
            let clock = Clock::new();
            let wire = serial::Line::uart(&clock, baud_rate);
            let port = wire.port_with(Quirks::new().flush(Flush::Immediate));
            let mut pin = Stopwatch(clock.clone(), Duration::ZERO);
            let config = Config::new(baud_rate).timeout_ms(1);
            let config = config.timed_hold(Character::TenBits);
            let mut host = Host::new(front_end, &clock, (port, &mut pin), baud_rate, config);
            host.poll_interval = us(5);
            assert_eq!(host.execute(ReadTemperatures), Err(Error::Timeout));

            let margin = pin.1 - wire.take_log()[0].end;
            let error = margin.abs_diff(character(baud_rate) / 4);
            assert!(error <= us(10), "{front_end:?} held for {margin:?}");
        }
    }
}
