//! A DTPML, a ThermoBlock and a Cdaq1812 on one pair.

use std::cell::RefCell;
use std::time::Duration;

use cdaq1812::{Address, BaudRate, Channel, Error, Reading};
use fieldwire_serial::{Schedule, Slot, Turn};
use fieldwire_sim::devices::{self, Thermometer485};
use fieldwire_sim::{Clock, serial};

use super::rig::{POWER_UP, both, config, id, sim_line};
use super::shell::{Cdaq1812, DtpmlRs485, Run, ThermoBlockRs485, Thermometer};
use crate::plant::plant;

const ADC: Address = Address::new(3).unwrap();

/// Whether the device answered. Anything but the right value or a timeout fails the test.
fn answered<T, E, P>(result: Result<T, fieldwire_serial::Error<E, P>>, expected: T) -> bool
where
    Result<T, fieldwire_serial::Error<E, P>>: PartialEq + std::fmt::Debug,
{
    if result == Err(fieldwire_serial::Error::Timeout) {
        return false;
    }
    assert_eq!(result, Ok(expected));
    true
}

#[test]
fn a_silent_device_costs_the_others_no_reading() {
    for silent in 0..3 {
        let clock = Clock::new();
        let (wire, silence) = plant(&clock);
        let line = RefCell::new(sim_line(&clock, &wire, config(19_200)));
        let mut dtpml = DtpmlRs485::new(&line, id(1));
        let mut block = ThermoBlockRs485::new(&line, id(2));
        let mut adc = Cdaq1812::new(&line, ADC);
        let slots = [
            dtpml::RS485_MIN_INTERVAL_MS,
            thermoblock::MIN_INTERVAL_MS,
            0,
        ];
        let mut schedule = Schedule::new(slots.map(|ms| Slot::new(200, ms).every_ms(200)), 0);
        let mut readings_until = |end_ms| {
            let mut readings = [0; 3];
            while clock.now() < Duration::from_millis(end_ms) {
                match schedule.next_turn(clock.now_us()) {
                    Turn::WaitUs(us) => clock.advance(Duration::from_micros(us.into())),
                    Turn::Device(index) => {
                        readings[index] += u32::from(match index {
                            0 => answered(clock.run(dtpml.read_temperatures()), both(3_650, 2_500)),
                            1 => answered(clock.run(block.read_temperatures()), both(-2_005, 450)),
                            _ => {
                                let reading = clock.run(adc.read_channel(Channel::Ai8));
                                answered(reading.map(Reading::millivolts), 5_000)
                            }
                        });
                    }
                }
            }
            readings
        };

        // Each span holds five rounds: those at 200 to 1,000 ms, and so on.
        assert_eq!(readings_until(1_199), [5, 5, 5]);
        silence(Some(silent));
        assert_eq!(
            readings_until(2_199),
            [0, 1, 2].map(|n| if n == silent { 0 } else { 5 })
        );
        silence(None);
        assert_eq!(readings_until(3_199), [5, 5, 5]);
    }
}

#[test]
fn a_factory_fresh_adc_is_moved_onto_the_thermometers_line() {
    let clock = Clock::new();
    let wire = serial::Line::rs485(&clock, 9_600);
    let model = wire.attach(devices::Cdaq1812::new(1).measuring([1.0; 8]));
    let mut adc = Cdaq1812::new(sim_line(&clock, &wire, config(9_600)), Address::FACTORY);
    assert_eq!(clock.run(adc.store_address(ADC)), Ok(()));
    assert_eq!(clock.run(adc.store_baud_rate(BaudRate::B19200)), Ok(()));

    wire.set_baud_rate(19_200);
    wire.attach(Thermometer485::dtpml(1));
    let line = RefCell::new(sim_line(&clock, &wire, config(19_200)));
    let mut adc = Cdaq1812::new(&line, ADC);
    assert_eq!(
        clock.run(adc.read_channel(Channel::Ai1)),
        Err(Error::Timeout)
    );

    model.power_cycle();
    clock.advance(POWER_UP);
    assert_eq!(
        clock
            .run(adc.read_channel(Channel::Ai1))
            .unwrap()
            .millivolts(),
        1_000
    );
    assert_eq!(
        clock.run(DtpmlRs485::new(&line, id(1)).read_temperatures()),
        Ok(both(3_650, 2_500))
    );
}
