//! Reads a quadrature encoder through an LC-I04E on the chip's own CAN controller. The converter
//! has its factory settings: 1 Mbit/s, identifier 0x123, 100 reports a second.
//!
//! | 3.3 V transceiver (SN65HVD230) | STM32F405  | LC-I04E, CAN side |
//! |--------------------------------|------------|-------------------|
//! | D                              | PB9        |                   |
//! | R                              | PB8        |                   |
//! | CANH, CANL                     |            | CH, CL            |
//! | VCC                            | 3.3 V      |                   |
//! | GND, Rs                        | GND        | GND               |
//!
//! The converter's VCC takes **5 V**, and passes that on to the encoder, whose phase A goes to Y
//! and phase B to A. The converter's jumper CT terminates one end of the bus; put 120 Ω at the other.

#![no_std]
#![no_main]

use bxcan::Fifo;
use bxcan::filter::Mask32;
use defmt::{Display2Format, info, warn};
use lc_gateway::{Converter, EncoderReading};
use stm32f4xx_hal::{pac, prelude::*, rcc};
use {defmt_rtt as _, panic_probe as _};

/// The board's crystal. The internal oscillator is not exact enough for CAN.
const CRYSTAL_MHZ: u32 = 8;
/// 1 Mbit/s from 16 MHz: 16 time quanta, with the sample after 14.
const BIT_TIMING: u32 = 0x001C_0000;

const PULSES_PER_REVOLUTION: u32 = 500;
const REPORTS_PER_SECOND: u16 = 100;

#[cortex_m_rt::entry]
fn main() -> ! {
    let core = pac::CorePeripherals::take().expect("taken once");
    let p = pac::Peripherals::take().expect("taken once");
    let clocks = rcc::Config::hse(CRYSTAL_MHZ.MHz());
    let mut rcc = p.RCC.freeze(clocks.sysclk(64.MHz()).pclk1(16.MHz()));
    let gpiob = p.GPIOB.split(&mut rcc);
    let mut delay = core.SYST.delay(&rcc.clocks);

    let mut can = bxcan::Can::builder(p.CAN1.can((gpiob.pb9, gpiob.pb8), &mut rcc))
        .set_bit_timing(BIT_TIMING)
        .leave_disabled();
    can.modify_filters()
        .enable_bank(0, Fifo::Fifo0, Mask32::accept_all());
    while can.enable_non_blocking().is_err() {
        info!("CAN: waiting for an idle bus");
        delay.delay_ms(10);
    }

    loop {
        let frame = Converter::FACTORY.receive_within_us(&mut can, &mut delay, 500_000);
        match frame.and_then(|frame| Ok(EncoderReading::decode(frame.data())?)) {
            Ok(reading) => {
                let rpm = reading.rpm(PULSES_PER_REVOLUTION, REPORTS_PER_SECOND);
                let rpm = rpm.expect("neither constant is 0");
                info!("encoder: {} counts, {} rpm", reading.position(), rpm);
            }
            Err(error) => warn!("encoder: {}", Display2Format(&error)),
        }
    }
}
