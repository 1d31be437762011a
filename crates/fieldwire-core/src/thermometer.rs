use crate::{Emissivity, Temperatures};

/// An infrared thermometer, whichever link it is on.
///
/// The two kinds on one RS-485 line have the same error, so `dyn Thermometer` can mix them.
pub trait Thermometer {
    /// What a call can fail with.
    type Error: core::error::Error;

    /// How long after power-up the sensor takes its first request.
    fn power_up_ms(&self) -> u32;

    /// The least time from one reading to the next. The caller keeps it: no driver sleeps
    /// through it.
    fn min_interval_ms(&self) -> u32;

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

impl<T: Thermometer + ?Sized> Thermometer for &mut T {
    type Error = T::Error;

    fn power_up_ms(&self) -> u32 {
        T::power_up_ms(self)
    }

    fn min_interval_ms(&self) -> u32 {
        T::min_interval_ms(self)
    }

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
