use super::Thermometer;
use crate::protocol::uart::{ReadEmissivity, ReadTemperatures, StoreEmissivity};
use crate::serial::asynch::Master;
use crate::{Emissivity, Error, Temperatures};

/// A ThermoBlock on a UART of its own, async. Read it through [`Thermometer`].
///
/// Every method is cancel-safe, as [`Line`](super::Line) describes.
#[derive(Debug)]
pub struct ThermoBlockUart<M> {
    master: M,
}

impl<M: Master> ThermoBlockUart<M> {
    /// The sensor on this line. Nothing is sent.
    ///
    /// Make the first call no sooner than [`POWER_UP_MS`](crate::POWER_UP_MS) after power-up.
    pub const fn new(master: M) -> Self {
        Self { master }
    }

    /// Gives back the master.
    pub fn release(self) -> M {
        self.master
    }
}

impl<M: Master> Thermometer for ThermoBlockUart<M> {
    type Error = Error<M::PortError>;

    fn power_up_ms(&self) -> u32 {
        crate::POWER_UP_MS
    }

    fn min_interval_ms(&self) -> u32 {
        crate::MIN_INTERVAL_MS
    }

    async fn read_temperatures(&mut self) -> Result<Temperatures, Self::Error> {
        self.master.execute(&ReadTemperatures).await
    }

    async fn read_emissivity(&mut self) -> Result<Emissivity, Self::Error> {
        self.master.execute(&ReadEmissivity).await
    }

    async fn store_emissivity(&mut self, emissivity: Emissivity) -> Result<(), Self::Error> {
        self.master.execute(&StoreEmissivity::new(emissivity)).await
    }
}
