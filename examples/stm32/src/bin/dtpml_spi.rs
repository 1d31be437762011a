//! Reads a DTPML on SPI ten times a second.
//!
//! | DTPML pin | STM32F405 |
//! |-----------|-----------|
//! | 1 GND     | GND       |
//! | 2 SCE     | PB6       |
//! | 3 SCK     | PA5       |
//! | 4 MOSI    | PA7       |
//! | 5 MISO    | PA6       |
//! | 6 3.3 V   | 3.3 V     |
//!
//! **The sensor takes 3.3 V only**, on its supply and on every signal.

#![no_std]
#![no_main]

use defmt::{Display2Format, info, warn};
use dtpml::{DtpmlSpi, Thermometer};
use embedded_hal_bus::spi::ExclusiveDevice;
use stm32f4xx_hal::gpio::PinState;
use stm32f4xx_hal::{pac, prelude::*};
use {defmt_rtt as _, panic_probe as _};

#[cortex_m_rt::entry]
fn main() -> ! {
    let core = pac::CorePeripherals::take().expect("taken once");
    let p = pac::Peripherals::take().expect("taken once");
    let mut rcc = p.RCC.constrain();
    let (gpioa, gpiob) = (p.GPIOA.split(&mut rcc), p.GPIOB.split(&mut rcc));
    let mut delay = p.TIM5.delay_us(&mut rcc);

    // Pulled down, an unplugged sensor reads as zeros, which the driver notices, and not as noise.
    let miso = gpioa.pa6.internal_pull_down(true);
    let pins = (Some(gpioa.pa5), Some(miso), Some(gpioa.pa7));
    let bus = p.SPI1.spi(pins, dtpml::SPI_MODE, 500.kHz(), &mut rcc);
    let chip_select = gpiob.pb6.into_push_pull_output_in_state(PinState::High);

    // The sensor needs pauses between bytes, on which a `new_no_delay` device would panic.
    let Ok(mut device) = ExclusiveDevice::new(bus, chip_select, core.SYST.delay(&rcc.clocks));

    delay.delay_ms(dtpml::POWER_UP_MS);
    loop {
        match DtpmlSpi::new(&mut device, &mut delay).read_temperatures() {
            Ok(temperatures) => info!("DTPML: {}", temperatures),
            Err(error) => warn!("DTPML: {}", Display2Format(&error)),
        }
        delay.delay_ms(100);
    }
}
