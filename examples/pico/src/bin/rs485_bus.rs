//! Reads a DTPML, a ThermoBlock and a Cdaq1812 on one RS-485 pair, each at its own rate.
//!
//! | 3.3 V transceiver (MAX3485) | Pico                                 |
//! |-----------------------------|--------------------------------------|
//! | DI                          | GP0, pin 1                           |
//! | RO                          | GP1, pin 2, and 10 kΩ to 3.3 V       |
//! | DE and /RE                  | GP2, pin 4                           |
//! | VCC, GND                    | 3V3(OUT), pin 36, and GND, pin 3     |
//!
//! | Bus    | DTPML-485, ID 1 | TB-485, ID 2     | Cdaq1812 CN1, address 3 |
//! |--------|-----------------|------------------|-------------------------|
//! | A, D+  | pin 2           | pin 2            | pin 4                   |
//! | B, D−  | pin 3           | pin 1            | pin 3                   |
//! | GND    | pin 4           | pin 4            | pin 1                   |
//! | supply | pin 5, **5 V**  | pin 6, **3.3 V** | pin 2, **10 to 30 V**   |
//!
//! **The three supplies differ, and the Pico's pins do not take a 5 V transceiver's output.**
//! Every device comes with address 1, and the Cdaq1812 at 9,600 baud: set them up one at a time
//! first, as docs/rs485.md describes.

#![no_std]
#![no_main]

use cdaq1812::asynch::Cdaq1812;
use cdaq1812::{Address, Channel};
use defmt::{Display2Format, info, warn};
use dtpml::asynch::{DtpmlRs485, Line, Thermometer};
use dtpml::serial::Character;
use dtpml::serial::asynch::Master;
use dtpml::{Config, SensorId};
use embassy_executor::Spawner;
use embassy_futures::join::join3;
use embassy_rp::bind_interrupts;
use embassy_rp::gpio::{Level, Output};
use embassy_rp::peripherals::UART0;
use embassy_rp::uart::{self, BufferedUart};
use embassy_sync::blocking_mutex::raw::NoopRawMutex;
use embassy_sync::mutex::Mutex;
use embassy_time::{Delay, Timer};
use thermoblock::asynch::ThermoBlockRs485;
use {defmt_rtt as _, panic_probe as _};

const DTPML: SensorId = SensorId::new(1).unwrap();
const THERMOBLOCK: SensorId = SensorId::new(2).unwrap();
const ADC: Address = Address::new(3).unwrap();

// embassy-rp's `flush` returns while the request is still going out, so driver-enable is timed.
const LINE: Config = Config::new(dtpml::BAUD_RATE)
    .timed_hold(Character::TenBits)
    .timeout_ms(50);

bind_interrupts!(struct Irqs {
    UART0_IRQ => uart::BufferedInterruptHandler<UART0>;
});

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let p = embassy_rp::init(Default::default());

    let mut config = uart::Config::default();
    config.baudrate = dtpml::BAUD_RATE;
    let (mut tx, mut rx) = ([0; 16], [0; 64]);
    let uart = BufferedUart::new(p.UART0, p.PIN_0, p.PIN_1, Irqs, &mut tx, &mut rx, config);
    let line = Line::new(uart, Delay, LINE).with_driver_enable(Output::new(p.PIN_2, Level::Low));

    // Each driver holds the mutex for one request and its reply.
    let line = Mutex::<NoopRawMutex, _>::new(line);
    join3(
        watch_thermometer("DTPML", DtpmlRs485::new(&line, DTPML), 200),
        watch_thermometer(
            "ThermoBlock",
            ThermoBlockRs485::new(&line, THERMOBLOCK),
            500,
        ),
        watch_adc(Cdaq1812::new(&line, ADC), 1_000),
    )
    .await;
}

async fn watch_thermometer(name: &str, mut sensor: impl Thermometer, pause_ms: u32) {
    Timer::after_millis(sensor.power_up_ms().into()).await;
    loop {
        match sensor.read_temperatures().await {
            Ok(temperatures) => info!("{}: {}", name, temperatures),
            Err(error) => warn!("{}: {}", name, Display2Format(&error)),
        }
        // Not a `Ticker`, which would make up for a delay faster than the sensor allows.
        Timer::after_millis(pause_ms.max(sensor.min_interval_ms()).into()).await;
    }
}

async fn watch_adc(mut adc: Cdaq1812<impl Master>, pause_ms: u32) {
    loop {
        match adc.read_channel(Channel::Ai1).await {
            Ok(reading) => info!("Cdaq1812: {}", reading),
            Err(error) => warn!("Cdaq1812: {}", Display2Format(&error)),
        }
        Timer::after_millis(pause_ms.into()).await;
    }
}
