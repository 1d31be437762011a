//! Futures that are dropped at each of their awaits, against the strict models.

use std::time::Duration;

use cdaq1812::asynch::{Cdaq1812, Line};
use cdaq1812::{Address, Channel, Config, Format};
use dtpml::Emissivity;
use dtpml::asynch::{DtpmlSpi, Thermometer};
use fieldwire_sim::{Clock, devices, i2c::I2cBus, serial, spi::Spi};
use thermoblock::asynch::ThermoBlockI2c;
use thermoblock::{I2cAddress, I2cError};

const POWER_UP: Duration = Duration::from_millis(200);
const HALF: Emissivity = Emissivity::from_percent(50).unwrap();

/// Runs `scenario` with 1, 2, 3… polls until it says that its future finished.
fn at_every_await(mut scenario: impl FnMut(&Clock, usize) -> bool) {
    let finished_at = (1..1_000).find(|&polls| scenario(&Clock::new(), polls));
    assert!(matches!(finished_at, Some(3..)), "{finished_at:?} polls");
}

/// Runs the call after a dropped one. It may wait for the longest rest, but not much more.
#[track_caller]
fn promptly<F: Future>(clock: &Clock, rest_ms: u64, call: F) -> F::Output {
    let start = clock.now();
    let output = clock.block_on(call);
    let took = clock.now() - start;
    assert!(took <= Duration::from_millis(rest_ms + 4), "{took:?}");
    output
}

#[test]
fn after_a_dropped_spi_store_the_sensor_still_gets_its_rest() {
    at_every_await(|clock, polls| {
        let spi = Spi::new(clock);
        spi.set_frequency_hz(100_000);
        spi.attach(devices::DtpmlSpi::new());
        clock.advance(POWER_UP);
        let mut sensor = DtpmlSpi::new(spi, clock.delay());

        let finished = clock.run_polls(polls, sensor.store_emissivity(HALF));
        assert_eq!(promptly(clock, 500, sensor.read_emissivity()), Ok(HALF));
        finished == Some(Ok(()))
    });
}

#[test]
fn after_a_dropped_i2c_read_the_sensor_still_gets_its_rest() {
    at_every_await(|clock, polls| {
        let bus = I2cBus::new(clock);
        bus.attach(devices::ThermoBlockI2c::new());
        clock.advance(POWER_UP);
        let mut sensor = ThermoBlockI2c::new(bus, clock.delay(), I2cAddress::FACTORY);

        let finished = clock.run_polls(polls, sensor.read_temperatures());
        assert_eq!(
            promptly(clock, 1, sensor.read_emissivity()),
            Ok(Emissivity::FACTORY)
        );
        finished.is_some()
    });
}

#[test]
fn a_dropped_i2c_store_leaves_no_wrong_emissivity_and_the_next_repairs_it() {
    let mut seen = Vec::new();
    at_every_await(|clock, polls| {
        let bus = I2cBus::new(clock);
        let model = bus.attach(devices::ThermoBlockI2c::new());
        clock.advance(POWER_UP);
        let mut sensor = ThermoBlockI2c::new(bus, clock.delay(), I2cAddress::FACTORY);

        let finished = clock.run_polls(polls, sensor.store_emissivity(HALF));
        seen.push(promptly(clock, 10, sensor.read_emissivity()));
        assert_eq!(clock.block_on(sensor.store_emissivity(HALF)), Ok(()));
        assert_eq!(
            model.with(|m| (m.emissivity_word, m.eeprom_writes())),
            (0x7FFF, 2)
        );
        finished.is_some()
    });
    seen.dedup();
    assert_eq!(
        seen,
        [
            Ok(Emissivity::FACTORY),
            Err(I2cError::InvalidSetting(0)),
            Ok(HALF)
        ]
    );
}

#[test]
fn a_dropped_i2c_address_change_is_repaired_through_address_0_after_a_power_cycle() {
    let new = I2cAddress::new(0x4C).unwrap();
    let mut seen = Vec::new();
    at_every_await(|clock, polls| {
        let bus = I2cBus::new(clock);
        let model = bus.attach(devices::ThermoBlockI2c::new());
        clock.advance(POWER_UP);
        let mut sensor = ThermoBlockI2c::new(bus.clone(), clock.delay(), I2cAddress::FACTORY);
        let finished = clock.run_polls(polls, sensor.store_address(new));
        model.power_cycle();
        clock.advance(POWER_UP);
        seen.push(model.with(|m| m.active_address()));

        let mut only_sensor = ThermoBlockI2c::new_for_every_sensor(bus, clock.delay());
        assert_eq!(clock.block_on(only_sensor.store_address(new)), Ok(()));
        model.power_cycle();
        assert_eq!(model.with(|m| m.active_address()), 0x4C);
        finished.is_some()
    });
    seen.dedup();
    assert_eq!(seen, [0x3A, 0x00, 0x4C]);
}

#[test]
fn after_a_dropped_format_change_the_next_reading_is_right() {
    at_every_await(|clock, polls| {
        let wire = serial::Line::rs485(clock, 9_600);
        wire.attach(devices::Cdaq1812::new(1).measuring([1.0; 8]));
        let line = Line::new(wire.port(), clock.delay(), Config::new(9_600));
        let mut adc = Cdaq1812::new_with_format(line, Address::FACTORY, Format::Hex);

        let finished = clock.run_polls(polls, adc.store_format(Format::Bcd));
        let reading = clock.block_on(adc.read_channel(Channel::Ai1));
        assert_eq!(reading.unwrap().millivolts(), 1_000);
        finished.is_some()
    });
}
