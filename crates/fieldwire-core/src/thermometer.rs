use crate::{Emissivity, Temperatures};

/// An infrared thermometer, whichever link it is on.
pub trait Thermometer {
    /// What a call can fail with.
    type Error: core::error::Error;

    /// How long after power-up the sensor takes its first request.
    const POWER_UP_MS: u32;

    /// The least time from one reading to the next. The caller keeps it: no driver sleeps
    /// through it.
    const MIN_INTERVAL_MS: u32;

    /// Reads the object's temperature and the sensor's own.
    fn read_temperatures(&mut self) -> Result<Temperatures, Self::Error>;

    /// Reads the stored emissivity.
    fn read_emissivity(&mut self) -> Result<Emissivity, Self::Error>;

    /// Stores an emissivity in the sensor's EEPROM, which wears: call this when the surface
    /// changes, never at boot or in a loop.
    ///
    /// A ThermoBlock on I2C or UART measures with the new value only after a power cycle.
    fn store_emissivity(&mut self, emissivity: Emissivity) -> Result<(), Self::Error>;
}

impl<T: Thermometer> Thermometer for &mut T {
    type Error = T::Error;
    const POWER_UP_MS: u32 = T::POWER_UP_MS;
    const MIN_INTERVAL_MS: u32 = T::MIN_INTERVAL_MS;

    fn read_temperatures(&mut self) -> Result<Temperatures, Self::Error> {
        T::read_temperatures(self)
    }

    fn read_emissivity(&mut self) -> Result<Emissivity, Self::Error> {
        T::read_emissivity(self)
    }

    fn store_emissivity(&mut self, emissivity: Emissivity) -> Result<(), Self::Error> {
        T::store_emissivity(self, emissivity)
    }
}
