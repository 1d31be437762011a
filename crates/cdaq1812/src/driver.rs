use crate::protocol::{ReadChannel, ReadFormat, ReadSettings, ReadUpTo, StoreSetting};
use crate::serial::Master;
use crate::{
    Address, BaudRate, Channel, Error, Format, ProtocolError, Reading, Readings, Settings,
};

/// A Cdaq1812 or Cdaq1812B on a line that it may share, blocking.
#[derive(Debug)]
pub struct Cdaq1812<M> {
    master: M,
    address: Address,
    format: Option<Format>,
}

impl<M: Master> Cdaq1812<M> {
    /// The module at this address, in whichever format. Nothing is sent: the first reading asks
    /// for the format.
    pub const fn new(master: M, address: Address) -> Self {
        Self {
            master,
            address,
            format: None,
        }
    }

    /// The same for a module whose format is known, which saves that request until a reading fails.
    pub const fn new_with_format(master: M, address: Address, format: Format) -> Self {
        Self {
            master,
            address,
            format: Some(format),
        }
    }

    /// The address that the driver talks to.
    pub const fn address(&self) -> Address {
        self.address
    }

    /// Gives back the master.
    pub fn release(self) -> M {
        self.master
    }

    /// Reads one channel, in either format and with any firmware.
    pub fn read_channel(&mut self, channel: Channel) -> Result<Reading, Error<M::PortError>> {
        let format = self.read_format_once()?;
        match self
            .master
            .execute(&ReadChannel::new(self.address, channel, format))
        {
            Err(error) => Err(self.check_format(format, error)),
            reading => reading,
        }
    }

    /// Reads AI 1 to `last` in one request. This needs firmware 2.0 and the HEX format.
    pub fn read_up_to(&mut self, last: Channel) -> Result<Readings, Error<M::PortError>> {
        if self.read_format_once()? == Format::Bcd && self.read_format()? == Format::Bcd {
            return Err(ProtocolError::NeedsHexFormat.into());
        }
        match self.master.execute(&ReadUpTo::new(self.address, last)) {
            Err(error) => Err(self.check_format(Format::Hex, error)),
            reading => reading,
        }
    }

    /// Reads all eight channels, one request each, in either format and with any firmware.
    pub fn read_each_channel(&mut self) -> Result<[Reading; 8], Error<M::PortError>> {
        let mut readings = [Reading::ZERO; 8];
        for (reading, channel) in readings.iter_mut().zip(Channel::ALL) {
            *reading = self.read_channel(channel)?;
        }
        Ok(readings)
    }

    /// Asks the module for its format, and reads in that from now on.
    pub fn read_format(&mut self) -> Result<Format, Error<M::PortError>> {
        self.format = None;
        let format = self.master.execute(&ReadFormat::new(self.address))?;
        Ok(*self.format.insert(format))
    }

    /// Stores the format in the module, for every master on the line. Do this once, not at boot.
    pub fn store_format(&mut self, format: Format) -> Result<(), Error<M::PortError>> {
        self.format = None;
        self.master
            .execute(&StoreSetting::format(self.address, format))?;
        self.format = Some(format);
        Ok(())
    }

    /// Reads the address, the baud rate and write-enable.
    pub fn read_settings(&mut self) -> Result<Settings, Error<M::PortError>> {
        self.master.execute(&ReadSettings::new(self.address))
    }

    /// Stores a new address. The module keeps its old one, as this driver does, **until its power
    /// is cycled**. Then make a new driver.
    pub fn store_address(&mut self, address: Address) -> Result<(), Error<M::PortError>> {
        self.master
            .execute(&StoreSetting::write_enable(self.address))?;
        self.master
            .execute(&StoreSetting::address(self.address, address))
    }

    /// Stores a new baud rate. The module keeps its old one **until its power is cycled**. Then
    /// change the port's and the line's.
    pub fn store_baud_rate(&mut self, rate: BaudRate) -> Result<(), Error<M::PortError>> {
        self.master
            .execute(&StoreSetting::write_enable(self.address))?;
        self.master
            .execute(&StoreSetting::baud_rate(self.address, rate))
    }

    fn read_format_once(&mut self) -> Result<Format, Error<M::PortError>> {
        match self.format {
            Some(format) => Ok(format),
            None => self.read_format(),
        }
    }

    /// The manual does not say how a module answers a request for the other format: with nonsense,
    /// a refusal, a reply of another length, or not at all. So no failed reading leaves the format
    /// trusted. A module that spoke is asked at once, a silent one before the next reading.
    fn check_format(
        &mut self,
        expected: Format,
        error: Error<M::PortError>,
    ) -> Error<M::PortError> {
        self.format = None;
        let spoke = matches!(error, Error::Protocol(_) | Error::Damaged);
        if spoke && self.read_format().is_ok_and(|format| format != expected) {
            return ProtocolError::WrongFormat { expected }.into();
        }
        error
    }
}
