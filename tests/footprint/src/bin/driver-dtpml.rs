//! Every method of dtpml's blocking drivers, for the symbol check.

#![no_std]
#![no_main]

use core::hint::black_box as any;

use dtpml::{DtpmlRs485, DtpmlSpi, SensorId};
use footprint::every_method::{fails, line, thermometer};
use footprint::{Delay, Spi};

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut spi = DtpmlSpi::new(Spi, Delay);
    thermometer(&mut spi)?;
    fails(spi.read_object_temperature())?;
    fails(spi.read_sensor_temperature())?;
    fails(spi.check_presence())?;
    // Nothing acknowledges this command, so it may succeed.
    let _ = any(spi.switch_laser_on());
    any(spi.release());

    let mut rs485 = DtpmlRs485::new(line(), SensorId::new(address)?);
    thermometer(&mut rs485)?;
    fails(rs485.switch_laser_on())?;
    fails(rs485.store_id_on_every_sensor(any(rs485.id())))?;
    any(rs485.release());
    Some(())
}
