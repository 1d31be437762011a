//! Code that is generic over the five thermometer links, and what only some links have.

use std::time::Duration;

use dtpml::{Error, SpiError, Temperatures};
use embedded_hal::spi::ErrorKind;
use fieldwire_sim::devices::{self, Thermometer485};
use fieldwire_sim::serial::{self, ReplyFault};
use fieldwire_sim::{Clock, Device, Handle, RandomFaults, i2c::I2cBus, spi::Spi};
use thermoblock::I2cAddress;

use super::rig::{POWER_UP, both, config, id, percent, sim_line};
use super::shell::{
    DtpmlRs485, DtpmlSpi, Run, ThermoBlockI2c, ThermoBlockRs485, ThermoBlockUart, Thermometer,
};

/// Uses a sensor as fast as its constants allow, so that the model objects if one is too small.
fn exercise<T: Thermometer>(
    clock: &Clock,
    mut sensor: T,
    model: &Handle<impl Device>,
    expected: Temperatures,
) {
    let wait = |ms: u32| clock.advance(Duration::from_millis(ms.into()));
    wait(sensor.power_up_ms());
    for _ in 0..3 {
        assert_eq!(clock.run(sensor.read_temperatures()).unwrap(), expected);
        wait(sensor.min_interval_ms());
    }

    assert_eq!(clock.run(sensor.read_emissivity()).unwrap(), percent(97));
    for emissivity in (10..=100).map(percent) {
        clock.run(sensor.store_emissivity(emissivity)).unwrap();
        model.power_cycle();
        wait(sensor.power_up_ms());
        assert_eq!(clock.run(sensor.read_emissivity()).unwrap(), emissivity);
    }

    model.unplug();
    clock.run(sensor.read_temperatures()).unwrap_err();
    clock.run(sensor.read_emissivity()).unwrap_err();
    clock.run(sensor.store_emissivity(percent(50))).unwrap_err();
    model.plug_in();
    assert_eq!(clock.run(sensor.read_temperatures()).unwrap(), expected);
}

#[test]
fn dtpml_on_spi() {
    for (hz, idle_miso) in [(100_000, 0x00), (1_000_000, 0xFF)] {
        let clock = Clock::new();
        let spi = Spi::new(&clock);
        spi.set_frequency_hz(hz);
        spi.set_idle_miso(idle_miso);
        let model = spi.attach(devices::DtpmlSpi::new().measuring(-0.1, 0.0));
        exercise(
            &clock,
            DtpmlSpi::new(spi, clock.delay()),
            &model,
            both(-10, 0),
        );
    }
}

#[test]
fn dtpml_on_rs485() {
    let clock = Clock::new();
    let wire = serial::Line::rs485(&clock, 19_200);
    let model = wire.attach(Thermometer485::dtpml(200).measuring(-1.5, 25.0));
    let sensor = DtpmlRs485::new(sim_line(&clock, &wire, config(19_200)), id(200));
    exercise(&clock, sensor, &model, both(-150, 2_500));
}

#[test]
fn thermoblock_on_uart() {
    let clock = Clock::new();
    let wire = serial::Line::uart(&clock, 19_200);
    let model = wire.attach(devices::ThermoBlockUart::new().measuring(380.0, -0.01));
    let sensor = ThermoBlockUart::new(sim_line(&clock, &wire, config(19_200)));
    exercise(&clock, sensor, &model, both(38_000, -1));
}

#[test]
fn thermoblock_on_i2c() {
    let clock = Clock::new();
    let bus = I2cBus::new(&clock);
    let model = bus.attach(devices::ThermoBlockI2c::new().measuring(379.99, -10.01));
    // Through `&mut`, as firmware does that keeps its bus, its timer and its driver.
    let (mut bus, mut delay) = (bus, clock.delay());
    let mut sensor = ThermoBlockI2c::new(&mut bus, &mut delay, I2cAddress::FACTORY);
    exercise(&clock, &mut sensor, &model, both(37_999, -1_001));
}

#[test]
fn thermoblock_on_rs485() {
    let clock = Clock::new();
    let wire = serial::Line::rs485(&clock, 19_200);
    let model = wire.attach(Thermometer485::thermoblock(2).measuring(-20.05, 100.01));
    let sensor = ThermoBlockRs485::new(sim_line(&clock, &wire, config(19_200)), id(2));
    exercise(&clock, sensor, &model, both(-2_005, 10_001));
}

#[test]
fn spi_tells_a_missing_sensor_from_a_failing_bus() {
    let clock = Clock::new();
    let spi = Spi::new(&clock);
    let mut sensor = DtpmlSpi::new(spi.clone(), clock.delay());
    for level in [0x00, 0xFF] {
        spi.set_idle_miso(level);
        let missing = Err(SpiError::NotPresent(level));
        assert_eq!(clock.run(sensor.read_object_temperature()), missing);
        assert_eq!(clock.run(sensor.read_sensor_temperature()), missing);
    }
    spi.set_random_faults(RandomFaults::new(1).hal_error(1.0));
    assert_eq!(
        clock.run(sensor.read_temperatures()),
        Err(SpiError::Bus(ErrorKind::Other))
    );
}

#[test]
fn the_laser_lights_on_both_links() {
    let clock = Clock::new();
    let (spi, wire) = (Spi::new(&clock), serial::Line::rs485(&clock, 19_200));
    let on_spi = spi.attach(devices::DtpmlSpi::new());
    let on_rs485 = [1, 2].map(|id| wire.attach(Thermometer485::dtpml(id)));
    clock.advance(POWER_UP);

    let line = sim_line(&clock, &wire, config(19_200));
    assert_eq!(
        clock.run(DtpmlRs485::new(line, id(2)).switch_laser_on()),
        Ok(())
    );
    assert_eq!(
        clock.run(DtpmlSpi::new(spi, clock.delay()).switch_laser_on()),
        Ok(())
    );
    assert_eq!(
        on_rs485.map(|model| model.with(|m| m.laser_off_at().is_some())),
        [false, true]
    );
    assert!(on_spi.with(|m| m.laser_off_at().is_some()));
}

#[test]
fn after_an_id_change_the_driver_follows_the_sensor() {
    for short_id_reply in [true, false] {
        let clock = Clock::new();
        let wire = serial::Line::rs485(&clock, 19_200);
        let model = wire.attach(Thermometer485::thermoblock(77));
        model.with(|m| m.short_id_reply = short_id_reply);
        clock.advance(POWER_UP);

        let mut sensor = ThermoBlockRs485::new(sim_line(&clock, &wire, config(19_200)), id(1));
        assert_eq!(clock.run(sensor.read_temperatures()), Err(Error::Timeout));
        assert_eq!(clock.run(sensor.store_id_on_every_sensor(id(200))), Ok(()));
        assert_eq!(
            clock.run(sensor.read_temperatures()),
            Ok(both(3_650, 2_500))
        );
        assert_eq!(model.with(|m| (m.id, m.eeprom_writes())), (200, 1));
    }
}

#[test]
fn a_retry_keeps_the_minimum_interval() {
    let clock = Clock::new();
    let (pair, uart) = (
        serial::Line::rs485(&clock, 19_200),
        serial::Line::uart(&clock, 19_200),
    );
    pair.attach(Thermometer485::dtpml(1));
    pair.attach(Thermometer485::thermoblock(2));
    uart.attach(devices::ThermoBlockUart::new());
    clock.advance(POWER_UP);
    let hasty = config(19_200).timeout_ms(8).recovery_ms(0).retries(1);
    let mut line = sim_line(&clock, &pair, hasty);
    let expected = Ok(both(3_650, 2_500));

    pair.spoil_next_reply(ReplyFault::Drop);
    assert_eq!(
        clock.run(DtpmlRs485::new(&mut line, id(1)).read_temperatures()),
        expected
    );
    pair.spoil_next_reply(ReplyFault::Drop);
    assert_eq!(
        clock.run(ThermoBlockRs485::new(line, id(2)).read_temperatures()),
        expected
    );
    uart.spoil_next_reply(ReplyFault::Drop);
    let line = sim_line(&clock, &uart, hasty);
    assert_eq!(
        clock.run(ThermoBlockUart::new(line).read_temperatures()),
        expected
    );
    assert_eq!((pair.fault_count(), uart.fault_count()), (2, 1));
}
