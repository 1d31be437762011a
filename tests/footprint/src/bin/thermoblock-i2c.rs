//! One SMBus temperature in hundredths of a degree, with its PEC and error flag checked.

#![no_std]
#![no_main]

use footprint::{Delay, I2c, answer};
use thermoblock::{I2cAddress, ThermoBlockI2c};

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut sensor = ThermoBlockI2c::new(I2c, Delay, I2cAddress::new(address)?);
    answer(sensor.read_object_temperature().ok()?.centi_celsius());
    Some(())
}
