//! The controller's readings and settings, in words.

use clap::ValueEnum;
use rgb_ctrl::{Alarms, Channels, Limits, Mode, SensorData, Status, Times};

use super::channel::{Channel, LIMITS, Loop, name};
use crate::report::{Field, Report, Unit, Value};

/// Each bit's name, and its words when it is set and when it is clear.
const MODE_BITS: [(Mode, &str, &str, &str); 7] = [
    (Mode::AUTO, "mode", "auto", "manual"),
    (Mode::PC_CONTROL, "controller", "pc", "sensor-box"),
    (Mode::ON_OFF_CONTROL, "method", "on-off", "hbc"),
    (Mode::RGB_CONTROL, "control_by", "rgb", "orp"),
    (Mode::OXIDISER_PUMP, "oxidiser_pump", "on", "off"),
    (Mode::ACID_PUMP, "acid_pump", "on", "off"),
    (Mode::WATER_PUMP, "water_pump", "on", "off"),
];

const ALARMS: [(Alarms, &str); 12] = [
    (Alarms::RGB_UPPER, "RGB above upper limit"),
    (Alarms::RGB_LOWER, "RGB below lower limit"),
    (Alarms::ORP_UPPER, "ORP above upper limit"),
    (Alarms::ORP_LOWER, "ORP below lower limit"),
    (Alarms::HCL_UPPER, "HCl above upper limit"),
    (Alarms::HCL_LOWER, "HCl below lower limit"),
    (Alarms::GRAVITY_UPPER, "gravity above upper limit"),
    (Alarms::GRAVITY_LOWER, "gravity below lower limit"),
    (Alarms::TEMPERATURE_UPPER, "temperature above upper limit"),
    (Alarms::TEMPERATURE_LOWER, "temperature below lower limit"),
    (Alarms::CIRCULATION, "circulation pump stopped"),
    (Alarms::FLOW, "flow alarm"),
];

pub(crate) fn sensor_data(data: Option<SensorData>) -> Report {
    let reading = |&channel: &Channel| {
        let number = data.map(|mut data| channel.of(&mut data.readings).get());
        channel.field(name(channel), number)
    };
    let mut report: Report = Channel::value_variants().iter().map(reading).collect();
    report.extend(mode(data.map(|data| data.mode)));
    report.push(Field::new("alarms", data.map(|data| alarms(data.alarms))));
    report
}

pub(super) fn status(status: &Status) -> Report {
    let mut report = mode(Some(status.mode));
    report.push(Field::new("alarms", alarms(status.alarms)));
    report.push(brightness(status.brightness));
    let (channels, loops) = (Channel::value_variants(), Loop::value_variants());
    report.extend(channels.iter().map(|&one| shift(one, status.shifts)));
    report.extend(loops.iter().flat_map(|&one| times(one, status.times)));
    report.push(max_on(status.times));
    report.extend(loops.iter().flat_map(|&one| limits(one, status.limits)));
    report
}

pub(super) fn mode(mode: Option<Mode>) -> Report {
    let field = |(bit, name, set, clear)| {
        let word = mode.map(|mode| if mode.contains(bit) { set } else { clear });
        Field::new(name, word.map(Value::text))
    };
    MODE_BITS.map(field).into()
}

fn alarms(alarms: Alarms) -> Value {
    let bits = (0..u16::BITS).map(|bit| Alarms::from_bits_retain(1 << bit));
    let words = |bit: Alarms| match ALARMS.iter().find(|(known, _)| *known == bit) {
        Some((_, words)) => Value::text(words),
        None => Value::Text(format!("unknown alarm {:#06X}", bit.bits())),
    };
    Value::List(
        bits.filter(|&bit| alarms.contains(bit))
            .map(words)
            .collect(),
    )
}

pub(super) fn brightness(brightness: u8) -> Field {
    Field::new("brightness", Value::whole(brightness))
}

pub(super) fn shift(channel: Channel, mut shifts: Channels) -> Field {
    let number = channel.of(&mut shifts).get();
    channel.field(format!("{}_shift", name(channel)), Some(number))
}

pub(super) fn times(which: Loop, mut times: Times) -> Report {
    let rhythm = which.times(&mut times);
    let both = rhythm.map(|rhythm| [("on", rhythm.on_s), ("off", rhythm.off_s)]);
    let field = |(phase, time)| seconds(format!("{}_{phase}", name(which)), time);
    both.into_iter().flatten().map(field).collect()
}

pub(super) fn max_on(times: Times) -> Field {
    seconds("max_on".into(), times.max_on_s)
}

fn seconds(name: String, time: u8) -> Field {
    Field::new(name, Value::whole(time)).unit(Unit::SECONDS)
}

pub(super) fn limits(which: Loop, mut limits: Limits) -> Report {
    let slots = LIMITS.into_iter().zip(which.limits(&mut limits));
    slots
        .filter_map(|(limit, slot)| {
            let name = format!("{}_{limit}", name(which));
            Some(which.channel().field(name, Some(slot?.get())))
        })
        .collect()
}
