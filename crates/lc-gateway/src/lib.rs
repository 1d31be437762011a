//! The `lc-gateway` crate.
