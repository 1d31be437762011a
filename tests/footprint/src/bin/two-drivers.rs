//! A reading each of a DTPML and a ThermoBlock on one line.

#![no_std]
#![no_main]

use dtpml::{Config, DtpmlRs485, Line, SensorId, Thermometer};
use footprint::{Delay, Serial, answer};
use thermoblock::ThermoBlockRs485;

const CONFIG: Config = Config::new(19_200);

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut line = Line::new(Serial, Delay, CONFIG);

    let mut dtpml = DtpmlRs485::new(&mut line, SensorId::new(address)?);
    let temperatures = dtpml.read_temperatures().ok()?;
    answer(temperatures.object.centi_celsius());
    answer(temperatures.sensor.centi_celsius());

    let mut thermoblock = ThermoBlockRs485::new(&mut line, SensorId::new(address + 1)?);
    let temperatures = thermoblock.read_temperatures().ok()?;
    answer(temperatures.object.centi_celsius());
    answer(temperatures.sensor.centi_celsius());
    Some(())
}
