//! The examples, run against devices. Values are set in the models, and checked in the log.

mod bus;
mod driver_enable;
mod pico;
mod stm32;

const NO_REPLY: &str = "no reply before the deadline";
