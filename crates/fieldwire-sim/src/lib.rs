//! The `fieldwire-sim` crate.
