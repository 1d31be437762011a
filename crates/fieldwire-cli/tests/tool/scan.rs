//! `scan`.

use serde_json::json;

use crate::rig::{Simulator, with_growing_timeout};

#[test]
fn finds_each_kind_at_its_rate_by_reading_only() {
    with_growing_timeout(|timeout| {
        let simulator = Simulator::start("dtpml:1 dtpml:1 dtpml:2 thermoblock:3 cdaq1812:247");
        let scan = format!("scan --ids 1-3,247 --bauds 19200,9600 --json --trace {timeout}");
        let outcome = simulator.run(&scan);
        let brief =
            |found: &serde_json::Value| json!([found["baud"], found["id"], found["device"]]);
        assert_eq!(
            Vec::from_iter(outcome.json().iter().map(brief)),
            [
                json!([19_200, 1, "garbled"]),
                json!([19_200, 2, "dtpml"]),
                json!([19_200, 3, "thermoblock"]),
                json!([9_600, 247, "cdaq1812"]),
            ]
        );
        let other_reads = ["05 00 00 00 01 00 00 03 09", "11 03 05 98"];
        for request in outcome.sent() {
            assert!(other_reads.contains(&request) || matches!(&request[3..5], "03" | "04"));
        }
    });
}

#[test]
fn finds_the_devices_that_have_no_id() {
    with_growing_timeout(|timeout| {
        for (kind, rate) in [("rgb-ctrl", "38400"), ("thermoblock-uart", "19200")] {
            let simulator = Simulator::start(&format!("{kind} --baud {rate}"));
            let outcome = simulator.run(&format!("scan --id 5 --baud {rate} {timeout}"));
            let lines = outcome.succeeds().stdout.lines();
            let columns = lines.map(|line| Vec::from_iter(line.split_whitespace().take(3)));
            assert_eq!(Vec::from_iter(columns), [[rate, "-", kind]]);
        }
    });
}

#[test]
fn finding_nothing_is_a_failure() {
    let simulator = Simulator::start("dtpml:9");
    simulator
        .run("scan --id 1 --timeout-ms 10")
        .fails(4, "D+ and D-");
}

#[test]
fn an_echo_is_not_taken_for_devices() {
    with_growing_timeout(|timeout| {
        let simulator = Simulator::start("cdaq1812 --echo");
        let scan = |more| simulator.run(&format!("scan --ids 1-2 --baud 9600 {timeout} {more}"));
        scan("").fails(5, "add --echo");
        scan("--echo").prints("9600    1    cdaq1812          it has the module's settings\n");
    });
}
