//! Puts a request on the line, with driver-enable around it.

use core::pin::{Pin, pin};

use embassy_futures::select::{Either, select};
use embedded_hal::digital::OutputPin;
use embedded_hal_async::delay::DelayNs;
use embedded_io_async::Write;

use crate::Error;
use crate::timing::Timing;

pub(super) async fn send<P: Write>(
    port: &mut P,
    delay: &mut impl DelayNs,
    driver_enable: &mut impl OutputPin,
    timing: &Timing,
    mut rest: &[u8],
) -> Result<(), Error<P::Error>> {
    let mut driving = Driving(Some(driver_enable));
    driving.start()?;
    let mut patience_us = timing.timeout_us;
    let limit_us = timing.wire_us(rest.len()) + timing.timeout_us;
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
        let mut window = pin!(sleep(delay, window_us));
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

/// Counts from its first poll, where some timers count from the call. So a hold starts only after
/// the first write.
async fn sleep(delay: &mut impl DelayNs, us: u32) {
    delay.delay_us(us).await;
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
