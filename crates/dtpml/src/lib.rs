//! The `dtpml` crate.
