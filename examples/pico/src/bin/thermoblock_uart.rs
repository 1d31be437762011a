//! Reads a ThermoBlock on a UART four times a second.
//!
//! | ThermoBlock pin | Pico             |
//! |-----------------|------------------|
//! | 1 RX            | GP0, pin 1       |
//! | 2 TX            | GP1, pin 2       |
//! | 4 GND           | GND, pin 3       |
//! | 6 3.3 V         | 3V3(OUT), pin 36 |
//!
//! **The sensor takes 3.3 V only**: neither 5 V logic nor RS-232.

#![no_std]
#![no_main]

use defmt::{Display2Format, info, warn};
use embassy_executor::Spawner;
use embassy_rp::bind_interrupts;
use embassy_rp::peripherals::UART0;
use embassy_rp::uart::{self, BufferedUart};
use embassy_time::{Delay, Timer};
use thermoblock::Config;
use thermoblock::asynch::{Line, ThermoBlockUart, Thermometer};
use {defmt_rtt as _, panic_probe as _};

const LINE: Config = Config::new(thermoblock::BAUD_RATE).timeout_ms(100);

bind_interrupts!(struct Irqs {
    UART0_IRQ => uart::BufferedInterruptHandler<UART0>;
});

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let p = embassy_rp::init(Default::default());

    let mut config = uart::Config::default();
    config.baudrate = thermoblock::BAUD_RATE;
    let (mut tx, mut rx) = ([0; 16], [0; 64]);
    let uart = BufferedUart::new(p.UART0, p.PIN_0, p.PIN_1, Irqs, &mut tx, &mut rx, config);
    let mut sensor = ThermoBlockUart::new(Line::new(uart, Delay, LINE));

    Timer::after_millis(thermoblock::POWER_UP_MS.into()).await;
    loop {
        match sensor.read_temperatures().await {
            Ok(temperatures) => info!("ThermoBlock: {}", temperatures),
            Err(error) => warn!("ThermoBlock: {}", Display2Format(&error)),
        }
        Timer::after_millis(250).await;
    }
}
