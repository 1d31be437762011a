//! Several drivers on one line. The simulated sensors check the silence between their requests.

use std::cell::RefCell;

use dtpml::{DtpmlRs485, SensorId, Thermometer};
use embassy_futures::join::join;
use embassy_sync::{blocking_mutex::raw::NoopRawMutex, mutex::Mutex};
use fieldwire_serial::{Config, Error, Line, asynch};
use fieldwire_sim::serial::{self, Port};
use fieldwire_sim::{Clock, Delay, Sender, devices::Thermometer485};
use fieldwire_tests::bench::BAUD_RATE;
use fieldwire_tests::ms;
use modbus_rtu_core::{Device, UnitId};

const CONFIG: Config = Config::new(BAUD_RATE).timeout_ms(20);
const EMISSIVITY: u16 = 800;

/// Sensors 1 and 2, with emissivities of 91 and 92.
fn bus() -> (Clock, serial::Line) {
    let clock = Clock::new();
    let wire = serial::Line::rs485(&clock, BAUD_RATE);
    for id in [1, 2] {
        let sensor = wire.attach(Thermometer485::dtpml(id));
        sensor.with(|sensor| sensor.emissivity_percent = 90 + id);
    }
    clock.advance(ms(200));
    (clock, wire)
}

fn async_line(clock: &Clock, wire: &serial::Line) -> asynch::Line<Port, Delay> {
    asynch::Line::new(wire.port(), clock.delay(), CONFIG)
}

fn unit(id: u8) -> UnitId {
    UnitId::new(id).unwrap()
}

async fn read<M: asynch::Master>(
    master: M,
    id: u8,
) -> Result<[u16; 1], modbus_rtu_core::Error<M::PortError>> {
    let mut device = modbus_rtu_core::asynch::Device::new(master, unit(id));
    device.read_input_array(EMISSIVITY).await
}

#[test]
fn borrowers_take_turns_and_a_silent_device_disturbs_nobody() {
    let expected = [(1, Ok([91])), (3, Err(Error::Timeout)), (2, Ok([92]))];
    let (clock, wire) = bus();
    let mut line = Line::new(wire.port(), clock.delay(), CONFIG);
    for (id, value) in expected {
        assert_eq!(
            Device::new(&mut line, unit(id)).read_input_array(EMISSIVITY),
            value
        );
    }

    let (port, delay, _) = line.release();
    let mut line = asynch::Line::new(port, delay, CONFIG);
    for (id, value) in expected {
        assert_eq!(clock.block_on(read(&mut line, id)), value);
    }
}

#[test]
fn a_refcell_serves_drivers_that_live_long_and_never_panics() {
    let (clock, wire) = bus();
    let line = RefCell::new(Line::new(wire.port(), clock.delay(), CONFIG));
    let [mut first, mut second] = [1, 2].map(|id| Device::new(&line, unit(id)));
    assert_eq!(first.read_input_array(EMISSIVITY), Ok([91]));

    let borrowed = line.borrow();
    assert_eq!(second.read_input_array::<1>(EMISSIVITY), Err(Error::InUse));
    drop(borrowed);
    assert_eq!(second.read_input_array(EMISSIVITY), Ok([92]));
}

#[test]
fn a_call_that_overlaps_another_on_a_refcell_is_refused_and_harms_nothing() {
    let (clock, wire) = bus();
    let line = RefCell::new(async_line(&clock, &wire));
    let both = clock.block_on(join(read(&line, 1), read(&line, 2)));
    assert_eq!(both, (Ok([91]), Err(Error::InUse)));

    assert_eq!(clock.run_until(clock.now() + ms(8), read(&line, 1)), None);
    assert_eq!(clock.block_on(read(&line, 2)), Ok([92]));
}

#[test]
fn tasks_on_a_mutex_take_turns() {
    let (clock, wire) = bus();
    let line = &Mutex::<NoopRawMutex, _>::new(async_line(&clock, &wire));
    let task = async |id| {
        for _ in 0..4 {
            assert_eq!(read(line, id).await, Ok([90 + u16::from(id)]));
        }
    };
    clock.block_on(join(task(1), task(2)));

    let requests = wire
        .take_log()
        .into_iter()
        .filter(|e| e.sender == Sender::Host);
    let order: Vec<u8> = requests.map(|request| request.bytes[0]).collect();
    assert_eq!(order, [1, 2, 1, 2, 1, 2, 1, 2]);
}

#[test]
fn a_task_that_is_dropped_anywhere_frees_the_mutex() {
    let (clock, wire) = bus();
    let line = &Mutex::<NoopRawMutex, _>::new(async_line(&clock, &wire));
    let tasks = || join(read(line, 1), read(line, 2));
    for polls in 0.. {
        if let Some(both) = clock.run_polls(polls, tasks()) {
            assert_eq!(both, (Ok([91]), Ok([92])));
            break;
        }
        assert_eq!(clock.block_on(read(line, 2)), Ok([92]));
    }
}

#[test]
fn both_thermometers_fit_one_array() {
    let clock = Clock::new();
    let wire = serial::Line::rs485(&clock, BAUD_RATE);
    wire.attach(Thermometer485::dtpml(1).measuring(36.5, 25.0));
    wire.attach(Thermometer485::thermoblock(2).measuring(-20.05, 4.5));
    let line = RefCell::new(Line::new(wire.port(), clock.delay(), CONFIG));

    let mut first = DtpmlRs485::new(&line, SensorId::FACTORY);
    let mut second = thermoblock::ThermoBlockRs485::new(&line, SensorId::new(2).unwrap());
    let sensors: [&mut dyn Thermometer<Error = _>; 2] = [&mut first, &mut second];
    let seen = sensors.map(|sensor| {
        clock.advance(ms(sensor.power_up_ms().into()));
        let object = sensor.read_temperatures().unwrap().object;
        (object.centi_celsius(), sensor.min_interval_ms())
    });
    assert_eq!(seen, [(3_650, 50), (-2_005, 100)]);
}
