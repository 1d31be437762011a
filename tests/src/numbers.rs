//! Every decoded value as plain numbers, to compare with what the wire carried.

use cdaq1812::{Format, Reading, Readings, Settings};
use fieldwire_core::{Emissivity, Temperature, Temperatures};
use modbus_rtu_core::protocol::{Bits, Data, Registers};
use rgb_ctrl::{Alarms, Channels, Mode, SensorData, Status};

/// A value that a driver returns.
pub trait Numbers {
    /// Its fields in the order of the wire, each in the unit of its accessor.
    fn numbers(&self) -> Vec<i32>;
}

impl Numbers for () {
    fn numbers(&self) -> Vec<i32> {
        Vec::new()
    }
}

impl<T: Copy + Into<i32>> Numbers for [T] {
    fn numbers(&self) -> Vec<i32> {
        self.iter().map(|&number| number.into()).collect()
    }
}

impl<const N: usize> Numbers for [u16; N] {
    fn numbers(&self) -> Vec<i32> {
        self[..].numbers()
    }
}

impl<const N: usize> Numbers for Registers<N> {
    fn numbers(&self) -> Vec<i32> {
        self[..].numbers()
    }
}

impl<const N: usize> Numbers for Bits<N> {
    fn numbers(&self) -> Vec<i32> {
        self.iter().map(i32::from).collect()
    }
}

impl<const N: usize> Numbers for Data<N> {
    fn numbers(&self) -> Vec<i32> {
        self[..].numbers()
    }
}

impl Numbers for Temperature {
    fn numbers(&self) -> Vec<i32> {
        vec![self.centi_celsius()]
    }
}

impl Numbers for Temperatures {
    fn numbers(&self) -> Vec<i32> {
        vec![self.object.centi_celsius(), self.sensor.centi_celsius()]
    }
}

impl Numbers for Emissivity {
    fn numbers(&self) -> Vec<i32> {
        vec![self.percent().into()]
    }
}

impl Numbers for thermoblock::I2cAddress {
    fn numbers(&self) -> Vec<i32> {
        vec![self.get().into()]
    }
}

impl Numbers for Reading {
    fn numbers(&self) -> Vec<i32> {
        vec![self.millivolts()]
    }
}

impl Numbers for Readings {
    fn numbers(&self) -> Vec<i32> {
        self.iter().map(|reading| reading.millivolts()).collect()
    }
}

impl Numbers for Format {
    fn numbers(&self) -> Vec<i32> {
        vec![(*self == Format::Bcd).into()]
    }
}

impl Numbers for Settings {
    fn numbers(&self) -> Vec<i32> {
        let rate = self.baud_rate.bits_per_second() as i32;
        vec![self.address.get().into(), rate, self.write_enabled.into()]
    }
}

impl Numbers for Channels {
    fn numbers(&self) -> Vec<i32> {
        [
            self.red.counts(),
            self.green.counts(),
            self.blue.counts(),
            self.orp.millivolts(),
            self.hcl.centi_normal(),
            self.gravity.thousandths(),
            self.temperature.deci_celsius(),
        ]
        .numbers()
    }
}

fn flags(mode: Mode, alarms: Alarms) -> Vec<i32> {
    let [first, second] = alarms.bits().to_le_bytes();
    [mode.bits(), first, second].numbers()
}

impl Numbers for SensorData {
    fn numbers(&self) -> Vec<i32> {
        [self.readings.numbers(), flags(self.mode, self.alarms)].concat()
    }
}

impl Numbers for Status {
    fn numbers(&self) -> Vec<i32> {
        let (times, limits) = (self.times, self.limits);
        let rhythms = [times.rgb, times.orp, times.hcl, times.gravity];
        let (rgb, orp, hcl, gravity) = (limits.rgb, limits.orp, limits.hcl, limits.gravity);
        let bands = [
            [rgb.upper, rgb.set, rgb.lower].map(|value| value.counts()),
            [orp.upper, orp.set, orp.lower].map(|value| value.millivolts()),
            [hcl.upper, hcl.set, hcl.lower].map(|value| value.centi_normal()),
            [gravity.upper, gravity.set, gravity.lower].map(|value| value.thousandths()),
        ];
        let temperatures = [limits.temperature.upper, limits.temperature.lower];
        [
            flags(self.mode, self.alarms),
            vec![self.brightness.into()],
            self.shifts.numbers(),
            rhythms
                .map(|rhythm| [rhythm.on_s, rhythm.off_s])
                .as_flattened()
                .numbers(),
            vec![times.max_on_s.into()],
            bands.as_flattened().numbers(),
            temperatures.map(|value| value.deci_celsius()).numbers(),
        ]
        .concat()
    }
}
