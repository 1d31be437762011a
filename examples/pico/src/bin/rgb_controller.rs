//! Reads an etching bath's RGB controller once a second. It changes nothing and starts no pump.
//!
//! | 3.3 V transceiver (MAX3485) | Pico                                 |
//! |-----------------------------|--------------------------------------|
//! | DI                          | GP0, pin 1                           |
//! | RO                          | GP1, pin 2, and 10 kΩ to 3.3 V       |
//! | DE and /RE                  | GP2, pin 4                           |
//! | VCC, GND                    | 3V3(OUT), pin 36, and GND, pin 3     |
//!
//! A and B go to the controller's RS-485 terminals. Its protocol document gives no pin numbers, so
//! see its label. **The Pico's pins do not take a 5 V transceiver's output.**

#![no_std]
#![no_main]

use defmt::{Display2Format, info, warn};
use embassy_executor::Spawner;
use embassy_rp::bind_interrupts;
use embassy_rp::gpio::{Level, Output};
use embassy_rp::peripherals::UART0;
use embassy_rp::uart::{self, BufferedUart};
use embassy_time::{Delay, Timer};
use rgb_ctrl::asynch::{Line, RgbController};
use rgb_ctrl::serial::Character;
use rgb_ctrl::{Config, SensorData};
use {defmt_rtt as _, panic_probe as _};

// embassy-rp's `flush` returns while the request is still going out, so driver-enable is timed.
const LINE: Config = Config::new(rgb_ctrl::BAUD_RATE)
    .timed_hold(Character::TenBits)
    .timeout_ms(200)
    .retries(2);

bind_interrupts!(struct Irqs {
    UART0_IRQ => uart::BufferedInterruptHandler<UART0>;
});

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let p = embassy_rp::init(Default::default());

    let mut config = uart::Config::default();
    config.baudrate = rgb_ctrl::BAUD_RATE;
    let (mut tx, mut rx) = ([0; 64], [0; 128]);
    let uart = BufferedUart::new(p.UART0, p.PIN_0, p.PIN_1, Irqs, &mut tx, &mut rx, config);
    let line = Line::new(uart, Delay, LINE).with_driver_enable(Output::new(p.PIN_2, Level::Low));
    let mut controller = RgbController::new(line);

    loop {
        match controller.read_sensor_data().await {
            Ok(data) => report(&data),
            Err(error) => warn!("bath: {}", Display2Format(&error)),
        }
        Timer::after_secs(1).await;
    }
}

fn report(data: &SensorData) {
    let bath = &data.readings;
    info!(
        "bath: ORP {}, acid {}, gravity {}, {}",
        bath.orp, bath.hcl, bath.gravity, bath.temperature
    );
    info!("colour: {} {} {}", bath.red, bath.green, bath.blue);
    info!("mode: {}", data.mode);
    info!("alarms: {}", data.alarms);
}
