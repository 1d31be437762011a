//! `watch` in a pipe.

use serde_json::json;

use crate::rig::{Running, Simulator, fresh_path, tool, with_growing_timeout};

#[test]
fn prints_csv_with_a_row_for_each_value() {
    let simulator = Simulator::start("dtpml:1 thermoblock:2=-0.05 cdaq1812:3=1 --baud 19200");
    let outcome = simulator.run("watch dtpml:1 thermoblock:2 cdaq1812:3 --count 1");
    let rows: Vec<_> = outcome.succeeds().stdout.lines().collect();
    assert_eq!(
        (rows[0], rows.len()),
        ("time,device,id,name,value,error", 13)
    );
    let expected = [
        "dtpml,1,object_celsius,36.50,",
        "dtpml,1,sensor_celsius,25.00,",
        "thermoblock,2,object_celsius,-0.05,",
        "thermoblock,2,sensor_celsius,25.00,",
        "cdaq1812,3,ai1_volts,1.000,",
    ];
    for (row, expected) in rows[1..].iter().zip(expected) {
        let (time, rest) = row.split_once(',').unwrap();
        assert!(humantime::parse_rfc3339(time).is_ok(), "{time}");
        assert_eq!(rest, expected);
    }
}

#[test]
fn watches_the_devices_that_have_no_id() {
    for (kind, row) in [
        (
            "thermoblock-uart",
            "thermoblock-uart,,object_celsius,36.50,\n",
        ),
        (
            "rgb-ctrl",
            "rgb-ctrl,,alarms,ORP above upper limit; gravity below lower limit; circ",
        ),
    ] {
        let outcome = Simulator::start(kind).run(&format!("watch {kind} --count 1"));
        assert!(outcome.succeeds().stdout.contains(row), "{outcome:#?}");
        assert!(
            outcome
                .stdout
                .lines()
                .all(|line| line.split(',').count() == 6)
        );
    }
}

#[test]
fn each_device_has_its_own_rate_and_ctrl_c_is_the_normal_end() {
    let simulator = Simulator::start("dtpml:1 thermoblock:2");
    let watch =
        Running::start(&mut simulator.tool("watch dtpml:1@50ms thermoblock:2@60min --json"));
    let id = |line: String| serde_json::from_str::<serde_json::Value>(&line).unwrap()["id"].take();
    assert_eq!([(); 6].map(|()| id(watch.line())), [1, 2, 1, 1, 1, 1]);
    assert_eq!(watch.interrupt().succeeds().stderr, "");
    let simulated = simulator.process.interrupt();
    assert!(!simulated.stderr.contains("broken rule"), "{simulated:#?}");
}

#[test]
fn a_failed_reading_is_a_gap_and_never_the_last_value() {
    with_growing_timeout(|timeout| {
        let mut simulator = Simulator::start("dtpml");
        let watch =
            Running::start(&mut simulator.tool(&format!("watch dtpml@50ms --json {timeout}")));
        let reading = r#""object_celsius":36.50,"sensor_celsius":25.00,"error":null}"#;
        watch.await_line(reading);
        simulator.command("unplug dtpml:1");
        watch.await_line(r#""error":"timeout"}"#);
        let mut gap: serde_json::Value = serde_json::from_str(&watch.line()).unwrap();
        gap["time"].take();
        let expected = json!({
            "time": null, "device": "dtpml", "id": 1,
            "object_celsius": null, "sensor_celsius": null, "error": "timeout",
        });
        assert_eq!(gap, expected);
        simulator.command("plug-in");
        watch.await_line(reading);
        assert_eq!(
            watch
                .interrupt()
                .succeeds()
                .stderr
                .matches("no reply")
                .count(),
            1
        );
    });
}

#[test]
fn an_adapter_that_is_unplugged_in_mid_request_is_not_waited_for() {
    let simulator = Simulator::start("dtpml:1");
    // Five minutes, if the timeouts were waited out.
    let watch = "watch dtpml:1 dtpml:9 --count 1 --timeout-ms 10000 --retries 30";
    let watch = Running::start(&mut simulator.tool(watch));
    watch.await_line("dtpml,1,sensor_celsius,25.00,");
    drop(simulator);
    assert!(
        watch
            .finish()
            .succeeds()
            .stdout
            .ends_with("dtpml,9,sensor_celsius,,port\n")
    );
}

#[test]
fn an_unplugged_adapter_is_a_gap_until_it_is_back() {
    let path = fresh_path("adapter");
    let plug_in = |words| Simulator::from(tool(words).arg("--port").arg(&path));
    let first = plug_in("simulate dtpml=1");
    let watch = Running::start(&mut first.tool("watch dtpml@50ms"));
    watch.await_line("dtpml,1,object_celsius,1.00,");
    first.saw_no_broken_rule();
    watch.await_line("dtpml,1,object_celsius,,port");
    watch.await_line("dtpml,1,object_celsius,,port");
    let second = plug_in("simulate dtpml=2");
    watch.await_line("dtpml,1,object_celsius,2.00,");
    watch.interrupt().succeeds().says("plugged in");
    second.saw_no_broken_rule();
    assert!(path.symlink_metadata().is_err());
}
