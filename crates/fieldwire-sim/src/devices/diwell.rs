//! What the DTPML and ThermoBlock thermometers share.

use std::time::Duration;

use crate::{Output, Rule};

pub(super) const BAUD_RATE: u32 = 19_200;
pub(super) const FACTORY_EMISSIVITY: u8 = 97;
pub(super) const THERMOBLOCK_INTERVAL: Duration = Duration::from_millis(100);
/// The manual says 15 to 20 s.
pub(super) const LASER_TIME: Duration = Duration::from_secs(15);
const POWER_UP: Duration = Duration::from_millis(200);

/// The power-up time and the minimum interval.
#[derive(Clone, Debug, Default)]
pub(super) struct Pace {
    powered_at: Duration,
    /// The latest request for each temperature, on links that ask for them one by one.
    last_read: [Option<Duration>; 2],
}

impl Pace {
    pub(super) fn powered_at(now: Duration) -> Self {
        Self {
            powered_at: now,
            ..Self::default()
        }
    }

    pub(super) fn request(&self, now: Duration, out: &mut Output) {
        let what = "from power-up to a request";
        out.require_pause(Rule::PowerUp, Some(self.powered_at), now, POWER_UP, what);
    }

    pub(super) fn read(&mut self, which: usize, now: Duration, least: Duration, out: &mut Output) {
        let last = self.last_read[which].replace(now);
        let what = "between two requests for the same temperature";
        out.require_pause(Rule::MinInterval, last, now, least, what);
    }
}

/// The emissivity in percent, if the sensor accepts it.
pub(super) fn emissivity(percent: u16, now: Duration, out: &mut Output) -> Option<u8> {
    let valid = (10..=100).contains(&percent);
    if !valid {
        let detail = format!("emissivity {percent} % is outside 10..=100");
        out.report(Rule::Range, now, detail);
    }
    valid.then_some(percent as u8)
}

/// DTPML: tenths of a degree, in two's complement.
pub(super) fn tenths(celsius: f64) -> u16 {
    (celsius * 10.0).round() as i16 as u16
}

/// ThermoBlock: hundredths of a degree, where words above 40,000 are negative.
pub(super) fn hundredths(celsius: f64) -> u16 {
    ((celsius * 100.0).round() as i32).clamp(40_001 - 65_536, 40_000) as u16
}
