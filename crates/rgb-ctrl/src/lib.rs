//! The `rgb-ctrl` crate.
