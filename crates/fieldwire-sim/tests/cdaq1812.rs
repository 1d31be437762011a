//! The Cdaq1812 against its manual's bytes.

mod common;

use common::{ask, broken, ms, rtu};
use fieldwire_sim::devices::Cdaq1812;
use fieldwire_sim::serial::Line;
use fieldwire_sim::{Clock, Handle, Rule};

fn bench() -> (Clock, Line, Handle<Cdaq1812>) {
    let clock = Clock::lenient();
    let line = Line::rs485(&clock, 9600);
    let volts = [2.5, 5.0, 5.0, 0.0, 3.1, 2.104, 1.25, 1.0];
    let module = line.attach(Cdaq1812::new(1).measuring(volts));
    (clock, line, module)
}

#[test]
fn the_manuals_eight_examples_in_both_formats() {
    let (clock, line, _) = bench();
    let ask = |hex: &str| ask(&clock, &line, &rtu(hex));
    let examples = [
        ("70", 0x0800, "02 05 00 00"),
        ("73", 0x0FFF, "05 00 00 00"),
        ("76", 0x0FFF, "05 00 00 00"),
        ("79", 0x0000, "00 00 00 00"),
        ("7C", 0x09ED, "03 01 00 00"),
        ("7F", 0x06BD, "02 01 00 04"),
        ("82", 0x0401, "01 02 05 00"),
        ("85", 0x0334, "01 00 00 00"),
    ];
    let all = ask("01 04 01 88 00 08");
    assert_eq!(all[..3], [1, 4, 0x10]);
    for ((register, count, _), in_all) in examples.iter().zip(all[3..].chunks(2)) {
        let reply = ask(&format!("01 04 01 {register} 00 01"));
        assert_eq!(reply[3..5], *in_all);
        // The manual's counts are up to 3 mV from the ideal converter's.
        assert!(u16::from_be_bytes([reply[3], reply[4]]).abs_diff(*count) <= 2);
    }
    assert_eq!(ask("01 04 01 88 00 02"), rtu("01 04 04 08 00 0F FF"));

    assert_eq!(ask("01 06 01 68 00 01"), rtu("01 06 01 68 00 01"));
    for (register, _, digits) in examples {
        let reply = ask(&format!("01 04 01 {register} 00 03"));
        assert_eq!(reply, rtu(&format!("01 04 06 2B 00 {digits}")));
    }
    assert_eq!(broken(&clock), []);
}

#[test]
fn another_master_changes_the_format() {
    let (clock, line, module) = bench();
    let ask = |hex: &str| ask(&clock, &line, &rtu(hex));
    let settings = |format| rtu(&format!("01 04 12 {} 00 {format}", "00 01 ".repeat(8)));
    assert_eq!(ask("01 04 01 60 00 09"), settings("00"));
    module.with(|m| m.bcd = true);
    assert_eq!(ask("01 04 01 60 00 09"), settings("01"));
    assert_eq!(ask("01 04 01 70 00 01"), rtu("01 04 02 2B 00"));
    assert_eq!(broken(&clock), []);
}

#[test]
fn address_and_rate_wait_for_a_power_cycle() {
    let (clock, line, module) = bench();
    let ask = |hex: &str| ask(&clock, &line, &rtu(hex));
    for write in [
        "01 06 00 02 00 01",
        "01 06 00 00 00 F7",
        "01 06 00 01 00 0A",
    ] {
        assert_eq!(ask(write), rtu(write));
    }
    assert_eq!(ask("01 03 00 00 00 03"), rtu("01 03 06 00 F7 00 0A 00 01"));
    module.power_cycle();
    assert_eq!(ask("F7 03 00 00 00 03"), []);
    line.set_baud_rate(115_200);
    assert_eq!(ask("F7 03 00 00 00 03"), rtu("F7 03 06 00 F7 00 0A 00 00"));
    assert_eq!(broken(&clock), []);
}

#[test]
fn refused_requests_change_nothing() {
    let (clock, line, module) = bench();
    let refused = |request, rule| {
        assert_eq!(ask(&clock, &line, &rtu(request)), []);
        assert_eq!(broken(&clock), [rule], "{request}");
    };
    module.with(|m| m.has_all_read = false);
    refused("01 04 01 88 00 08", Rule::Undocumented);
    refused("01 04 01 71 00 01", Rule::Undocumented);
    refused("01 10 01 68 00 01 02 00 01", Rule::Undocumented);
    refused("01 06 01 67 00 01", Rule::ManufacturerRegister);
    refused("01 06 00 00 00 02", Rule::WriteEnable);
    ask(&clock, &line, &rtu("01 06 00 02 00 01"));
    refused("01 06 00 00 00 F8", Rule::Range);
    refused("01 06 00 01 00 04", Rule::Range);
    clock.advance(ms(10_000));
    refused("01 06 00 01 00 07", Rule::WriteEnable);
    assert_eq!(module.with(|m| m.eeprom_writes()), 0);
}
