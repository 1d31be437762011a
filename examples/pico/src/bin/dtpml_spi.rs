//! Reads a DTPML on SPI ten times a second.
//!
//! | DTPML pin | Pico             |
//! |-----------|------------------|
//! | 1 GND     | GND, pin 23      |
//! | 2 SCE     | GP17, pin 22     |
//! | 3 SCK     | GP18, pin 24     |
//! | 4 MOSI    | GP19, pin 25     |
//! | 5 MISO    | GP16, pin 21     |
//! | 6 3.3 V   | 3V3(OUT), pin 36 |
//!
//! **The sensor takes 3.3 V only**, on its supply and on every signal.

#![no_std]
#![no_main]

use defmt::{Display2Format, info, warn};
use dtpml::asynch::{DtpmlSpi, Thermometer};
use embassy_executor::Spawner;
use embassy_rp::gpio::{Level, Output};
use embassy_rp::peripherals::{DMA_CH0, DMA_CH1};
use embassy_rp::spi::{self, Phase, Polarity, Spi};
use embassy_rp::{bind_interrupts, dma};
use embassy_time::{Delay, Timer};
use embedded_hal_bus::spi::ExclusiveDevice;
use {defmt_rtt as _, panic_probe as _};

bind_interrupts!(struct Irqs {
    DMA_IRQ_0 => dma::InterruptHandler<DMA_CH0>, dma::InterruptHandler<DMA_CH1>;
});

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let p = embassy_rp::init(Default::default());

    // Mode 3, at 0.1 to 1 MHz.
    let mut config = spi::Config::default();
    config.polarity = Polarity::IdleHigh;
    config.phase = Phase::CaptureOnSecondTransition;
    config.frequency = 500_000;
    let (sck, mosi, miso) = (p.PIN_18, p.PIN_19, p.PIN_16);
    let bus = Spi::new(p.SPI0, sck, mosi, miso, p.DMA_CH0, p.DMA_CH1, Irqs, config);

    // The sensor needs pauses between bytes, on which a `new_no_delay` device would panic.
    let Ok(device) = ExclusiveDevice::new(bus, Output::new(p.PIN_17, Level::High), Delay);
    let mut sensor = DtpmlSpi::new(device, Delay);

    Timer::after_millis(dtpml::POWER_UP_MS.into()).await;
    loop {
        match sensor.read_temperatures().await {
            Ok(temperatures) => info!("DTPML: {}", temperatures),
            Err(error) => warn!("DTPML: {}", Display2Format(&error)),
        }
        Timer::after_millis(100).await;
    }
}
