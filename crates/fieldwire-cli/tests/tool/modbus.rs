//! `modbus`, against the simulated devices and against the specification's examples.

use crate::pty::Pty;
use crate::rig::{Outcome, Running, Simulator, tool, with_growing_timeout};

/// The frame for unit 17.
fn frame(pdu: &str) -> Vec<u8> {
    let pdu = pdu
        .split(' ')
        .map(|byte| u8::from_str_radix(byte, 16).unwrap());
    let mut frame: Vec<u8> = [17].into_iter().chain(pdu).collect();
    frame.extend(
        crc::Crc::<u16>::new(&crc::CRC_16_MODBUS)
            .checksum(&frame)
            .to_le_bytes(),
    );
    frame
}

/// Plays a device that expects these requests and gives these replies.
fn converse(words: &str, dialogue: &[(&str, &str)]) -> Outcome {
    let device = Pty::open();
    let words = format!(
        "modbus --port {} --baud 9600 --id 17 --timeout-ms 60000 {words}",
        device.path
    );
    let process = Running::start(&mut tool(&words));
    for (request, reply) in dialogue {
        let request = frame(request);
        let received: Vec<u8> = request.iter().map(|_| device.next_byte()).collect();
        assert_eq!(received, request, "{words}");
        device.send(&frame(reply));
    }
    process.finish()
}

#[test]
fn every_function_sends_the_specifications_example() {
    let lines = |values: &str| {
        values
            .split_whitespace()
            .map(|v| format!("{v}\n"))
            .collect::<String>()
    };
    for (words, request, reply, values) in [
        (
            "read-coils 19 19",
            "01 00 13 00 13",
            "01 03 CD 6B 05",
            "1 0 1 1 0 0 1 1 1 1 0 1 0 1 1 0 1 0 1",
        ),
        (
            "read-discrete 0xC4 22",
            "02 00 C4 00 16",
            "02 03 AC DB 35",
            "0 0 1 1 0 1 0 1 1 1 0 1 1 0 1 1 1 0 1 0 1 1",
        ),
        (
            "read-holding 107 3",
            "03 00 6B 00 03",
            "03 06 02 2B 00 00 00 64",
            "555 0 100",
        ),
        ("read-input 8 1", "04 00 08 00 01", "04 02 00 0A", "10"),
        (
            "write-coil 172 on --no-probe",
            "05 00 AC FF 00",
            "05 00 AC FF 00",
            "",
        ),
        (
            "write-register 1 3 --no-probe --yes",
            "06 00 01 00 03",
            "06 00 01 00 03",
            "",
        ),
        (
            "write-coils 19 1 0 1 1 0 0 1 1 1 0",
            "0F 00 13 00 0A 02 CD 01",
            "0F 00 13 00 0A",
            "",
        ),
        (
            "write-registers 1 10 0x102 --yes",
            "10 00 01 00 02 04 00 0A 01 02",
            "10 00 01 00 02",
            "",
        ),
        (
            "read-write 3 6 14 255 255 255",
            "17 00 03 00 06 00 0E 00 03 06 00 FF 00 FF 00 FF",
            "17 0C 00 FE 0A CD 00 01 00 03 00 0D 00 FF",
            "254 2765 1 3 13 255",
        ),
    ] {
        converse(words, &[(request, reply)]).prints(&lines(values));
    }
}

#[test]
fn negative_values_are_twos_complement_and_options_may_follow_them() {
    let dialogue = [("10 00 05 00 02 04 FF F1 80 00", "10 00 05 00 02")];
    converse("write-registers 5 -15 -0x8000 --json", &dialogue).prints("{\"values\":[]}\n");
}

#[test]
fn an_exception_is_a_refusal() {
    converse("read-coils 1185 1", &[("01 04 A1 00 01", "81 02")]).fails(6, "illegal data address");
}

#[test]
fn a_register_that_is_the_laser_elsewhere_is_written_on_another_kind_of_device() {
    let dialogue = [
        ("03 04 4C 00 01", "83 02"),
        ("04 03 20 00 01", "84 02"),
        ("06 04 4C 00 01", "06 04 4C 00 01"),
    ];
    converse("write-register 1100 1", &dialogue).prints("");
}

#[test]
fn reads_and_writes_a_simulated_thermometer() {
    with_growing_timeout(|timeout| {
        let simulator = Simulator::start("dtpml=-1.5");
        simulator
            .run("modbus --baud 19200 --id 1 read-holding 0x4B0 2")
            .prints("65521\n250\n");
        simulator
            .run(&format!("modbus write-register 800 95 {timeout}"))
            .prints("");
        simulator
            .run("modbus read-input 800 1 --json")
            .prints("{\"values\":[95]}\n");
    });
}

#[test]
fn a_write_that_changes_an_address_or_lights_the_laser_needs_a_yes() {
    with_growing_timeout(|timeout| {
        let simulator = Simulator::start("dtpml:1 cdaq1812:2 --baud 19200");
        for (words, warning) in [
            ("write-register 0x44C 1", "laser"),
            ("write-registers 1099 0 1", "laser"),
            ("read-write 0 1 1100 1", "laser"),
            ("write-register 1100 1 --no-probe", "laser"),
            ("write-register 1100 1 --id 0", "laser"),
            ("write-register 1100 1 --id 9", "kind of device is unknown"),
            ("write-register 1000 5 --id 255", "EVERY"),
            ("write-register 0 5 --id 2", "changes the ID"),
            ("write-register 0x167 5 --id 2", "manufacturer"),
        ] {
            let outcome = simulator.run(&format!("modbus {words} --trace {timeout}"));
            outcome.fails(7, warning).only_read();
        }
        let lit = simulator.run(&format!(
            "modbus write-register 1100 1 --yes --trace {timeout}"
        ));
        lit.prints("").says("< 01 06 04 4C 00 01");
    });
}
