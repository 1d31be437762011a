//! Reads a ThermoBlock on I2C four times a second.
//!
//! | ThermoBlock pin | Pico             |
//! |-----------------|------------------|
//! | 1 SCL           | GP5, pin 7       |
//! | 2 SDA           | GP4, pin 6       |
//! | 3 3.3 V         | 3V3(OUT), pin 36 |
//! | 4 GND           | GND, pin 8       |
//!
//! **The sensor takes 3.3 V only.** Pull SCL and SDA up to 3.3 V with 1.5 kΩ each, put 100 nF at
//! the sensor, and keep the wires under 30 cm.

#![no_std]
#![no_main]

use defmt::{Display2Format, info, warn};
use embassy_executor::Spawner;
use embassy_rp::bind_interrupts;
use embassy_rp::i2c::{self, I2c};
use embassy_rp::peripherals::I2C0;
use embassy_time::{Delay, Duration, Timer, with_timeout};
use thermoblock::I2cAddress;
use thermoblock::asynch::{ThermoBlockI2c, Thermometer};
use {defmt_rtt as _, panic_probe as _};

bind_interrupts!(struct Irqs {
    I2C0_IRQ => i2c::InterruptHandler<I2C0>;
});

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let p = embassy_rp::init(Default::default());

    let mut config = i2c::Config::default();
    config.frequency = 100_000;
    let bus = I2c::new_async(p.I2C0, p.PIN_5, p.PIN_4, Irqs, config);
    let mut sensor = ThermoBlockI2c::new(bus, Delay, I2cAddress::FACTORY);

    Timer::after_millis(thermoblock::POWER_UP_MS.into()).await;
    loop {
        // embassy-rp would wait for ever on a bus that is held low.
        match with_timeout(Duration::from_millis(50), sensor.read_temperatures()).await {
            Ok(Ok(temperatures)) => info!("ThermoBlock: {}", temperatures),
            Ok(Err(error)) => warn!("ThermoBlock: {}", Display2Format(&error)),
            Err(_) => warn!("ThermoBlock: the bus is stuck"),
        }
        Timer::after_millis(250).await;
    }
}
