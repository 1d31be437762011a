//! Both infrared thermometers, on all five links, through one generic function.

use dtpml::{Config, DtpmlRs485, DtpmlSpi, Line, SensorId, Thermometer};
use embedded_hal::delay::DelayNs;
use fieldwire_sim::{Clock, LogEntry, devices, i2c::I2cBus, serial, spi::Spi};
use thermoblock::{I2cAddress, ThermoBlockI2c, ThermoBlockRs485, ThermoBlockUart};

use crate::{Outcome, show};

const CONFIG: Config = Config::new(dtpml::BAUD_RATE);

pub(crate) fn visit() -> Outcome {
    dtpml_on_spi(&Clock::new())?;
    dtpml_on_rs485(&Clock::new())?;
    thermoblock_on_uart(&Clock::new())?;
    thermoblock_on_i2c(&Clock::new())?;
    thermoblock_on_rs485(&Clock::new())
}

/// Works with any thermometer on any link.
fn read<T: Thermometer<Error: 'static>>(
    mut sensor: T,
    clock: &Clock,
    take_log: impl Fn() -> Vec<LogEntry>,
) -> Outcome {
    clock.delay().delay_ms(sensor.power_up_ms());
    let temperatures = sensor.read_temperatures()?;
    let emissivity = sensor.read_emissivity()?;
    show::wire(take_log());
    println!("  {temperatures}, emissivity {emissivity}");
    Ok(())
}

fn dtpml_on_spi(clock: &Clock) -> Outcome {
    show::heading("DTPML on SPI");
    let spi = Spi::new(clock);
    spi.attach(devices::DtpmlSpi::new().measuring(36.5, 25.0));

    let sensor = DtpmlSpi::new(spi.clone(), clock.delay());
    read(sensor, clock, || spi.take_log())
}

fn dtpml_on_rs485(clock: &Clock) -> Outcome {
    show::heading("DTPML on RS-485");
    let wire = serial::Line::rs485(clock, dtpml::BAUD_RATE);
    wire.attach(devices::Thermometer485::dtpml(1).measuring(-1.5, 21.4));

    let line = Line::new(wire.port(), clock.delay(), CONFIG);
    let line = line.with_driver_enable(wire.driver_enable());
    let sensor = DtpmlRs485::new(line, SensorId::FACTORY);
    read(sensor, clock, || wire.take_log())
}

fn thermoblock_on_uart(clock: &Clock) -> Outcome {
    show::heading("ThermoBlock on a UART");
    let wire = serial::Line::uart(clock, thermoblock::BAUD_RATE);
    wire.attach(devices::ThermoBlockUart::new().measuring(372.25, 41.08));

    let sensor = ThermoBlockUart::new(Line::new(wire.port(), clock.delay(), CONFIG));
    read(sensor, clock, || wire.take_log())
}

fn thermoblock_on_i2c(clock: &Clock) -> Outcome {
    show::heading("ThermoBlock on I2C");
    let bus = I2cBus::new(clock);
    bus.attach(devices::ThermoBlockI2c::new().measuring(31.99, 25.01));

    let sensor = ThermoBlockI2c::new(bus.clone(), clock.delay(), I2cAddress::FACTORY);
    read(sensor, clock, || bus.take_log())
}

fn thermoblock_on_rs485(clock: &Clock) -> Outcome {
    show::heading("ThermoBlock on RS-485");
    let wire = serial::Line::rs485(clock, thermoblock::BAUD_RATE);
    wire.attach(devices::Thermometer485::thermoblock(1).measuring(-20.05, 4.5));

    let line = Line::new(wire.port(), clock.delay(), CONFIG);
    let line = line.with_driver_enable(wire.driver_enable());
    let sensor = ThermoBlockRs485::new(line, SensorId::FACTORY);
    read(sensor, clock, || wire.take_log())
}
