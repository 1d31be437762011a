//! Uses an LC-I03 in mode 1 as a CAN interface: sends a counter on identifier 0x187 once a second,
//! and logs every frame on the bus. The converter has its factory settings: 1 Mbit/s, 115,200 baud.
//!
//! | LC-I03, serial side | Pico       |
//! |---------------------|------------|
//! | RX                  | GP0, pin 1 |
//! | TX                  | GP1, pin 2 |
//! | GND                 | GND, pin 3 |
//!
//! On the CAN side, CH and CL go to the bus, and VCC and GND to **5 V**. **Set the converter's
//! voltage jumper to 3.3 V first**: the Pico does not take 5 V, nor an LC-I02's RS-232.
//! **Choose an identifier that means nothing to the other nodes.**

#![no_std]
#![no_main]

use defmt::{Display2Format, info, warn};
use embassy_executor::Spawner;
use embassy_futures::select::{Either, select};
use embassy_rp::bind_interrupts;
use embassy_rp::peripherals::UART0;
use embassy_rp::uart::{self, BufferedUart};
use embassy_time::{Duration, Ticker};
use lc_gateway::asynch::SerialCan;
use lc_gateway::{Frame, StandardId};
use {defmt_rtt as _, panic_probe as _};

const COUNTER_ID: StandardId = StandardId::new(0x187).unwrap();

bind_interrupts!(struct Irqs {
    UART0_IRQ => uart::BufferedInterruptHandler<UART0>;
});

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let p = embassy_rp::init(Default::default());

    let mut config = uart::Config::default();
    config.baudrate = lc_gateway::BAUD_RATE;
    let (mut tx, mut rx) = ([0; 64], [0; 512]);
    let uart = BufferedUart::new(p.UART0, p.PIN_0, p.PIN_1, Irqs, &mut tx, &mut rx, config);
    let mut can = SerialCan::new(uart);

    let mut ticker = Ticker::every(Duration::from_secs(1));
    let mut counter = 0_u16;
    loop {
        // A `receive` that the ticker cuts short loses nothing, even in the middle of a frame.
        match select(ticker.next(), can.receive()).await {
            Either::First(()) => {
                counter = counter.wrapping_add(1);
                let frame = Frame::new(COUNTER_ID, &counter.to_be_bytes());
                if let Err(error) = can.transmit(&frame.expect("two bytes fit")).await {
                    warn!("not sent: {}", Display2Format(&error));
                }
            }
            Either::Second(Ok(frame)) => info!("CAN: {}", frame),
            Either::Second(Err(error)) => warn!("CAN: {}", Display2Format(&error)),
        }
    }
}
