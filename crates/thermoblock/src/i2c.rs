use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::I2c;

use crate::Thermometer;
use crate::protocol::i2c::{
    self, ERASED, GLOBAL_ADDRESS, READ_REST_US, Register, StoreSetting, WRITE_REST_US,
};
use crate::{Emissivity, I2cAddress, I2cError, Setting, Temperature, Temperatures};

/// A ThermoBlock on I2C, blocking. Read it through [`Thermometer`].
#[derive(Debug)]
pub struct ThermoBlockI2c<I, D> {
    i2c: I,
    delay: D,
    address: u8,
}

impl<I: I2c, D: DelayNs> ThermoBlockI2c<I, D> {
    /// The sensor at this address, on a bus of 50 to 100 kHz. Nothing is sent.
    ///
    /// Make the first call no sooner than [`POWER_UP_MS`](crate::POWER_UP_MS) after power-up.
    pub const fn new(i2c: I, delay: D, address: I2cAddress) -> Self {
        Self {
            i2c,
            delay,
            address: address.get(),
        }
    }

    /// Talks to address 0, which **every** sensor obeys: connect one alone. This reaches a sensor
    /// whose address is forgotten or erased. I2C reserves that address, and some HALs refuse it.
    pub const fn new_for_every_sensor(i2c: I, delay: D) -> Self {
        Self {
            i2c,
            delay,
            address: GLOBAL_ADDRESS,
        }
    }

    /// Gives back the bus and the delay.
    pub fn release(self) -> (I, D) {
        (self.i2c, self.delay)
    }

    /// Reads the object's temperature alone.
    pub fn read_object_temperature(&mut self) -> Result<Temperature, I2cError<I::Error>> {
        i2c::temperature(self.read(Register::ObjectTemperature)?)
    }

    /// Reads the sensor's own temperature alone.
    pub fn read_sensor_temperature(&mut self) -> Result<Temperature, I2cError<I::Error>> {
        i2c::temperature(self.read(Register::SensorTemperature)?)
    }

    /// Reads the stored address. After [`new_for_every_sensor`](Self::new_for_every_sensor), this
    /// finds a forgotten one.
    pub fn read_address(&mut self) -> Result<I2cAddress, I2cError<I::Error>> {
        i2c::address(self.read(Register::Address)?)
    }

    /// Stores a new address in the EEPROM, which wears. Connect the sensor alone.
    ///
    /// It keeps its old address, as this driver does, until its power is cycled. Then make a new
    /// driver.
    pub fn store_address(&mut self, address: I2cAddress) -> Result<(), I2cError<I::Error>> {
        self.store(StoreSetting::new(Setting::Address(address)))
    }

    fn store(&mut self, store: StoreSetting) -> Result<(), I2cError<I::Error>> {
        let before = self.read(store.register())?;
        if store.is_held_by(before) {
            return Ok(());
        }
        let mut complaint = None;
        if before != ERASED
            && let Err(error) = self.write(store.erase_bytes(self.address))
        {
            // A sensor may erase and not acknowledge. Only a cell that is seen erased is written.
            match self.read(store.register()) {
                Ok(ERASED) => complaint = Some(error),
                Ok(word) if word == before => return Err(I2cError::Bus(error)),
                _ => return Err(store.failure(before, Some(error))),
            }
        }
        let written = self.write(store.write_bytes(self.address));
        store.outcome(
            before,
            written.err().or(complaint),
            self.read(store.register()),
        )
    }

    fn read(&mut self, register: Register) -> Result<u16, I2cError<I::Error>> {
        let mut answer = [0; 3];
        let result = self
            .i2c
            .write_read(self.address, &[register.command()], &mut answer);
        self.delay.delay_us(READ_REST_US);
        result.map_err(I2cError::Bus)?;
        register.word(self.address, answer)
    }

    fn write(&mut self, bytes: [u8; 4]) -> Result<(), I::Error> {
        let result = self.i2c.write(self.address, &bytes);
        self.delay.delay_us(WRITE_REST_US);
        result
    }
}

impl<I: I2c, D: DelayNs> Thermometer for ThermoBlockI2c<I, D> {
    type Error = I2cError<I::Error>;

    fn power_up_ms(&self) -> u32 {
        crate::POWER_UP_MS
    }

    fn min_interval_ms(&self) -> u32 {
        crate::MIN_INTERVAL_MS
    }

    fn read_temperatures(&mut self) -> Result<Temperatures, Self::Error> {
        let object = self.read_object_temperature()?;
        Ok(Temperatures {
            object,
            sensor: self.read_sensor_temperature()?,
        })
    }

    fn read_emissivity(&mut self) -> Result<Emissivity, Self::Error> {
        i2c::emissivity(self.read(Register::Emissivity)?)
    }

    /// Writes nothing if the cell already holds the value, and reads back what it wrote.
    fn store_emissivity(&mut self, emissivity: Emissivity) -> Result<(), Self::Error> {
        self.store(StoreSetting::new(Setting::Emissivity(emissivity)))
    }
}
