//! A DTPML, a ThermoBlock and a Cdaq1812 on one RS-485 pair, async.
//!
//! Each device has a task, and the tasks share the line through a mutex. For a second the
//! ThermoBlock is silent, and the others are read as before.

use cdaq1812::asynch::Cdaq1812;
use cdaq1812::{Address, Channel};
use dtpml::asynch::{DtpmlRs485, Line, Thermometer};
use dtpml::serial::asynch::Master;
use dtpml::{Config, SensorId};
use embassy_futures::join::join3;
use embassy_sync::{blocking_mutex::raw::NoopRawMutex, mutex::Mutex};
use embedded_hal_async::delay::DelayNs;
use fieldwire_examples::{BAUD_RATE, Plant};
use thermoblock::asynch::ThermoBlockRs485;

/// A silent device costs the others one timeout and one recovery time, so keep both short.
const CONFIG: Config = Config::new(BAUD_RATE).timeout_ms(50).recovery_ms(20);
const PAUSE_MS: u32 = 500;

const DTPML: SensorId = SensorId::new(1).unwrap();
const THERMOBLOCK: SensorId = SensorId::new(2).unwrap();
const ADC: Address = Address::new(3).unwrap();

fn main() {
    sigpipe::reset(); // so that `| head` ends it quietly
    let plant = Plant::power_up();
    let (clock, wire) = (&plant.clock, &plant.wire);

    let line = Line::new(wire.port(), clock.delay(), CONFIG);
    let line = Mutex::<NoopRawMutex, _>::new(line.with_driver_enable(wire.driver_enable()));

    clock.block_on(join3(
        watch_temperature(&plant, "DTPML", DtpmlRs485::new(&line, DTPML)),
        watch_temperature(
            &plant,
            "ThermoBlock",
            ThermoBlockRs485::new(&line, THERMOBLOCK),
        ),
        watch_voltage(&plant, Cdaq1812::new(&line, ADC)),
    ));
}

async fn watch_temperature(plant: &Plant, name: &str, mut sensor: impl Thermometer) {
    let mut delay = plant.clock.delay();
    delay.delay_ms(sensor.power_up_ms()).await;
    while plant.is_running() {
        plant.report(name, sensor.read_temperatures().await);
        delay.delay_ms(PAUSE_MS.max(sensor.min_interval_ms())).await;
    }
}

async fn watch_voltage(plant: &Plant, mut adc: Cdaq1812<impl Master>) {
    while plant.is_running() {
        plant.report("Cdaq1812", adc.read_channel(Channel::Ai1).await);
        plant.clock.delay().delay_ms(PAUSE_MS).await;
    }
}
