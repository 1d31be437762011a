//! The `fieldwire-core` crate.
