//! The `fieldwire-cli` crate.
