//! The drivers on a serial port of the operating system, through `fieldwire-cli`'s adapter.
//!
//! `cargo run --example laptop -- /dev/ttyUSB0` reads the DTPML at ID 1 on that port. Without a
//! port it reads a simulated one on a pseudo-terminal.

use std::error::Error;
use std::time::Duration;
use std::{env, thread};

use dtpml::{BAUD_RATE, Config, DtpmlRs485, RS485_MIN_INTERVAL_MS, SensorId, Thermometer};
use fieldwire_cli::{HostLine, SerialPort};

fn main() -> Result<(), Box<dyn Error>> {
    match env::args().nth(1) {
        Some(path) => read_from(&path),
        None => read_from_a_simulator(),
    }
}

fn read_from(path: &str) -> Result<(), Box<dyn Error>> {
    let port = SerialPort::open(path, BAUD_RATE)?;
    let mut line = HostLine::new(port, Config::new(BAUD_RATE).timeout_ms(1_000).retries(2));
    let mut sensor = DtpmlRs485::new(&mut line, SensorId::FACTORY);

    println!("emissivity {}", sensor.read_emissivity()?);
    for _ in 0..5 {
        println!("{}", sensor.read_temperatures()?);
        thread::sleep(Duration::from_millis(RS485_MIN_INTERVAL_MS.into()));
    }
    Ok(())
}

#[cfg(unix)]
fn read_from_a_simulator() -> Result<(), Box<dyn Error>> {
    let pty = fieldwire_sim::serial::Pty::open()?;
    pty.attach(fieldwire_sim::devices::Thermometer485::dtpml(1));
    thread::sleep(Duration::from_millis(dtpml::POWER_UP_MS.into()));
    read_from(&pty.path().to_string_lossy())
}

#[cfg(not(unix))]
fn read_from_a_simulator() -> Result<(), Box<dyn Error>> {
    Err("this system has no pseudo-terminals: name a port, such as COM3".into())
}
