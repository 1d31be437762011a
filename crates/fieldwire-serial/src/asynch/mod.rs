//! The async front end. It assumes no executor and no time driver.

mod line;
mod master;
mod send;

pub use line::Line;
pub use master::Master;
