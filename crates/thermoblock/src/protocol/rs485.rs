//! The RS-485 commands. See [`Command`] for how to run them.

use fieldwire_diwell::ReadRawTemperatures;
pub use fieldwire_diwell::{ReadEmissivity, StoreEmissivity, StoreIdOnEverySensor};

use super::temperature;
use crate::serial::{Command, Reply, Request};
use crate::{Error, ProtocolError, SensorId, Temperatures};

/// Reads both temperatures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ReadTemperatures(ReadRawTemperatures);

impl ReadTemperatures {
    /// Asks the sensor with this ID.
    #[must_use]
    pub fn new(id: SensorId) -> Self {
        Self(ReadRawTemperatures::new(id))
    }
}

impl Command for ReadTemperatures {
    type Output = Temperatures;
    type Error = ProtocolError;
    type Buffer = [u8; 9];

    fn buffer(&self) -> [u8; 9] {
        self.0.buffer()
    }

    fn request(&self) -> Request<'_> {
        self.0.request()
    }

    fn decode<E>(&self, reply: Reply<'_>) -> Result<Temperatures, Error<E>> {
        let [object, sensor] = self.0.decode(reply)?;
        Ok(Temperatures {
            object: temperature(object),
            sensor: temperature(sensor),
        })
    }
}
