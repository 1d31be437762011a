//! The async drivers, with the names of the blocking ones. Needs the feature `async`.
//!
//! They assume no executor or time driver.
//!
//! ```
//! use embedded_io_async::{Read, Write};
//! use lc_gateway::{Error, asynch::SerialCan};
//!
//! async fn echo<P: Read + Write>(uart: P) -> Result<(), Error<P::Error>> {
//!     let mut can = SerialCan::new(uart);
//!     loop {
//!         let frame = can.receive().await?;
//!         can.transmit(&frame).await?;
//!     }
//! }
//! ```
//!
//! `embedded-can` has no async trait. On the CAN side, pass the frames of
//! [`store_and_send`](crate::protocol::payload::store_and_send) or
//! [`Settings::frames`](crate::settings::Settings::frames) through
//! [`Frame::convert`](crate::Frame::convert) to your HAL's own async transmit, and what it receives
//! to [`Converter::payload`](crate::Converter::payload) or a [`Collector`](crate::collect::Collector).

use embassy_futures::select::{Either, select};
use embedded_hal_async::delay::DelayNs;

mod serial;
mod udp;

pub use serial::SerialCan;
pub use udp::UdpCan;

/// The output of `work`, or `None` if `timeout_us` passes first.
async fn within<T>(
    delay: &mut impl DelayNs,
    timeout_us: u32,
    work: impl Future<Output = T>,
) -> Option<T> {
    match select(work, delay.delay_us(timeout_us)).await {
        Either::First(output) => Some(output),
        Either::Second(()) => None,
    }
}
