//! For the `driver-` images, which call every method of a driver with no device connected.

use core::hint::black_box;

use fieldwire_core::{Emissivity, Thermometer};
use modbus_rtu_core::serial::Master;
use modbus_rtu_core::{Config, Line};

use crate::{Delay, Pin, Serial};

const CONFIG: Config = Config::new(19_200).timeout_ms(2).recovery_ms(2);

/// A line whose settings the compiler cannot know, so that the code for each of them is linked.
pub fn line() -> impl Master {
    Line::new(Serial, Delay, black_box(CONFIG)).with_driver_enable(Pin)
}

/// Makes the compiler keep all of `result`, which must be an error.
pub fn fails<T, E>(result: Result<T, E>) -> Option<()> {
    black_box(&result).is_err().then_some(())
}

/// Calls the methods that all thermometers have.
pub fn thermometer(sensor: &mut impl Thermometer) -> Option<()> {
    fails(sensor.read_temperatures())?;
    fails(sensor.read_emissivity())?;
    fails(sensor.store_emissivity(Emissivity::from_percent(black_box(95))?))
}
