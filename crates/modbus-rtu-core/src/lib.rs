//! The `modbus-rtu-core` crate.
