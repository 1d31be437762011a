//! The faults of an SMBus, on the ThermoBlock's model.

use embedded_hal::i2c::{ErrorKind, NoAcknowledgeSource};
use fieldwire_sim::i2c::{I2cBus, I2cFault};
use fieldwire_sim::{Clock, Delay, Handle, devices};
use thermoblock::{I2cAddress, I2cError, Setting};

use super::rig::{POWER_UP, both, centi, percent};
use super::shell::{Run, ThermoBlockI2c, Thermometer};

/// The transactions of a store, for `spoil_transaction`.
const READ: usize = 0;
const ERASE: usize = 1;
const WRITE: usize = 2;
const READ_BACK: usize = 3;

const NO_ANSWER: ErrorKind = ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address);
const NEW_ADDRESS: I2cAddress = I2cAddress::new(0x4C).unwrap();

struct Bench {
    clock: Clock,
    bus: I2cBus,
    model: Handle<devices::ThermoBlockI2c>,
    sensor: ThermoBlockI2c<I2cBus, Delay>,
}

impl Bench {
    fn new() -> Self {
        let clock = Clock::new();
        let bus = I2cBus::new(&clock);
        let model = bus.attach(devices::ThermoBlockI2c::new());
        clock.advance(POWER_UP);
        let sensor = ThermoBlockI2c::new(bus.clone(), clock.delay(), I2cAddress::FACTORY);
        Self {
            clock,
            bus,
            model,
            sensor,
        }
    }

    fn with_faults(faults: &[(usize, I2cFault)]) -> Self {
        let bench = Self::new();
        for &(step, fault) in faults {
            bench.bus.spoil_transaction(step, fault);
        }
        bench
    }

    fn power_cycle(&self) {
        self.model.power_cycle();
        self.clock.advance(POWER_UP);
    }

    /// Stores 0.50, which is the word `0x7FFF`, over the factory's 0.97, `0xF850`.
    fn store_half(&mut self) -> Result<(), I2cError<ErrorKind>> {
        self.clock.run(self.sensor.store_emissivity(percent(50)))
    }

    /// The emissivity's cell, and how many erases and writes the EEPROM has had.
    fn cell(&self) -> (u16, u32) {
        self.model.with(|m| (m.emissivity_word, m.eeprom_writes()))
    }
}

fn lost_97(cause: Option<ErrorKind>) -> Result<(), I2cError<ErrorKind>> {
    let previous = Some(Setting::Emissivity(percent(97)));
    Err(I2cError::NotStored { previous, cause })
}

#[test]
fn all_ones_or_any_flipped_bit_is_damage_and_the_next_reading_is_right() {
    for fault in (0..24).map(I2cFault::FlipBit).chain([I2cFault::AllOnes]) {
        for step in [0, 1] {
            let Bench {
                clock, mut sensor, ..
            } = Bench::with_faults(&[(step, fault)]);
            assert_eq!(
                clock.run(sensor.read_temperatures()),
                Err(I2cError::Damaged)
            );
            clock.advance(POWER_UP);
            assert_eq!(
                clock.run(sensor.read_temperatures()),
                Ok(both(3_199, 2_501))
            );
        }
    }
}

#[test]
fn the_error_flag_is_no_temperature() {
    let Bench {
        clock,
        model,
        mut sensor,
        ..
    } = Bench::new();
    model.with(|m| m.error_flag = true);
    assert_eq!(
        clock.run(sensor.read_object_temperature()),
        Err(I2cError::SensorFlag)
    );
    assert_eq!(
        clock.run(sensor.read_sensor_temperature()),
        Err(I2cError::SensorFlag)
    );
}

#[test]
fn just_below_zero_keeps_its_sign() {
    let Bench {
        clock,
        model,
        mut sensor,
        ..
    } = Bench::new();
    model.with(|m| m.object_celsius = -0.05);
    let object = clock.run(sensor.read_object_temperature()).unwrap();
    assert_eq!(
        (object, object.to_string().as_str()),
        (centi(-5), "-0.05 °C")
    );
}

#[test]
fn a_missing_sensor_gives_the_hals_error() {
    let mut bench = Bench::new();
    bench.model.unplug();
    assert_eq!(
        bench.clock.run(bench.sensor.read_temperatures()),
        Err(I2cError::Bus(NO_ANSWER))
    );
    assert_eq!(bench.store_half(), Err(I2cError::Bus(NO_ANSWER)));
}

#[test]
fn a_value_that_is_already_held_is_not_written() {
    let mut bench = Bench::new();
    assert_eq!(
        bench.clock.run(bench.sensor.store_emissivity(percent(97))),
        Ok(())
    );
    assert_eq!(
        bench
            .clock
            .run(bench.sensor.store_address(I2cAddress::FACTORY)),
        Ok(())
    );
    assert_eq!(bench.cell(), (0xF850, 0));
}

#[test]
fn a_step_that_is_carried_out_but_not_acknowledged_still_counts() {
    // After an erase without an ACK, the cell is read once more.
    for steps in [&[ERASE][..], &[WRITE], &[ERASE, WRITE + 1]] {
        let faults: Vec<_> = steps
            .iter()
            .map(|&step| (step, I2cFault::NackButPerform))
            .collect();
        let mut bench = Bench::with_faults(&faults);
        assert_eq!(bench.store_half(), Ok(()));
        assert_eq!(
            (bench.cell(), bench.bus.fault_count()),
            ((0x7FFF, 2), steps.len() as u64)
        );
    }
}

#[test]
fn a_store_that_fails_before_the_erase_changes_nothing() {
    let fail = I2cFault::Fail(ErrorKind::Bus);
    for (fault, error) in [
        ((READ, fail), I2cError::Bus(ErrorKind::Bus)),
        ((READ, I2cFault::AllOnes), I2cError::Damaged),
        ((ERASE, fail), I2cError::Bus(ErrorKind::Bus)),
    ] {
        let mut bench = Bench::with_faults(&[fault]);
        assert_eq!(bench.store_half(), Err(error));
        assert_eq!(bench.cell(), (0xF850, 0));
    }
}

#[test]
fn a_cell_whose_erase_is_in_doubt_is_not_written() {
    let unreadable = (ERASE + 1, I2cFault::AllOnes);
    let mut bench = Bench::with_faults(&[(ERASE, I2cFault::Fail(ErrorKind::Bus)), unreadable]);
    assert_eq!(bench.store_half(), lost_97(Some(ErrorKind::Bus)));
    assert_eq!(bench.cell(), (0xF850, 0));
}

#[test]
fn a_failure_between_erase_and_write_carries_the_old_value_and_can_be_repaired() {
    let mut bench = Bench::with_faults(&[(WRITE, I2cFault::Fail(ErrorKind::ArbitrationLoss))]);
    assert_eq!(
        bench.store_half(),
        lost_97(Some(ErrorKind::ArbitrationLoss))
    );
    let read = bench.clock.run(bench.sensor.read_emissivity());
    assert_eq!(read, Err(I2cError::InvalidSetting(0)));

    assert_eq!(bench.store_half(), Ok(()));
    assert_eq!(bench.cell(), (0x7FFF, 2));
}

#[test]
fn after_a_power_cut_at_any_step_the_next_store_repairs_the_cell() {
    for (step, outcome, word) in [
        (READ, Err(I2cError::Bus(NO_ANSWER)), 0xF850),
        (ERASE, lost_97(Some(NO_ANSWER)), 0xF850),
        (WRITE, lost_97(Some(NO_ANSWER)), 0x0000),
        (READ_BACK, lost_97(Some(NO_ANSWER)), 0x7FFF),
    ] {
        let mut bench = Bench::with_faults(&[(step, I2cFault::PowerCut)]);
        assert_eq!((bench.store_half(), bench.cell().0), (outcome, word));
        bench.power_cycle();
        assert_eq!((bench.store_half(), bench.cell()), (Ok(()), (0x7FFF, 2)));
    }
}

#[test]
fn with_any_two_faults_a_store_claims_only_what_is_true() {
    use I2cFault::{AllOnes, Fail, FlipBit, NackButPerform, PowerCut};
    let kinds = [
        FlipBit(3),
        AllOnes,
        Fail(ErrorKind::Bus),
        NackButPerform,
        PowerCut,
    ];
    let faults = || (0..5).flat_map(|step| kinds.map(|kind| (step, kind)));
    for pair in faults().flat_map(|first| faults().map(move |second| [first, second])) {
        let mut bench = Bench::with_faults(&pair);
        match bench.store_half() {
            Ok(()) => assert_eq!(bench.cell().0, 0x7FFF, "{pair:?}"),
            error @ Err(I2cError::NotStored { cause, .. }) => assert_eq!(error, lost_97(cause)),
            Err(_) => assert_eq!(bench.cell(), (0xF850, 0), "{pair:?}"),
        }
        bench.bus.clear_faults();
        bench.power_cycle();
        assert_eq!(
            (bench.store_half(), bench.cell()),
            (Ok(()), (0x7FFF, 2)),
            "{pair:?}"
        );
    }
}

#[test]
fn an_address_that_a_power_cut_erased_is_repaired_through_address_0() {
    let mut bench = Bench::with_faults(&[(WRITE, I2cFault::PowerCut)]);
    let (previous, cause) = (Some(Setting::Address(I2cAddress::FACTORY)), Some(NO_ANSWER));
    let stored = bench.clock.run(bench.sensor.store_address(NEW_ADDRESS));
    assert_eq!(stored, Err(I2cError::NotStored { previous, cause }));
    bench.power_cycle();
    assert_eq!(
        bench.clock.run(bench.sensor.read_address()),
        Err(I2cError::Bus(NO_ANSWER))
    );

    let clock = &bench.clock;
    let mut only_sensor = ThermoBlockI2c::new_for_every_sensor(bench.bus.clone(), clock.delay());
    assert_eq!(
        clock.run(only_sensor.read_address()),
        Err(I2cError::InvalidSetting(0))
    );
    assert_eq!(
        clock.run(only_sensor.store_address(I2cAddress::FACTORY)),
        Ok(())
    );
    bench.power_cycle();
    assert_eq!(
        clock.run(bench.sensor.read_temperatures()),
        Ok(both(3_199, 2_501))
    );
}

#[test]
fn a_new_address_applies_after_a_power_cycle_and_frees_the_old_one() {
    let mut bench = Bench::new();
    let clock = bench.clock.clone();
    let mut moved = ThermoBlockI2c::new(bench.bus.clone(), clock.delay(), NEW_ADDRESS);
    assert_eq!(clock.run(bench.sensor.store_address(NEW_ADDRESS)), Ok(()));
    assert_eq!(
        clock.run(moved.read_temperatures()),
        Err(I2cError::Bus(NO_ANSWER))
    );

    bench
        .bus
        .attach(devices::ThermoBlockI2c::new().measuring(-10.01, 0.01));
    bench.power_cycle();
    assert_eq!(clock.run(moved.read_temperatures()), Ok(both(3_199, 2_501)));
    assert_eq!(
        clock.run(bench.sensor.read_temperatures()),
        Ok(both(-1_001, 1))
    );
}
