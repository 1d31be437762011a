use core::pin::pin;

use embassy_futures::select::{Either, select};
use embassy_futures::yield_now;
use embedded_hal::digital::OutputPin;
use embedded_hal_async::delay::DelayNs;
use embedded_io_async::{Read, Write};

use super::Master;
use super::send::send;
use crate::driver_enable::lowered;
use crate::exchange::{Exchange, State, Step};
use crate::timing::Timing;
use crate::{Config, Error, NoPin, Reply, Request};

/// A serial line on which this side asks and devices answer, async.
///
/// The port must receive while nobody reads, and its `read` must be cancel-safe: use the HAL's
/// buffered UART, with room for the longest request and its echo.
///
/// # Cancel safety
///
/// A call can be dropped at any point. Driver-enable goes low, and the next call first waits
/// until the abandoned reply can no longer come: up to the timeout and the recovery time. Calls that
/// are dropped while they wait count toward that. A dropped write may or may not have happened.
#[derive(Debug)]
pub struct Line<P, D, DE = NoPin> {
    port: P,
    delay: D,
    driver_enable: DE,
    timing: Timing,
    quiet_us: u32,
}

impl<P, D> Line<P, D> {
    /// A line without a driver-enable pin. The port is already set to the baud rate of `config`.
    pub const fn new(port: P, delay: D, config: Config) -> Self {
        let timing = config.timing();
        Self {
            port,
            delay,
            driver_enable: NoPin,
            timing,
            quiet_us: timing.silence_us,
        }
    }

    /// Adds the transceiver's driver-enable pin, which is high only while a request goes out.
    pub fn with_driver_enable<DE: OutputPin>(self, pin: DE) -> Line<P, D, DE> {
        let Self {
            port,
            delay,
            timing,
            quiet_us,
            ..
        } = self;
        Line {
            port,
            delay,
            driver_enable: lowered(pin),
            timing,
            quiet_us,
        }
    }
}

impl<P, D, DE> Line<P, D, DE> {
    /// Gives back the port, the delay and the pin.
    pub fn release(self) -> (P, D, DE) {
        (self.port, self.delay, self.driver_enable)
    }
}

impl<P: Read + Write, D: DelayNs, DE: OutputPin> Master for Line<P, D, DE> {
    type PortError = P::Error;

    async fn transact<'b>(
        &mut self,
        request: &Request<'_>,
        buffer: &'b mut [u8],
    ) -> Result<Reply<'b>, Error<P::Error>> {
        let Self {
            port,
            delay,
            driver_enable,
            timing,
            quiet_us,
        } = self;
        let state = &mut State::new(timing);
        let mut exchange = Exchange {
            timing,
            request,
            buffer,
            spare: &mut [0],
            state,
            quiet_us,
        };
        let mut window_us = timing.silence_us;
        loop {
            listen(port, delay, &mut exchange, window_us).await;
            if let Some(part_us) = exchange.pay_off_quiet(window_us) {
                window_us = part_us;
                continue;
            }
            window_us = match exchange.listened() {
                Step::Listen(window_us) => window_us,
                Step::Send(window_us) => {
                    send(port, delay, driver_enable, timing, request.bytes()).await?;
                    window_us
                }
                Step::Done(len) => return Reply::first(len?, buffer),
            };
        }
    }
}

async fn listen<P: Read>(
    port: &mut P,
    delay: &mut impl DelayNs,
    exchange: &mut Exchange<'_, P::Error>,
    window_us: u32,
) {
    let mut window = pin!(delay.delay_us(window_us));
    for _ in 0..read_allowance(window_us) {
        // The port comes first: what is already there counts, however late this task runs.
        match select(port.read(exchange.room()), &mut window).await {
            Either::First(Ok(len @ 1..)) => {
                exchange.on_bytes(len);
                if exchange.settled() {
                    return;
                }
                continue;
            }
            Either::First(Ok(0)) => {}
            Either::First(Err(error)) => exchange.on_error(error),
            Either::Second(()) => return,
        }
        // The port may do that again at once, so give the timer and other tasks a turn.
        if select(&mut window, yield_now()).await.is_first() {
            return;
        }
    }
    window.await;
}

/// How many reads a window is given. No UART carries a byte in less than 4 µs for long, so this
/// only ends a window whose port is always ready and never lets the time pass.
fn read_allowance(window_us: u32) -> u32 {
    window_us / 4 + 1
}
