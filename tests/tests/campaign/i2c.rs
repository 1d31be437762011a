//! The campaign on SMBus.

use std::time::Duration;

use embedded_hal::i2c::ErrorKind;
use fastrand::Rng;
use fieldwire_core::{Emissivity, Thermometer as _, asynch::Thermometer as _};
use fieldwire_sim::i2c::{I2cBus, I2cFault, I2cTarget};
use fieldwire_sim::{Clock, Device, Handle, LogEntry, Output, RandomFaults, devices};
use fieldwire_tests::host::ENDLESS_POLLS;
use fieldwire_tests::ms;
use fieldwire_tests::numbers::Numbers;
use fieldwire_tests::oracle::words::{smbus_answer, smbus_meaning};
use thermoblock::{I2cAddress, I2cError, ThermoBlockI2c, asynch};

use crate::tally::{End, Rig, Tally, one_in};

const ADDRESS: I2cAddress = I2cAddress::FACTORY;

/// A sensor behind a noisy wire: the next bytes read from it are inverted by these masks.
struct Noisy {
    sensor: devices::ThermoBlockI2c,
    masks: Vec<u8>,
}

impl Device for Noisy {
    fn power_up(&mut self, now: Duration) {
        self.sensor.power_up(now);
    }
}

impl I2cTarget for Noisy {
    fn start(&mut self, now: Duration, address: u8, read: bool, out: &mut Output) -> bool {
        self.sensor.start(now, address, read, out)
    }

    fn write(&mut self, now: Duration, byte: u8, out: &mut Output) -> bool {
        self.sensor.write(now, byte, out)
    }

    fn read(&mut self, now: Duration, out: &mut Output) -> u8 {
        self.sensor.read(now, out) ^ self.masks.pop().unwrap_or(0)
    }

    fn stop(&mut self, now: Duration, out: &mut Output) {
        self.sensor.stop(now, out);
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Call {
    ReadTemperatures,
    ReadEmissivity,
    Store(u8),
}

struct I2cRig {
    clock: Clock,
    bus: I2cBus,
    device: Handle<Noisy>,
    awaits: bool,
}

/// The manual's word for an emissivity.
fn word(percent: u8) -> u16 {
    (f64::from(percent) * 655.36 - 1.0) as u16
}

/// What the last answer to `command` means, if its packet error code is right.
fn last_answer(log: &[LogEntry], command: u8) -> Option<i32> {
    let pair = log
        .windows(2)
        .rfind(|pair| pair[0].bytes == [0x74, command, 0x75])?;
    smbus_meaning(ADDRESS.get(), command, pair[1].bytes[..].try_into().ok()?)
}

impl I2cRig {
    fn arm_faults(&self, rng: &mut Rng) {
        let faults = RandomFaults::new(rng.u64(..))
            .flip_bit(0.1)
            .lose_reply(0.05)
            .hal_error(0.05);
        self.bus.set_random_faults(faults);
        for fault in [I2cFault::AllOnes, I2cFault::PowerCut] {
            if one_in(rng, 10) {
                self.bus.spoil_transaction(rng.u8(..4).into(), fault);
            }
        }
        if one_in(rng, 4) {
            let mut masks = vec![0; if rng.bool() { 3 } else { 6 }];
            for _ in 0..rng.u8(2..=6) {
                masks[usize::from(rng.u8(..3))] ^= 1 << rng.u8(..8);
            }
            self.device.with(|noisy| noisy.masks = masks);
        }
    }

    /// Gives the sensor new values, and returns those that `call` should give.
    fn prepare(&self, call: Call, rng: &mut Rng) -> Vec<i32> {
        self.device.with(|Noisy { sensor, .. }| match call {
            Call::ReadTemperatures => {
                let both = [(); 2].map(|()| 2 * rng.i32(10_000..32_000) - 27_315);
                [sensor.object_celsius, sensor.sensor_celsius] = both.map(|t| f64::from(t) / 100.0);
                both.into()
            }
            Call::ReadEmissivity => {
                let percent = rng.u8(10..=100);
                sensor.emissivity_word = word(percent);
                vec![percent.into()]
            }
            // The cell stays as the calls before left it, which may be erased.
            Call::Store(_) => Vec::new(),
        })
    }

    fn run(&self, call: Call, polls: usize) -> Option<Result<Vec<i32>, I2cError<ErrorKind>>> {
        let (bus, delay) = (self.bus.clone(), self.clock.delay());
        let emissivity = |percent| Emissivity::from_percent(percent).unwrap();
        if self.awaits {
            let mut sensor = asynch::ThermoBlockI2c::new(bus, delay, ADDRESS);
            return self.clock.run_polls(polls, async {
                Ok(match call {
                    Call::ReadTemperatures => sensor.read_temperatures().await?.numbers(),
                    Call::ReadEmissivity => sensor.read_emissivity().await?.numbers(),
                    Call::Store(new) => sensor.store_emissivity(emissivity(new)).await?.numbers(),
                })
            });
        }
        let mut sensor = ThermoBlockI2c::new(bus, delay, ADDRESS);
        Some(match call {
            Call::ReadTemperatures => sensor.read_temperatures().map(|both| both.numbers()),
            Call::ReadEmissivity => sensor.read_emissivity().map(|value| value.numbers()),
            Call::Store(new) => sensor
                .store_emissivity(emissivity(new))
                .map(|()| Vec::new()),
        })
    }
}

impl Rig for I2cRig {
    fn call(&mut self, rng: &mut Rng, faulty: bool) -> End {
        let calls = [
            Call::ReadTemperatures,
            Call::ReadEmissivity,
            Call::Store(rng.u8(10..=100)),
        ];
        let call = calls[usize::from(rng.u8(..3))];
        let truth = self.prepare(call, rng);
        let cell = || self.device.with(|noisy| noisy.sensor.emissivity_word);
        let (before, start) = (cell(), self.clock.now());
        if faulty {
            self.arm_faults(rng);
        }
        let gives_up = faulty && one_in(rng, 8);
        let outcome = self.run(
            call,
            if gives_up {
                rng.u8(..8).into()
            } else {
                ENDLESS_POLLS
            },
        );

        let log = self.bus.take_log();
        let report = || format!("{call:?} gave {outcome:?} for {truth:?}: {log:02X?}");
        assert!(self.clock.now() - start < ms(100), "too slow: {}", report());
        let end = match (&outcome, call) {
            (None, _) => End::GivenUp,
            (Some(Err(I2cError::NotStored { .. })), _) => End::Error,
            (Some(Err(_)), _) => {
                // Only an answer that is wrong past its check can hide that the cell has changed.
                let old = smbus_answer(ADDRESS.get(), 0x24, before);
                let misled = log.last().is_some_and(|answer| answer.bytes == old);
                assert!(
                    cell() == before || misled,
                    "the cell has changed: {}",
                    report()
                );
                End::Error
            }
            (Some(Ok(_)), Call::Store(new)) if cell() == word(new) => End::Right,
            (Some(Ok(_)), Call::Store(new)) => {
                assert_eq!(last_answer(&log, 0x24), Some(new.into()), "{}", report());
                End::Uncatchable
            }
            (Some(Ok(values)), _) if *values == truth => End::Right,
            (Some(Ok(values)), _) => {
                let commands: &[u8] = if values.len() == 2 {
                    &[0x07, 0x06]
                } else {
                    &[0x24]
                };
                let meant: Option<Vec<_>> =
                    commands.iter().map(|&c| last_answer(&log, c)).collect();
                assert_eq!(meant.as_ref(), Some(values), "catchable: {}", report());
                End::Uncatchable
            }
        };
        self.bus.clear_faults();
        self.device.with(|noisy| noisy.masks.clear());
        self.device.power_cycle();
        end
    }
}

#[test]
fn thermoblock() {
    let rig = |awaits| -> Box<dyn Rig> {
        let clock = Clock::lenient();
        let bus = I2cBus::new(&clock);
        let (sensor, masks) = (devices::ThermoBlockI2c::new(), Vec::new());
        let device = bus.attach(Noisy { sensor, masks });
        Box::new(I2cRig {
            clock,
            bus,
            device,
            awaits,
        })
    };
    Tally::run("SMBus", 15, [false, true].map(rig).into());
}
