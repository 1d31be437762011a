//! The campaign on SPI, which has no checksum.

use dtpml::{DtpmlSpi, asynch};
use fastrand::Rng;
use fieldwire_core::{Thermometer as _, asynch::Thermometer as _};
use fieldwire_sim::spi::Spi;
use fieldwire_sim::{Clock, Handle, LogEntry, RandomFaults, devices};
use fieldwire_tests::host::ENDLESS_POLLS;
use fieldwire_tests::ms;
use fieldwire_tests::oracle::catalogue::STORED_EMISSIVITY;
use fieldwire_tests::oracle::meaning;

use crate::operations::{Outcome, emit, measure, outcome};
use crate::tally::{End, Rig, Tally, one_in};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Call {
    ReadTemperatures,
    ReadEmissivity,
    Store,
}

struct SpiRig {
    clock: Clock,
    spi: Spi,
    device: Handle<devices::DtpmlSpi>,
    awaits: bool,
}

/// What MISO said, if that is a value. A temperature that a stuck line would give counts only
/// beside a valid emissivity.
fn meant(log: &[LogEntry], call: Call) -> Option<Vec<i32>> {
    let answer = |command| {
        let pair = log.chunks(2).rfind(|pair| pair[0].bytes[0] == command)?;
        Some([pair[1].bytes[2], pair[1].bytes[1]])
    };
    let emissivity = answer(0xA2).and_then(|[_, percent]| meaning::emissivity(&[percent]));
    match call {
        Call::ReadTemperatures => {
            let words = [answer(0xA0)?, answer(0xA1)?];
            let stuck = words.contains(&[0x00; 2]) || words.contains(&[0xFF; 2]);
            meaning::dtpml_temperatures(words.as_flattened())
                .filter(|_| !stuck || emissivity.is_some())
        }
        Call::ReadEmissivity => emissivity,
        Call::Store => (emissivity? == [STORED_EMISSIVITY.percent().into()]).then(Vec::new),
    }
}

impl SpiRig {
    fn run(&self, call: Call, polls: usize) -> Outcome {
        let (spi, clock) = (self.spi.clone(), &self.clock);
        if self.awaits {
            let mut sensor = asynch::DtpmlSpi::new(spi, clock.delay());
            return match call {
                Call::ReadTemperatures => {
                    outcome(clock.run_polls(polls, sensor.read_temperatures()))
                }
                Call::ReadEmissivity => outcome(clock.run_polls(polls, sensor.read_emissivity())),
                Call::Store => {
                    outcome(clock.run_polls(polls, sensor.store_emissivity(STORED_EMISSIVITY)))
                }
            };
        }
        let mut sensor = DtpmlSpi::new(spi, clock.delay());
        match call {
            Call::ReadTemperatures => outcome(Some(sensor.read_temperatures())),
            Call::ReadEmissivity => outcome(Some(sensor.read_emissivity())),
            Call::Store => outcome(Some(sensor.store_emissivity(STORED_EMISSIVITY))),
        }
    }
}

impl Rig for SpiRig {
    fn call(&mut self, rng: &mut Rng, faulty: bool) -> End {
        let call =
            [Call::ReadTemperatures, Call::ReadEmissivity, Call::Store][usize::from(rng.u8(..3))];
        let truth = self.device.with(|sensor| {
            let emissivity = emit(&mut sensor.emissivity_percent, rng);
            let both = measure(
                [&mut sensor.object_celsius, &mut sensor.sensor_celsius],
                10,
                rng,
            );
            match call {
                Call::ReadTemperatures => both,
                Call::ReadEmissivity => emissivity,
                Call::Store => Vec::new(),
            }
        });
        let unplugged = faulty && one_in(rng, 10);
        if faulty {
            let faults = RandomFaults::new(rng.u64(..))
                .flip_bit(0.1)
                .lose_reply(0.05)
                .hal_error(0.05);
            self.spi.set_random_faults(faults);
            self.spi.set_idle_miso(if rng.bool() { 0x00 } else { 0xFF });
        }
        if unplugged {
            self.device.unplug();
        }
        let (gives_up, start) = (faulty && one_in(rng, 8), self.clock.now());
        let outcome = self.run(
            call,
            if gives_up {
                rng.u8(..4).into()
            } else {
                ENDLESS_POLLS
            },
        );

        let log = self.spi.take_log();
        let report = || format!("{call:?} gave {outcome:?} for {truth:?}: {log:02X?}");
        assert!(
            self.clock.now() - start < ms(1_100),
            "too slow: {}",
            report()
        );
        let held = self.device.with(|sensor| sensor.emissivity_percent);
        let applied = call != Call::Store || held == STORED_EMISSIVITY.percent();
        let end = match &outcome {
            Some(Ok(values)) if *values == truth && applied => End::Right,
            Some(Ok(values)) => {
                assert_eq!(
                    meant(&log, call).as_ref(),
                    Some(values),
                    "catchable: {}",
                    report()
                );
                End::Uncatchable
            }
            Some(Err(_)) => End::Error,
            None => End::GivenUp,
        };
        self.spi.set_random_faults(RandomFaults::new(0));
        self.device.plug_in();
        end
    }
}

#[test]
fn dtpml() {
    let rig = |awaits| -> Box<dyn Rig> {
        let clock = Clock::lenient();
        let spi = Spi::new(&clock);
        let device = spi.attach(devices::DtpmlSpi::new());
        Box::new(SpiRig {
            clock,
            spi,
            device,
            awaits,
        })
    };
    Tally::run("SPI", 15, [false, true].map(rig).into());
}
