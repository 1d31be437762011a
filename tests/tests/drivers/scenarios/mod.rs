//! What holds for both shells. `*_bytes` run on embedded-hal-mock, the others on the strict
//! models, which fail a test that breaks a rule of the manual.

mod cdaq1812;
mod cdaq1812_bytes;
mod rgb;
mod rgb_bytes;
mod rgb_pumps;
mod rig;
mod rs485_bytes;
mod shared_bus;
mod smbus;
mod smbus_bytes;
mod spi_bytes;
mod thermometers;
mod uart_bytes;

use super::shell;
