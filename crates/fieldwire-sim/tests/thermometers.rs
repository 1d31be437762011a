//! The five thermometers against their manuals' bytes.

mod common;

use common::{Q, R, ask, broken, bytes, ms, rtu};
use embedded_hal::i2c::{ErrorKind, I2c, NoAcknowledgeSource};
use embedded_hal::spi::{Operation, SpiDevice};
use embedded_io::{Read, Write};
use fieldwire_sim::devices::{DtpmlSpi, ThermoBlockI2c, ThermoBlockUart, Thermometer485};
use fieldwire_sim::i2c::{I2cBus, I2cFault};
use fieldwire_sim::serial::{Line, SerialDevice};
use fieldwire_sim::spi::Spi;
use fieldwire_sim::{Clock, Handle, RandomFaults, Rule};

fn warm<D: SerialDevice>(clock: Clock, device: D) -> (Clock, Line, Handle<D>) {
    let line = Line::rs485(&clock, 19_200);
    let handle = line.attach(device);
    clock.advance(ms(200));
    (clock, line, handle)
}

#[test]
fn rs485_sensors_share_a_line() {
    let (clock, line, first) = warm(Clock::new(), Thermometer485::dtpml(1));
    line.attach(Thermometer485::thermoblock(2).measuring(-20.05, 100.01));
    line.attach(Thermometer485::dtpml(3).measuring(-1.5, 25.0));
    clock.advance(ms(200));
    let ask = |hex| ask(&clock, &line, &bytes(hex));
    assert_eq!(ask(Q), bytes(R));
    assert_eq!(ask("02 03 04 B0 00 02 C4 EF"), rtu("02 03 04 F8 2B 27 11"));
    assert_eq!(ask("03 03 04 B0 00 02 C5 3E"), rtu("03 03 04 FF F1 00 FA"));
    assert_eq!(ask("01 03 04 B0 00 02 C4 DD"), []);
    first.unplug();
    assert_eq!(ask(Q), []);
    first.plug_in();
    assert_eq!(ask(Q), bytes(R));
}

#[test]
fn rs485_settings() {
    let (clock, line, sensor) = warm(Clock::lenient(), Thermometer485::dtpml(1));
    let ask = |hex| ask(&clock, &line, &rtu(hex));
    assert_eq!(ask("01 04 03 20 00 01"), rtu("01 04 02 00 61"));
    for write in ["01 06 03 20 00 5F", "01 06 04 4C 00 01"] {
        assert_eq!(ask(write), rtu(write));
    }
    assert!(sensor.with(|s| s.laser_off_at()) > Some(clock.now()));
    assert_eq!(ask("FF 06 03 E8 00 C8"), rtu("FF 06 03 E8 00 C8")[..7]);
    assert_eq!(ask("C8 04 03 20 00 01"), rtu("C8 04 02 00 5F"));
    assert_eq!(broken(&clock), []);

    assert_eq!(ask("C8 06 03 20 00 09"), []);
    assert_eq!(ask("C8 03 04 B0 00 01"), []);
    sensor.with(|s| s.short_id_reply = false);
    assert_eq!(ask("FF 06 03 E8 00 C9"), rtu("FF 06 03 E8 00 01"));
    assert_eq!(
        broken(&clock),
        [Rule::Range, Rule::Undocumented, Rule::Range]
    );
}

#[test]
#[should_panic(expected = "broken rule PowerUp")]
fn a_broken_rule_fails_the_test() {
    let (clock, line, sensor) = warm(Clock::new(), Thermometer485::dtpml(1));
    sensor.power_cycle();
    ask(&clock, &line, &bytes(Q));
}

#[test]
fn a_hasty_host_is_recorded_and_answered() {
    let (clock, line, _) = warm(Clock::lenient(), Thermometer485::dtpml(1));
    let mut port = line.port();
    let mut reply = [0; 9];
    for _ in 0..2 {
        port.write_all(&bytes(Q)).unwrap();
        port.read_exact(&mut reply).unwrap();
        assert_eq!(reply[..], bytes(R));
    }
    assert_eq!(broken(&clock), [Rule::Silence, Rule::MinInterval]);

    clock.advance(ms(50));
    assert_eq!(ask(&clock, &line, &bytes(Q)[..4]), []);
    assert_eq!(ask(&clock, &line, &bytes(Q)[4..]), bytes(R));
    assert_eq!(broken(&clock), [Rule::RequestGap]);
}

#[test]
fn uart() {
    let model = ThermoBlockUart::new().measuring(-20.05, 100.01);
    let (clock, line, sensor) = warm(Clock::new(), model);
    let ask = |hex| ask(&clock, &line, &bytes(hex));
    assert_eq!(ask("11 03 01 98"), bytes("16 04 F8 2B 27 11 75 9C"));
    assert_eq!(ask("11 06 5F 98"), bytes("16 01 5F 76 9C"));
    assert_eq!(ask("11 03 05 98"), bytes("16 01 5F 76 9C"));
    assert_eq!(sensor.with(|s| s.active_emissivity_percent()), 97);
    sensor.power_cycle();
    assert_eq!(sensor.with(|s| s.active_emissivity_percent()), 95);
}

fn spi_command(spi: &mut Spi, [a, b, c]: [u8; 3], gap_us: u32) -> [u8; 2] {
    let (mut low, mut high) = ([b], [c]);
    spi.transaction(&mut [
        Operation::DelayNs(10_000),
        Operation::Write(&[a]),
        Operation::DelayNs(gap_us * 1000),
        Operation::TransferInPlace(&mut low),
        Operation::DelayNs(gap_us * 1000),
        Operation::TransferInPlace(&mut high),
        Operation::DelayNs(10_000),
    ])
    .unwrap();
    [low[0], high[0]]
}

#[test]
fn spi() {
    let clock = Clock::lenient();
    let mut spi = Spi::new(&clock);
    let sensor = spi.attach(DtpmlSpi::new());
    spi.set_idle_miso(0xFF);
    let mut run = |wait_ms, command, gap_us| {
        clock.advance(ms(wait_ms));
        (spi_command(&mut spi, command, gap_us), broken(&clock))
    };
    assert_eq!(run(200, [0xA0, 0x22, 0x22], 10), ([0x6D, 0x01], vec![]));
    assert_eq!(run(1, [0xA1, 0x22, 0x22], 10), ([0xFA, 0x00], vec![]));
    assert_eq!(run(1, [0xA0, 0x22, 0x22], 10).1, [Rule::MinInterval]);
    assert_eq!(run(0, [0xA4, 0x22, 0x22], 10).1, [Rule::SpiTiming]);
    assert_eq!(run(1, [0xA2, 0x22, 0x22], 34).1, [Rule::SpiTiming; 2]);
    assert_eq!(run(1, [0xA3, 0x22, 95], 35).1, []);
    assert_eq!(
        run(499, [0xA2, 0x22, 0x22], 35),
        ([95, 0], vec![Rule::WritePause])
    );
    sensor.unplug();
    assert_eq!(run(20, [0xA0, 0x22, 0x22], 10).0, [0xFF, 0xFF]);
}

#[test]
fn spi_faults_end_when_cleared() {
    let mut spi = Spi::new(&Clock::new());
    spi.set_random_faults(RandomFaults::new(1).hal_error(1.0));
    assert!(spi.write(&[0]).is_err());
    spi.clear_faults();
    assert_eq!((spi.write(&[0]), spi.fault_count()), (Ok(()), 1));
}

fn i2c_bench() -> (Clock, I2cBus, Handle<ThermoBlockI2c>) {
    let clock = Clock::lenient();
    let bus = I2cBus::new(&clock);
    let sensor = bus.attach(ThermoBlockI2c::new().measuring(31.99, -10.01));
    clock.advance(ms(200));
    (clock, bus, sensor)
}

fn read_word(bus: &mut I2cBus, address: u8, command: u8) -> Result<[u8; 3], ErrorKind> {
    let mut reply = [0; 3];
    bus.write_read(address, &[command], &mut reply)
        .map(|()| reply)
}

#[test]
fn i2c_reads() {
    let (clock, mut bus, sensor) = i2c_bench();
    assert_eq!(read_word(&mut bus, 0x3A, 0x07), Ok([0x99, 0x3B, 0x29]));
    let log: Vec<_> = bus.take_log().iter().map(|entry| entry.hex()).collect();
    assert_eq!(log, ["74 07 75", "99 3B 29"]);
    clock.advance(ms(1));
    assert_eq!(read_word(&mut bus, 0x3A, 0x06).unwrap()[..2], [0x65, 0x33]);
    assert_eq!(broken(&clock), []);
    sensor.with(|s| s.error_flag = true);
    assert_eq!(read_word(&mut bus, 0x3A, 0x07).unwrap()[..2], [0x99, 0xBB]);
    assert_eq!(broken(&clock), [Rule::ReadPause, Rule::MinInterval]);

    bus.spoil_transaction(0, I2cFault::AllOnes);
    bus.spoil_transaction(1, I2cFault::FlipBit(8));
    assert_eq!(read_word(&mut bus, 0x3A, 0x24), Ok([0xFF; 3]));
    assert_eq!(read_word(&mut bus, 0x3A, 0x24).unwrap()[..2], [0x50, 0xF9]);
}

#[test]
fn i2c_writes() {
    let (clock, mut bus, sensor) = i2c_bench();
    for write in ["24 00 00 82", "24 50 F8 68", "2E 00 00 05", "2E 4C 00 A2"] {
        bus.write(0x3A, &bytes(write)).unwrap();
        clock.advance(ms(5));
    }
    assert_eq!(read_word(&mut bus, 0x3A, 0x2E).unwrap()[..2], [0x4C, 0]);
    assert_eq!(sensor.with(|s| s.eeprom_writes()), 4);
    sensor.power_cycle();
    clock.advance(ms(200));
    let absent = ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address);
    assert_eq!(read_word(&mut bus, 0x3A, 0x2E), Err(absent));
    assert_eq!(read_word(&mut bus, 0x4C, 0x24).unwrap()[..2], [0x50, 0xF8]);
    assert_eq!(broken(&clock), []);
}

#[test]
fn i2c_write_faults() {
    let (clock, mut bus, sensor) = i2c_bench();
    bus.write(0x3A, &bytes("24 50 F8 68")).unwrap();
    // The manual's misprinted PEC.
    assert!(bus.write(0x3A, &bytes("24 00 00 05")).is_err());
    let expected = [Rule::EraseBeforeWrite, Rule::WritePause, Rule::Undocumented];
    assert_eq!(broken(&clock), expected);

    clock.advance(ms(5));
    bus.spoil_transaction(0, I2cFault::NackButPerform);
    bus.spoil_transaction(1, I2cFault::PowerCut);
    assert!(bus.write(0x3A, &bytes("2E 00 00 05")).is_err());
    assert!(bus.write(0x3A, &bytes("2E 4C 00 A2")).is_err());
    sensor.power_cycle();
    clock.advance(ms(200));
    assert!(read_word(&mut bus, 0x3A, 0x2E).is_err());
    assert_eq!(read_word(&mut bus, 0, 0x2E).unwrap()[..2], [0, 0]);
}
