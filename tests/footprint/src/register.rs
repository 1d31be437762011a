//! The memory-mapped registers that `measure/emulator.py` provides.

/// The device's address.
pub const ADDRESS: Register = Register(0x00);
/// Sends a byte, or takes a received one.
pub const DATA: Register = Register(0x04);
/// How many received bytes are waiting.
pub const WAITING: Register = Register(0x08);
/// Not zero if the port has failed.
#[cfg(feature = "failing-ports")]
pub const FAULT: Register = Register(0x0C);
/// Lets time pass.
pub const DELAY: Register = Register(0x10);
/// Takes the job's results, one a write.
pub const ANSWER: Register = Register(0x14);
/// Ends the run: 0 for an error, 1 for success, 2 for a panic.
pub const STOP: Register = Register(0x18);
/// Sets an output.
pub const PIN: Register = Register(0x1C);

const BASE: usize = 0x4000_0000;

#[derive(Clone, Copy)]
pub struct Register(usize);

impl Register {
    #[inline(always)]
    pub fn read(self) -> u32 {
        // SAFETY: the emulator maps an aligned word at each of the offsets above.
        unsafe { ((BASE + self.0) as *const u32).read_volatile() }
    }

    #[inline(always)]
    pub fn write(self, value: u32) {
        // SAFETY: as in `read`.
        unsafe { ((BASE + self.0) as *mut u32).write_volatile(value) }
    }
}
