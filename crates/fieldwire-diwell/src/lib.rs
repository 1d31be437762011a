//! The `fieldwire-diwell` crate.
