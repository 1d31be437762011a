//! Every method of thermoblock's blocking drivers, for the symbol check.

#![no_std]
#![no_main]

use core::hint::black_box as any;

use footprint::every_method::{fails, line, thermometer};
use footprint::{Delay, I2c};
use thermoblock::{I2cAddress, SensorId, ThermoBlockI2c, ThermoBlockRs485, ThermoBlockUart};

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut i2c = ThermoBlockI2c::new(I2c, Delay, I2cAddress::new(any(0x3A))?);
    thermometer(&mut i2c)?;
    fails(i2c.read_object_temperature())?;
    fails(i2c.read_sensor_temperature())?;
    fails(i2c.store_address(any(I2cAddress::FACTORY)))?;
    let (bus, delay) = i2c.release();
    fails(ThermoBlockI2c::new_for_every_sensor(bus, delay).read_address())?;

    let mut uart = ThermoBlockUart::new(line());
    thermometer(&mut uart)?;

    let mut rs485 = ThermoBlockRs485::new(uart.release(), SensorId::new(address)?);
    thermometer(&mut rs485)?;
    fails(rs485.store_id_on_every_sensor(any(rs485.id())))?;
    any(rs485.release());
    Some(())
}
