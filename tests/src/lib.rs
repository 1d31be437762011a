//! Tests that cross crates.

/// Runs the examples of the guide to the simulators.
#[cfg(doctest)]
#[doc = include_str!("../../docs/simulators.md")]
pub struct SimulatorsGuide;
