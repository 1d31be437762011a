use super::Thermometer;
use crate::protocol::rs485::{
    ReadEmissivity, ReadTemperatures, StoreEmissivity, StoreIdOnEverySensor, SwitchLaserOn,
};
use crate::serial::asynch::Master;
use crate::{Emissivity, Error, SensorId, Temperatures};

/// A DTPML-485 on a line that it may share, async. Read it through [`Thermometer`].
///
/// Every method is cancel-safe, as [`Line`](super::Line) describes.
#[derive(Debug)]
pub struct DtpmlRs485<M> {
    master: M,
    id: SensorId,
}

impl<M: Master> DtpmlRs485<M> {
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

    /// Switches the **laser** on. It goes off 15 to 20 seconds after the last such call, and no
    /// command switches it off sooner. Keep it away from eyes.
    pub async fn switch_laser_on(&mut self) -> Result<(), Error<M::PortError>> {
        self.master.execute(&SwitchLaserOn::new(self.id)).await
    }

    /// Gives `id` to **every** DTPML and ThermoBlock on the line, whatever its ID was: connect one
    /// alone. On success the driver talks to the new ID. After an error, either may hold.
    pub async fn store_id_on_every_sensor(
        &mut self,
        id: SensorId,
    ) -> Result<(), Error<M::PortError>> {
        self.master.execute(&StoreIdOnEverySensor::new(id)).await?;
        self.id = id;
        Ok(())
    }
}

impl<M: Master> Thermometer for DtpmlRs485<M> {
    type Error = Error<M::PortError>;

    fn power_up_ms(&self) -> u32 {
        crate::POWER_UP_MS
    }

    fn min_interval_ms(&self) -> u32 {
        crate::RS485_MIN_INTERVAL_MS
    }

    async fn read_temperatures(&mut self) -> Result<Temperatures, Self::Error> {
        self.master.execute(&ReadTemperatures::new(self.id)).await
    }

    async fn read_emissivity(&mut self) -> Result<Emissivity, Self::Error> {
        self.master.execute(&ReadEmissivity::new(self.id)).await
    }

    async fn store_emissivity(&mut self, emissivity: Emissivity) -> Result<(), Self::Error> {
        self.master
            .execute(&StoreEmissivity::new(self.id, emissivity))
            .await
    }
}
