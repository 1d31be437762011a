/// Says which device is due, so that each is read at its own rate and none too soon.
///
/// `S` holds one [`Slot`] for each device: an array, a slice or a `Vec`.
///
/// ```
/// use fieldwire_serial::{Schedule, Slot, Turn};
///
/// let slots = [Slot::new(200, 50), Slot::new(200, 100).every_ms(1_000)];
/// let mut schedule = Schedule::new(slots, 0);
/// assert_eq!(schedule.next_turn(0), Turn::WaitUs(200_000));
/// assert_eq!(schedule.next_turn(200_000), Turn::Device(0));
/// assert_eq!(schedule.next_turn(216_000), Turn::Device(1));
/// assert_eq!(schedule.next_turn(232_000), Turn::WaitUs(34_000));
/// ```
#[derive(Clone, Debug)]
pub struct Schedule<S> {
    slots: S,
    /// The caller's time at the last call.
    last_us: u32,
    /// The time since `new`, which does not wrap.
    elapsed_us: u64,
    /// The device whose turn the last call began.
    served: Option<usize>,
}

/// One device's place in a [`Schedule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct Slot {
    due_us: u64,
    rest_us: u64,
    period_us: u64,
}

/// What a [`Schedule`] says to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub enum Turn {
    /// Read the device with this index now.
    Device(usize),
    /// Nothing is due for this many microseconds.
    WaitUs(u32),
}

impl Slot {
    /// A device that is read as often as it allows. Its driver exports both times.
    pub const fn new(power_up_ms: u32, min_interval_ms: u32) -> Self {
        Self {
            due_us: micros(power_up_ms),
            rest_us: micros(min_interval_ms),
            period_us: 0,
        }
    }

    /// Reads it at this period instead, without drift, as far as the device and the line allow.
    /// Missed turns are not made up for.
    pub const fn every_ms(mut self, period_ms: u32) -> Self {
        self.period_us = micros(period_ms);
        self
    }
}

impl<S: AsMut<[Slot]>> Schedule<S> {
    /// A schedule for devices that were powered at `now_us` or earlier.
    pub const fn new(slots: S, now_us: u32) -> Self {
        Self {
            slots,
            last_us: now_us,
            elapsed_us: 0,
            served: None,
        }
    }

    /// Ends the previous turn, and names the device that has been due the longest.
    ///
    /// Call it when the line is free: a device's minimum interval counts from the end of its
    /// turn, whatever retries that took. `now_us` is a microsecond counter that wraps at
    /// `u32::MAX` and never goes back.
    pub fn next_turn(&mut self, now_us: u32) -> Turn {
        self.elapsed_us += u64::from(now_us.wrapping_sub(self.last_us));
        self.last_us = now_us;
        let now_us = self.elapsed_us;
        let slots = self.slots.as_mut();

        if let Some(slot) = self.served.take().and_then(|index| slots.get_mut(index)) {
            slot.due_us = (slot.due_us + slot.period_us).max(now_us + slot.rest_us);
        }
        // Waking within half the counter's range keeps its wrap in sight.
        let longest_wait_us = u32::MAX / 2;
        match slots
            .iter_mut()
            .enumerate()
            .min_by_key(|(_, slot)| slot.due_us)
        {
            Some((index, slot)) if slot.due_us <= now_us => {
                if now_us - slot.due_us >= slot.period_us {
                    slot.due_us = now_us;
                }
                self.served = Some(index);
                Turn::Device(index)
            }
            Some((_, slot)) => {
                Turn::WaitUs((slot.due_us - now_us).min(longest_wait_us.into()) as u32)
            }
            None => Turn::WaitUs(longest_wait_us),
        }
    }
}

const fn micros(ms: u32) -> u64 {
    ms as u64 * 1_000
}
