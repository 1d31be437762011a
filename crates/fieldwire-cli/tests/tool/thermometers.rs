//! `dtpml` and `thermoblock`, and the faults of a line.

use std::time::{Duration, Instant};

use crate::rig::{Simulator, run, with_growing_timeout};

const AS_IN_THE_MANUAL: &str = "object  36.50 °C\nsensor  25.00 °C\n";

#[test]
fn reads_a_dtpml() {
    let simulator = Simulator::start("dtpml:1 dtpml:2=-1,5/-0.1");
    let outcome = simulator.run("dtpml read --trace");
    assert_eq!(
        outcome.prints(AS_IN_THE_MANUAL).sent(),
        ["01 03 04 B0 00 02 C4 DC"]
    );
    outcome.says(" < 01 03 04 01 6D 00 FA EA 51\n");
    let outcome = simulator.run("dtpml --id 2 read --json");
    outcome.prints("{\"object_celsius\":-1.50,\"sensor_celsius\":-0.10}\n");
    simulator.saw_no_broken_rule();
}

#[test]
fn reads_and_sets_a_thermoblock_on_either_link() {
    for (device, link) in [("thermoblock", "rs485"), ("thermoblock-uart", "uart")] {
        let simulator = Simulator::start(&format!("{device}=-20.05/100.01"));
        let run = |verb| simulator.run(&format!("thermoblock --link {link} {verb}"));
        run("read").prints("object  -20.05 °C\nsensor  100.01 °C\n");
        let stored = run("set-emissivity 80%");
        stored.prints("emissivity  0.80\n");
        assert_eq!(stored.stderr.contains("power cycle"), link == "uart");
        run("settings").prints("emissivity  0.80\n");
        simulator.saw_no_broken_rule();
    }
}

#[test]
fn an_emissivity_that_is_held_is_not_written_again() {
    let simulator = Simulator::start("dtpml");
    let first = simulator.run("dtpml set-emissivity 0,95 --trace");
    first
        .prints("emissivity  0.95\n")
        .says("> 01 06 03 20 00 5F");
    simulator
        .run("dtpml set-emissivity 95% --trace")
        .prints("emissivity  0.95\n")
        .only_read();
    simulator.saw_no_broken_rule();
}

#[test]
fn either_model_that_is_read_as_the_other_is_doubted_once() {
    for (real, named, doubt) in [
        ("thermoblock", "dtpml", "is this a ThermoBlock?"),
        ("dtpml", "thermoblock", "this is a DTPML"),
    ] {
        let simulator = Simulator::start(real);
        for (kind, warnings) in [(named, 1), (real, 0)] {
            for command in [
                format!("{kind} read"),
                format!("watch {kind}@100ms --count 2"),
            ] {
                let outcome = simulator.run(&command);
                outcome.succeeds();
                assert_eq!(outcome.stderr.matches(doubt).count(), warnings, "{command}");
                assert_eq!(
                    outcome.stderr.matches("warning").count(),
                    warnings,
                    "{command}"
                );
            }
        }
    }
}

#[test]
fn the_wrong_link_is_among_the_cures() {
    let simulator = Simulator::start("thermoblock-uart");
    simulator
        .run("thermoblock read --timeout-ms 10")
        .fails(4, "--link uart");
}

#[test]
fn the_laser_needs_a_yes() {
    let simulator = Simulator::start("dtpml");
    simulator
        .run("dtpml laser --trace")
        .fails(7, "--yes")
        .only_read();
    let lit = simulator.run("dtpml laser --trace --yes");
    lit.prints("laser  on\n").says("> 01 06 04 4C 00 01");
    simulator.saw_no_broken_rule();
}

#[test]
fn a_sensor_whose_id_is_unknown_gets_a_new_one() {
    with_growing_timeout(|timeout| {
        for kind in ["dtpml", "thermoblock"] {
            let simulator = Simulator::start(&format!("{kind}:77"));
            let set = |more| simulator.run(&format!("{kind} set-id 8 --trace {timeout} {more}"));
            set("").fails(7, "EVERY").only_read();
            set("--yes").prints("id  8\n").says("> FF 06 03 E8 00 08");
            simulator
                .run(&format!("{kind} --id 8 read"))
                .prints(AS_IN_THE_MANUAL);
            simulator.saw_no_broken_rule();
        }
    });
}

#[test]
fn eight_new_sensors_on_one_line_are_not_all_renumbered() {
    with_growing_timeout(|timeout| {
        let simulator = Simulator::start(&["dtpml:1"; 8].join(" "));
        simulator
            .run(&format!("dtpml read {timeout}"))
            .fails(5, "share this ID");
        let set = simulator.run(&format!("dtpml set-id 2 --yes --trace {timeout}"));
        set.fails(5, "connect one sensor alone").only_read();
    });
}

#[test]
fn an_id_that_another_sensor_has_is_refused() {
    let simulator = Simulator::start("dtpml:1 thermoblock:2");
    simulator
        .run("dtpml set-id 2 --yes --trace")
        .fails(6, "another sensor")
        .only_read();
}

#[test]
fn a_wrong_baud_rate_is_a_timeout_that_is_never_early() {
    let simulator = Simulator::start("dtpml");
    let started = Instant::now();
    let outcome = simulator.run("dtpml read --baud 9600 --timeout-ms 150 --retries 1 --trace");
    assert!(started.elapsed() >= Duration::from_millis(300));
    outcome
        .fails(4, "at 9600 baud")
        .says("check the power, the baud rate")
        .says("D+ and D-");
    assert_eq!(outcome.sent().len(), 2);

    let lenient = Simulator::start("dtpml --any-baud");
    lenient
        .run("dtpml read --baud 9600")
        .prints(AS_IN_THE_MANUAL);
}

#[test]
fn an_echo_is_named_and_stops_every_write() {
    with_growing_timeout(|timeout| {
        let simulator = Simulator::start("dtpml --echo");
        // Nothing is at ID 9, but the echo of a write looks like its answer.
        for words in [
            "dtpml read",
            "dtpml set-emissivity 0.5",
            "dtpml set-id 3",
            "dtpml laser",
            "cdaq1812 set-id 3",
            "cdaq1812 set-baud 4800",
            "modbus write-register 5 5",
            "modbus write-coil 5 on",
        ] {
            let outcome = simulator.run(&format!("{words} --id 9 --yes --trace {timeout}"));
            outcome.fails(5, "add --echo").only_read();
        }
        simulator.run("dtpml read --echo").prints(AS_IN_THE_MANUAL);

        let honest = Simulator::start("dtpml");
        let words = format!("dtpml read --echo {timeout} --port {}", honest.address);
        run(&words).fails(5, "leave out --echo");
    });
}
