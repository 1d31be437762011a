//! Three async tasks on one pair, which take turns through a mutex.

use std::time::Duration;

use cdaq1812::asynch::Cdaq1812;
use cdaq1812::{Address, Channel, Reading};
use dtpml::asynch::{DtpmlRs485, Line, Thermometer};
use dtpml::{Config, SensorId, Temperatures};
use embassy_futures::join::join3;
use embassy_sync::{blocking_mutex::raw::NoopRawMutex, mutex::Mutex};
use embedded_hal_async::delay::DelayNs;
use fieldwire_serial::Error;
use fieldwire_sim::Clock;
use thermoblock::asynch::ThermoBlockRs485;

use crate::plant::plant;

/// Takes ten readings. A timeout is `None`, and any other error fails the test.
async fn task<E: std::fmt::Debug, P: std::fmt::Debug>(
    clock: &Clock,
    pause_ms: u32,
    mut read: impl AsyncFnMut() -> Result<i32, Error<E, P>>,
) -> Vec<Option<i32>> {
    let mut readings = Vec::new();
    for _ in 0..10 {
        readings.push(match read().await {
            Err(Error::Timeout) => None,
            other => Some(other.unwrap()),
        });
        clock.delay().delay_ms(pause_ms).await;
    }
    readings
}

#[test]
fn each_task_gets_its_own_readings_whichever_device_is_silent() {
    for silent in [None, Some(0), Some(1), Some(2)] {
        let clock = Clock::new();
        let (wire, silence) = plant(&clock);
        silence(silent);
        let mut expected = [3_650, -2_005, 5_000].map(|value| vec![Some(value); 10]);
        if let Some(index) = silent {
            expected[index].fill(None);
        }
        clock.advance(Duration::from_millis(200));

        let line = Line::new(
            wire.port(),
            clock.delay(),
            Config::new(19_200).timeout_ms(30),
        );
        let line = Mutex::<NoopRawMutex, _>::new(line.with_driver_enable(wire.driver_enable()));
        let mut dtpml = DtpmlRs485::new(&line, SensorId::FACTORY);
        let mut block = ThermoBlockRs485::new(&line, SensorId::new(2).unwrap());
        let mut adc = Cdaq1812::new(&line, Address::new(3).unwrap());
        let object = |read: Temperatures| read.object.centi_celsius();
        let readings = clock.block_on(join3(
            task(&clock, 50, async || {
                dtpml.read_temperatures().await.map(object)
            }),
            task(&clock, 100, async || {
                block.read_temperatures().await.map(object)
            }),
            task(&clock, 0, async || {
                adc.read_channel(Channel::Ai1)
                    .await
                    .map(Reading::millivolts)
            }),
        ));
        assert_eq!(<[_; 3]>::from(readings), expected);
    }
}
