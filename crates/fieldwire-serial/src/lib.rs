//! The `fieldwire-serial` crate.
