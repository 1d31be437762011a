//! The `cdaq1812` crate.
