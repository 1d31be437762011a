//! Lines for the scenarios, and short ways to write values.

use std::time::Duration;

use dtpml::{Config, Emissivity, SensorId, Temperature, Temperatures};
use embedded_hal_mock::eh1::digital::{Mock as Pin, State, Transaction};
use fieldwire_sim::{Clock, Delay, Sender, serial};

use super::shell::{AdaptedPort, Line, adapt};
use crate::mock_port::{Exchange, MockPort};

pub(super) const POWER_UP: Duration = Duration::from_millis(200);

pub(super) type MockLine = Line<AdaptedPort, Delay, Pin>;
pub(super) type SimLine = Line<serial::Port, Delay, serial::DriverEnable>;

/// Runs `scenario` on a port that expects exactly these exchanges, and a driver-enable pin that
/// expects one pulse for each.
pub(super) fn on_mock(exchanges: &[Exchange], scenario: impl FnOnce(&Clock, MockLine)) {
    let pulses = exchanges.iter().flat_map(|_| [State::High, State::Low]);
    let levels: Vec<_> = [State::Low]
        .into_iter()
        .chain(pulses)
        .map(Transaction::set)
        .collect();
    let mut pin = Pin::new(&levels);
    let (port, mut mock) = MockPort::new(exchanges);
    let clock = Clock::new();
    let line = Line::new(adapt(port), clock.delay(), config(19_200));
    scenario(&clock, line.with_driver_enable(pin.clone()));
    mock.done();
    pin.done();
}

/// A write that the device answers with a copy.
pub(super) fn repeated(request: Vec<u8>) -> Exchange {
    (request.clone(), request)
}

pub(super) fn config(baud_rate: u32) -> Config {
    Config::new(baud_rate).timeout_ms(30).recovery_ms(10)
}

pub(super) fn sim_line(clock: &Clock, wire: &serial::Line, config: Config) -> SimLine {
    Line::new(wire.port(), clock.delay(), config).with_driver_enable(wire.driver_enable())
}

/// Empties the log, and returns the frames that the driver sent.
pub(super) fn take_requests(wire: &serial::Line) -> Vec<Vec<u8>> {
    let log = wire.take_log().into_iter();
    log.filter(|entry| entry.sender == Sender::Host)
        .map(|entry| entry.bytes)
        .collect()
}

/// From hundredths of a degree.
pub(super) fn centi(centi_celsius: i32) -> Temperature {
    Temperature::from_centi_celsius(centi_celsius)
}

/// From hundredths of a degree.
pub(super) fn both(object: i32, sensor: i32) -> Temperatures {
    Temperatures {
        object: centi(object),
        sensor: centi(sensor),
    }
}

pub(super) fn percent(percent: u8) -> Emissivity {
    Emissivity::from_percent(percent).unwrap()
}

pub(super) fn id(id: u8) -> SensorId {
    SensorId::new(id).unwrap()
}
