//! How much of the line's capacity a sweep uses. `docs/bus-time.md` has the figures.

use std::time::Duration;

use fieldwire_serial::{Config, Schedule, Slot, Turn};
use fieldwire_sim::{Clock, devices::Thermometer485, serial::Line};
use fieldwire_tests::bench::{BAUD_RATE, LATENCY};
use fieldwire_tests::host::{FrontEnd, Host};
use fieldwire_tests::{character, ms, silence};
use thermoblock::protocol::rs485::ReadTemperatures;
use thermoblock::{MIN_INTERVAL_MS, POWER_UP_MS, SensorId};

/// The time to read each of so many ThermoBlocks once, as a [`Schedule`] hands them out.
fn sweep(front_end: FrontEnd, sensors: u8) -> Duration {
    let clock = Clock::new();
    let line = Line::rs485(&clock, BAUD_RATE);
    for id in 1..=sensors {
        line.attach(Thermometer485::thermoblock(id).measuring(id.into(), 25.0));
    }
    let hardware = (line.port(), line.driver_enable());
    let mut host = Host::new(
        front_end,
        &clock,
        hardware,
        BAUD_RATE,
        Config::new(BAUD_RATE),
    );
    let slots = vec![Slot::new(POWER_UP_MS, MIN_INTERVAL_MS); sensors.into()];
    let mut schedule = Schedule::new(slots, clock.now_us());

    clock.advance(ms(POWER_UP_MS.into()));
    let start = clock.now();
    for id in 1..=sensors {
        assert_eq!(
            schedule.next_turn(clock.now_us()),
            Turn::Device(usize::from(id) - 1)
        );
        let read = host.execute(ReadTemperatures::new(SensorId::new(id).unwrap()));
        assert_eq!(read.unwrap().object.centi_celsius(), 100 * i32::from(id));
    }
    clock.now() - start
}

#[test]
fn a_sweep_takes_at_most_two_percent_more_than_the_limit() {
    let exchange = silence(BAUD_RATE) + character(BAUD_RATE) * (8 + 9) + LATENCY;
    for sensors in [32, 200] {
        for front_end in FrontEnd::ALL {
            let (took, limit) = (sweep(front_end, sensors), exchange * sensors.into());
            let ratio = took.div_duration_f64(limit);
            println!("{sensors} sensors, {front_end:?}: {took:.4?} of {limit:.4?}, {ratio:.4}");
            assert!((1.0..=1.02).contains(&ratio));
        }
    }
}
