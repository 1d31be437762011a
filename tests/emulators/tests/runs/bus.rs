//! The RS-485 bus that both boards' examples expect, and what both go through on it.

use fieldwire_emulators::{Bench, Pymodbus, Run};
use fieldwire_sim::Handle;
use fieldwire_sim::devices::{Cdaq1812, Thermometer485};
use fieldwire_sim::serial::{Line, ReplyFault};

use crate::NO_REPLY;

pub const DTPML: &str = "DTPML: object 36.50 °C, sensor 25.00 °C";
pub const THERMOBLOCK: &str = "ThermoBlock: object -20.05 °C, sensor 31.27 °C";
/// 2,048 of 4,095 counts.
pub const ADC: &str = "Cdaq1812: 2.501 V";

pub struct Bus {
    pub line: Line,
    dtpml: Handle<Thermometer485>,
    thermoblock: Handle<Thermometer485>,
    adc: Handle<Cdaq1812>,
}

impl Bus {
    pub fn new() -> (Self, Bench) {
        let mut bench = Bench::default();
        let line = bench.rs485(19_200);
        let volts = [2.501, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7];
        let bus = Self {
            dtpml: line.attach(Thermometer485::dtpml(1).measuring(36.5, 25.0)),
            thermoblock: line.attach(Thermometer485::thermoblock(2).measuring(-20.05, 31.27)),
            adc: line.attach(Cdaq1812::new(3).at_baud_rate(19_200).measuring(volts)),
            line,
        };
        (bus, bench)
    }

    /// The DTPML goes silent and comes back with a new value, while the ThermoBlock carries on.
    pub fn lose_and_regain_the_dtpml(&self, run: &mut Run) {
        run.expect(&[DTPML]);
        self.dtpml.unplug();
        run.expect(&[&format!("DTPML: {NO_REPLY}")]);

        self.thermoblock
            .with(|sensor| sensor.object_celsius = 400.0);
        run.expect(&["ThermoBlock: object 400.00 °C, sensor 31.27 °C"]);

        run.expect(&[&format!("DTPML: {NO_REPLY}")]);
        self.dtpml.with(|sensor| sensor.object_celsius = -1.5);
        self.dtpml.plug_in();
        run.expect(&["DTPML: object -1.50 °C, sensor 25.00 °C"]);
    }

    /// The ADC's reply is damaged once, and its next reading is right.
    pub fn damage_a_reply_of_the_adc(&self, run: &mut Run) {
        self.dtpml.unplug();
        self.thermoblock.unplug();
        self.line.spoil_next_reply(ReplyFault::FlipBit(35));
        run.expect(&[
            &format!("DTPML: {NO_REPLY}"),
            &format!("ThermoBlock: {NO_REPLY}"),
            "Cdaq1812: damaged reply: bytes came, but no intact answer to this request",
        ]);
        self.adc.with(|adc| adc.volts[0] = 5.0);
        run.expect(&["Cdaq1812: 5.000 V"]);
    }

    pub fn assert_unchanged(&self) {
        for sensor in [&self.dtpml, &self.thermoblock] {
            assert_eq!(sensor.with(|s| s.eeprom_writes()), 0);
            assert_eq!(sensor.with(|s| s.laser_off_at()), None);
        }
        assert_eq!(self.adc.with(|adc| adc.eeprom_writes()), 0);
    }
}

/// The firmware reads pymodbus in the DTPML's place, beside the other two devices.
pub fn read_from_pymodbus(start: fn(Bench) -> Run) {
    let (bus, bench) = Bus::new();
    bus.dtpml.unplug();
    // The manual's registers, and its examples of a negative and a positive temperature.
    let registers = [(0x04B0, 0xFFF1), (0x04B1, 0x00FA)];
    bus.line.attach(Pymodbus::start(1, &registers));
    start(bench).expect(&["DTPML: object -1.50 °C, sensor 25.00 °C", THERMOBLOCK, ADC]);
}
