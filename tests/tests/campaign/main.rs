//! Faults by the thousand: the seeded campaign, every small bit error, and property tests.
//!
//! `cargo xtask soak` runs the long version. `docs/faults.md` has the method and the figures.

mod bit_errors;
mod findings;
mod i2c;
mod operations;
mod properties;
mod serial;
mod spi;
mod tally;

/// The number of calls in the long campaign, if that was asked for.
fn soak_calls() -> Option<u64> {
    let calls = std::env::var("FIELDWIRE_SOAK").ok()?;
    Some(calls.parse().expect("FIELDWIRE_SOAK is a number of calls"))
}
