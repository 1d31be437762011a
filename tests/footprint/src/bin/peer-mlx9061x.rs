//! One SMBus temperature in whole degrees with mlx9061x, which ignores the error flag.

#![no_std]
#![no_main]

use footprint::{I2c, answer};
use mlx9061x::{Mlx9061x, SlaveAddr};

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut sensor = Mlx9061x::new_mlx90614(I2c, SlaveAddr::Alternative(address), 5).ok()?;
    answer(sensor.object1_temperature_as_int().ok()?);
    Some(())
}
