//! What stands in for a HAL.

use core::convert::Infallible;

/// A serial port whose device expects `request`, and then sends `reply`.
pub struct Port {
    pub request: &'static [u8],
    pub reply: &'static [u8],
}

impl embedded_io::ErrorType for Port {
    type Error = Infallible;
}

impl embedded_io::Write for Port {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        self.request = self.request.strip_prefix(bytes).expect("another request");
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

impl embedded_io::ReadReady for Port {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(self.request.is_empty() && !self.reply.is_empty())
    }
}

impl embedded_io::Read for Port {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        self.reply.read(buffer)
    }
}

/// A timer whose waits are over at once.
pub struct Delay;

impl embedded_hal::delay::DelayNs for Delay {
    fn delay_ns(&mut self, _: u32) {}
}
