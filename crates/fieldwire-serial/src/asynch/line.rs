use core::pin::{Pin, pin};

use embassy_futures::select::{Either, select};
use embassy_futures::yield_now;
use embedded_hal::digital::OutputPin;
use embedded_hal_async::delay::DelayNs;
use embedded_io_async::{Read, Write};

use super::Master;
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

async fn send<P: Write>(
    port: &mut P,
    delay: &mut impl DelayNs,
    driver_enable: &mut impl OutputPin,
    timing: &Timing,
    bytes: &[u8],
) -> Result<(), Error<P::Error>> {
    let mut driving = Driving(Some(driver_enable));
    driving.start()?;
    let mut rest = bytes;
    let mut patience_us = timing.timeout_us;
    let limit_us = timing.wire_us(bytes.len()) + timing.timeout_us;
    let mut hold_us = 0_u32;
    loop {
        hold_us = hold_us.max(timing.held_us(rest.len()) + timing.margin_us());
        let offer = pin!(offer(port, &mut rest));
        if supervise(offer, delay, hold_us, limit_us).await? {
            return driving.stop();
        }
        // The port refuses, while what it has taken goes on leaving.
        patience_us = patience_us
            .checked_sub(timing.poll_us)
            .ok_or(Error::Stalled)?;
        delay.delay_us(timing.poll_us).await;
        hold_us = hold_us.saturating_sub(timing.poll_us);
    }
}

/// Awaits an [`offer`]. One that succeeds takes at least `hold_us`, and none more than `limit_us` longer.
async fn supervise<E>(
    mut offer: Pin<&mut impl Future<Output = Result<bool, E>>>,
    delay: &mut impl DelayNs,
    mut hold_us: u32,
    limit_us: u32,
) -> Result<bool, Error<E>> {
    loop {
        let window_us = if hold_us > 0 { hold_us } else { limit_us };
        // Some timers count from the call. In a block of its own, that follows the first write.
        let mut window = pin!(async { delay.delay_us(window_us).await });
        match select(&mut offer, &mut window).await {
            Either::First(Ok(true)) if hold_us > 0 => {
                window.await;
                return Ok(true);
            }
            Either::First(taken) => return taken.map_err(Error::Port),
            Either::Second(()) if hold_us > 0 => hold_us = 0,
            Either::Second(()) => return Err(Error::Stalled),
        }
    }
}

/// Writes and flushes `rest`. If the port refuses a byte, it gives `false` and leaves the rest.
async fn offer<P: Write>(port: &mut P, rest: &mut &[u8]) -> Result<bool, P::Error> {
    while !rest.is_empty() {
        match port.write(rest).await? {
            0 => return Ok(false),
            len => *rest = rest.get(len..).unwrap_or_default(),
        }
    }
    port.flush().await.map(|()| true)
}

/// Lowers driver-enable however sending ends: done, failed or dropped.
struct Driving<'a, DE: OutputPin>(Option<&'a mut DE>);

impl<DE: OutputPin> Driving<'_, DE> {
    fn start<E>(&mut self) -> Result<(), Error<E>> {
        self.0
            .as_mut()
            .map_or(Ok(()), |pin| pin.set_high())
            .map_err(|_| Error::DriverEnable)
    }

    fn stop<E>(&mut self) -> Result<(), Error<E>> {
        self.0
            .take()
            .map_or(Ok(()), |pin| pin.set_low())
            .map_err(|_| Error::DriverEnable)
    }
}

impl<DE: OutputPin> Drop for Driving<'_, DE> {
    fn drop(&mut self) {
        let _ = self.stop::<()>();
    }
}
