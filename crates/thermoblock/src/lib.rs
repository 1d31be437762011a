//! The `thermoblock` crate.
