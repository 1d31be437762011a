use crate::Thermometer;
use crate::protocol::rs485::{
    ReadEmissivity, ReadTemperatures, StoreEmissivity, StoreIdOnEverySensor,
};
use crate::serial::Master;
use crate::{Emissivity, Error, SensorId, Temperatures};

/// A TB-485 on a line that it may share, blocking. Read it through [`Thermometer`].
#[derive(Debug)]
pub struct ThermoBlockRs485<M> {
    master: M,
    id: SensorId,
}

impl<M: Master> ThermoBlockRs485<M> {
    /// The sensor with this ID. Nothing is sent.
    ///
    /// Make the first call no sooner than [`POWER_UP_MS`](crate::POWER_UP_MS) after power-up.
    pub const fn new(master: M, id: SensorId) -> Self {
        Self { master, id }
    }

    /// Gives back the master.
    pub fn release(self) -> M {
        self.master
    }

    /// The ID that the driver talks to.
    pub const fn id(&self) -> SensorId {
        self.id
    }

    /// Gives `id` to **every** DTPML and ThermoBlock on the line, whatever its ID was: connect one
    /// alone. On success the driver talks to the new ID. After an error, either may hold.
    pub fn store_id_on_every_sensor(&mut self, id: SensorId) -> Result<(), Error<M::PortError>> {
        self.master.execute(&StoreIdOnEverySensor::new(id))?;
        self.id = id;
        Ok(())
    }
}

impl<M: Master> Thermometer for ThermoBlockRs485<M> {
    type Error = Error<M::PortError>;

    fn power_up_ms(&self) -> u32 {
        crate::POWER_UP_MS
    }

    fn min_interval_ms(&self) -> u32 {
        crate::MIN_INTERVAL_MS
    }

    fn read_temperatures(&mut self) -> Result<Temperatures, Self::Error> {
        self.master.execute(&ReadTemperatures::new(self.id))
    }

    fn read_emissivity(&mut self) -> Result<Emissivity, Self::Error> {
        self.master.execute(&ReadEmissivity::new(self.id))
    }

    fn store_emissivity(&mut self, emissivity: Emissivity) -> Result<(), Self::Error> {
        self.master
            .execute(&StoreEmissivity::new(self.id, emissivity))
    }
}
