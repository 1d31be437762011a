use crate::protocol::{ReadSensorData, ReadStatus, WriteSetting};
use crate::serial::Master;
use crate::{
    Channels, Error, Limits, Mode, ModeChoice, ProtocolError, Pump, Revision, SensorData, Setting,
    Status, Times,
};

/// The controller, blocking. It has no address, so a line carries one.
///
/// In auto mode every write **can start a pump**, because it changes what the controller doses by.
#[derive(Debug)]
pub struct RgbController<M> {
    master: M,
}

impl<M: Master> RgbController<M> {
    /// The controller on this line. Nothing is sent.
    pub const fn new(master: M) -> Self {
        Self { master }
    }

    /// Gives back the master.
    pub fn release(self) -> M {
        self.master
    }

    /// Reads the measurements, the mode and the alarms.
    pub fn read_sensor_data(&mut self) -> Result<SensorData, Error<M::PortError>> {
        self.master.execute(&ReadSensorData)
    }

    /// Reads every setting.
    pub fn read_status(&mut self) -> Result<Status, Error<M::PortError>> {
        self.master.execute(&ReadStatus)
    }

    /// Reads the status, and fails with [`ProtocolError::NotApplied`] unless it shows `setting`.
    pub fn confirm(&mut self, setting: &Setting) -> Result<(), Error<M::PortError>> {
        let applied = self.read_status()?.holds(setting);
        if applied {
            Ok(())
        } else {
            Err(ProtocolError::NotApplied.into())
        }
    }

    /// Sets the brightness of the colour sensor's LED.
    pub fn write_brightness(&mut self, brightness: u8) -> Result<(), Error<M::PortError>> {
        self.master.execute(&WriteSetting::brightness(brightness))
    }

    /// Sets all seven shifts. See [`Quantity::recalibrated`](crate::Quantity::recalibrated).
    pub fn write_shifts(&mut self, shifts: &Channels) -> Result<(), Error<M::PortError>> {
        self.master.execute(&WriteSetting::shifts(shifts))
    }

    /// Sets the dosing times.
    pub fn write_times(&mut self, times: &Times) -> Result<(), Error<M::PortError>> {
        self.master.execute(&WriteSetting::times(times))
    }

    /// Sets the set points and limits, in the layout of the controller's `revision`. Limits that
    /// are out of order are refused before anything is sent.
    ///
    /// The August layout has no specific-gravity set point. For it the status is read first, and
    /// `limits` that would change that set point, or leave it outside its limits, are refused.
    pub fn write_limits(
        &mut self,
        limits: &Limits,
        revision: Revision,
    ) -> Result<(), Error<M::PortError>> {
        limits.check_order()?;
        let write = match revision {
            Revision::August2021 => {
                WriteSetting::limits_august_2021(limits, self.read_status()?.limits.gravity.set)
            }
            Revision::December2021 => WriteSetting::limits_december_2021(limits),
        };
        self.master.execute(&write?)
    }

    /// **Starts or stops one pump**, in manual mode only, and leaves every other bit as the
    /// controller has it. Returns the mode that was written.
    ///
    /// Nothing in this driver stops the pump again.
    pub fn switch_pump(&mut self, pump: Pump, on: bool) -> Result<Mode, Error<M::PortError>> {
        let mode = self.read_status()?.mode.with_pump(pump, on)?;
        self.write_mode_and_pumps(mode).map(|()| mode)
    }

    /// Changes one mode bit, and leaves every other as the controller has it. Returns the mode that
    /// was written.
    ///
    /// Entering auto mode **can start pumps**. Leaving it **leaves a running pump on**.
    pub fn switch_mode(&mut self, choice: ModeChoice) -> Result<Mode, Error<M::PortError>> {
        let mode = self.read_status()?.mode.with_choice(choice);
        self.write_mode_and_pumps(mode).map(|()| mode)
    }

    /// Sets the control mode and **all three pumps** at once, whatever they were.
    ///
    /// Nothing is checked. With [`Mode::AUTO`], pass the pumps as the controller has them.
    pub fn write_mode_and_pumps(&mut self, mode: Mode) -> Result<(), Error<M::PortError>> {
        self.master.execute(&WriteSetting::mode_and_pumps(mode))
    }
}
