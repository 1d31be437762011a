//! The async driver, with the same name and methods as the blocking one.

use crate::protocol::{ReadSensorData, ReadStatus, WriteSetting};
pub use crate::serial::asynch::Line;
use crate::serial::asynch::Master;
use crate::{
    Channels, Error, Limits, Mode, ModeChoice, ProtocolError, Pump, Revision, SensorData, Setting,
    Status, Times,
};

/// The controller, async. It has no address, so a line carries one.
///
/// In auto mode every write **can start a pump**, because it changes what the controller doses by.
///
/// Every method is cancel-safe, as [`Line`] describes. After a dropped write, read the status to
/// see whether it happened.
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
    pub async fn read_sensor_data(&mut self) -> Result<SensorData, Error<M::PortError>> {
        self.master.execute(&ReadSensorData).await
    }

    /// Reads every setting.
    pub async fn read_status(&mut self) -> Result<Status, Error<M::PortError>> {
        self.master.execute(&ReadStatus).await
    }

    /// Reads the status, and fails with [`ProtocolError::NotApplied`] unless it shows `setting`.
    pub async fn confirm(&mut self, setting: &Setting) -> Result<(), Error<M::PortError>> {
        let applied = self.read_status().await?.holds(setting);
        if applied {
            Ok(())
        } else {
            Err(ProtocolError::NotApplied.into())
        }
    }

    /// Sets the brightness of the colour sensor's LED.
    pub async fn write_brightness(&mut self, brightness: u8) -> Result<(), Error<M::PortError>> {
        self.master
            .execute(&WriteSetting::brightness(brightness))
            .await
    }

    /// Sets all seven shifts. See [`Quantity::recalibrated`](crate::Quantity::recalibrated).
    pub async fn write_shifts(&mut self, shifts: &Channels) -> Result<(), Error<M::PortError>> {
        self.master.execute(&WriteSetting::shifts(shifts)).await
    }

    /// Sets the dosing times.
    pub async fn write_times(&mut self, times: &Times) -> Result<(), Error<M::PortError>> {
        self.master.execute(&WriteSetting::times(times)).await
    }

    /// Sets the set points and limits, in the layout of the controller's `revision`. Limits that
    /// are out of order are refused before anything is sent.
    ///
    /// The August layout has no specific-gravity set point. For it the status is read first, and
    /// `limits` that would change that set point, or leave it outside its limits, are refused.
    pub async fn write_limits(
        &mut self,
        limits: &Limits,
        revision: Revision,
    ) -> Result<(), Error<M::PortError>> {
        limits.check_order()?;
        let write = match revision {
            Revision::August2021 => WriteSetting::limits_august_2021(
                limits,
                self.read_status().await?.limits.gravity.set,
            ),
            Revision::December2021 => WriteSetting::limits_december_2021(limits),
        };
        self.master.execute(&write?).await
    }

    /// **Starts or stops one pump**, in manual mode only, and leaves every other bit as the
    /// controller has it. Returns the mode that was written.
    ///
    /// Nothing in this driver stops the pump again.
    pub async fn switch_pump(&mut self, pump: Pump, on: bool) -> Result<Mode, Error<M::PortError>> {
        let mode = self.read_status().await?.mode.with_pump(pump, on)?;
        self.write_mode_and_pumps(mode).await.map(|()| mode)
    }

    /// Changes one mode bit, and leaves every other as the controller has it. Returns the mode that
    /// was written.
    ///
    /// Entering auto mode **can start pumps**. Leaving it **leaves a running pump on**.
    pub async fn switch_mode(&mut self, choice: ModeChoice) -> Result<Mode, Error<M::PortError>> {
        let mode = self.read_status().await?.mode.with_choice(choice);
        self.write_mode_and_pumps(mode).await.map(|()| mode)
    }

    /// Sets the control mode and **all three pumps** at once, whatever they were.
    ///
    /// Nothing is checked. With [`Mode::AUTO`], pass the pumps as the controller has them.
    pub async fn write_mode_and_pumps(&mut self, mode: Mode) -> Result<(), Error<M::PortError>> {
        self.master
            .execute(&WriteSetting::mode_and_pumps(mode))
            .await
    }
}
