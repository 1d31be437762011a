//! A caller who gives up every call after a fixed time, as `with_timeout` does. That time is
//! shorter than the quiet time which an abandoned request leaves behind.

use std::time::Duration;

use fieldwire_serial::asynch::Master;
use fieldwire_serial::{Config, asynch, nb};
use fieldwire_sim::devices::ThermoBlockUart;
use fieldwire_sim::{Clock, serial};
use fieldwire_tests::{ms, us};
use thermoblock::Temperatures;
use thermoblock::protocol::uart::ReadTemperatures;

const CONFIG: Config = Config::new(19_200);
const PATIENCE: [Duration; 2] = [ms(250), ms(15)];

/// The sensor misses the first request. `call` must get a reading again within two seconds.
fn assert_gets_through(
    clock: &Clock,
    wire: &serial::Line,
    mut call: impl FnMut() -> Option<Temperatures>,
) {
    let sensor = wire.attach(ThermoBlockUart::new().measuring(36.5, 25.0));
    clock.advance(ms(200));
    sensor.unplug();
    assert_eq!(call(), None);
    sensor.plug_in();

    let deadline = clock.now() + ms(2_000);
    let reading = std::iter::repeat_with(call)
        .take_while(|_| clock.now() < deadline)
        .find_map(|reading| reading);
    assert_eq!(reading.unwrap().object.centi_celsius(), 3_650);
}

#[test]
fn an_async_line_gets_through_again() {
    for patience in PATIENCE {
        let clock = Clock::new();
        let wire = serial::Line::uart(&clock, 19_200);
        let mut line = asynch::Line::new(wire.port(), clock.delay(), CONFIG);
        assert_gets_through(&clock, &wire, || {
            let call = line.execute(&ReadTemperatures);
            clock
                .run_until(clock.now() + patience, call)
                .map(Result::unwrap)
        });
    }
}

#[test]
fn a_polled_line_gets_through_again() {
    for patience in PATIENCE {
        let clock = Clock::new();
        let wire = serial::Line::uart(&clock, 19_200);
        let mut line = nb::Line::new(wire.port(), CONFIG);
        assert_gets_through(&clock, &wire, || {
            let (mut pending, end) = (line.start(ReadTemperatures), clock.now() + patience);
            while clock.now() < end {
                match line.poll(&mut pending, clock.now_us()) {
                    Err(nb::Error::WouldBlock) => clock.advance(us(100)),
                    reading => return Some(reading.unwrap()),
                }
            }
            None
        });
    }
}
