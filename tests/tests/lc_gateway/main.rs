//! The LC converters: the manual's examples, simulated converters, real ports and faults.

mod campaign;
mod can_side;
mod cancel;
mod collection;
mod consumer;
mod ethernet;
mod frames;
mod manual;
mod mode1;
mod mode1_faults;
mod outbox;
mod polled_stack;
mod properties;
mod refusals;
mod rig;
mod settings;
mod std_udp;
