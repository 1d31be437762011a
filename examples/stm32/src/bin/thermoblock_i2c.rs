//! Reads a ThermoBlock on I2C four times a second.
//!
//! | ThermoBlock pin | STM32F405 |
//! |-----------------|-----------|
//! | 1 SCL           | PB8       |
//! | 2 SDA           | PB9       |
//! | 3 3.3 V         | 3.3 V     |
//! | 4 GND           | GND       |
//!
//! **The sensor takes 3.3 V only.** Pull SCL and SDA up to 3.3 V with 1.5 kΩ each, put 100 nF at
//! the sensor, and keep the wires under 30 cm.

#![no_std]
#![no_main]

use defmt::{Display2Format, info, warn};
use stm32f4xx_hal::watchdog::IndependentWatchdog;
use stm32f4xx_hal::{pac, prelude::*};
use thermoblock::{I2cAddress, ThermoBlockI2c, Thermometer};
use {defmt_rtt as _, panic_probe as _};

#[cortex_m_rt::entry]
fn main() -> ! {
    let core = pac::CorePeripherals::take().expect("taken once");
    let p = pac::Peripherals::take().expect("taken once");
    let mut rcc = p.RCC.constrain();
    let gpiob = p.GPIOB.split(&mut rcc);
    let mut delay = core.SYST.delay(&rcc.clocks);
    let mut bus = p.I2C1.i2c((gpiob.pb8, gpiob.pb9), 100.kHz(), &mut rcc);

    // stm32f4xx-hal would wait for ever on a bus that is held low.
    let mut watchdog = IndependentWatchdog::new(p.IWDG);
    watchdog.stop_on_debug(&p.DBGMCU, true);
    watchdog.start(2_000.millis());

    delay.delay_ms(thermoblock::POWER_UP_MS);
    loop {
        // A driver that borrows leaves the bus and the delay free for others in between.
        let mut sensor = ThermoBlockI2c::new(&mut bus, &mut delay, I2cAddress::FACTORY);
        match sensor.read_temperatures() {
            Ok(temperatures) => info!("ThermoBlock: {}", temperatures),
            Err(error) => warn!("ThermoBlock: {}", Display2Format(&error)),
        }
        watchdog.feed();
        delay.delay_ms(250);
    }
}
