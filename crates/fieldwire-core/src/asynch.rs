//! The async twin of the thermometer trait.

use crate::{Emissivity, Temperatures};

/// An infrared thermometer, whichever link it is on. See [`crate::Thermometer`] for each item.
#[expect(
    async_fn_in_trait,
    reason = "as in embedded-hal-async, futures need not be `Send`"
)]
pub trait Thermometer {
    /// What a call can fail with.
    type Error: core::error::Error;

    /// How long after power-up the sensor takes its first request.
    fn power_up_ms(&self) -> u32;

    /// The least time from one reading to the next, which the caller keeps.
    fn min_interval_ms(&self) -> u32;

    /// Reads the object's temperature and the sensor's own. Cancel-safe if the bus is.
    async fn read_temperatures(&mut self) -> Result<Temperatures, Self::Error>;

    /// Reads the stored emissivity. Cancel-safe if the bus is.
    async fn read_emissivity(&mut self) -> Result<Emissivity, Self::Error>;

    /// Stores an emissivity in the sensor's EEPROM, which wears.
    ///
    /// **Do not drop this future**: on I2C that can leave the cell erased, until the next call
    /// repairs it.
    async fn store_emissivity(&mut self, emissivity: Emissivity) -> Result<(), Self::Error>;
}

impl<T: Thermometer> Thermometer for &mut T {
    type Error = T::Error;

    fn power_up_ms(&self) -> u32 {
        T::power_up_ms(self)
    }

    fn min_interval_ms(&self) -> u32 {
        T::min_interval_ms(self)
    }

    async fn read_temperatures(&mut self) -> Result<Temperatures, Self::Error> {
        T::read_temperatures(self).await
    }

    async fn read_emissivity(&mut self) -> Result<Emissivity, Self::Error> {
        T::read_emissivity(self).await
    }

    async fn store_emissivity(&mut self, emissivity: Emissivity) -> Result<(), Self::Error> {
        T::store_emissivity(self, emissivity).await
    }
}
