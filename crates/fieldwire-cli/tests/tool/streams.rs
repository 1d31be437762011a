//! Output that nobody takes.

use std::io::{self, BufRead, BufReader, PipeWriter};

use crate::rig::{Running, Simulator, tool, with_growing_timeout};

fn closed_pipe() -> PipeWriter {
    io::pipe().unwrap().1
}

#[test]
fn a_closed_pipe_ends_every_subcommand_quietly() {
    let bus = Simulator::start("dtpml:1 thermoblock:2 cdaq1812:3");
    let (rgb, lc) = (Simulator::start("rgb-ctrl"), Simulator::start("lc-gateway"));
    for mut command in [
        bus.tool("modbus read-holding 1200 2"),
        bus.tool("dtpml read"),
        bus.tool("thermoblock --id 2 read --json"),
        bus.tool("cdaq1812 --id 3 read"),
        bus.tool("watch dtpml"),
        rgb.tool("rgb-ctrl status"),
        rgb.tool("scan --baud 9600"),
        lc.tool("lc-gateway dump"),
        lc.tool("lc-gateway send 187# --json"),
        tool("--help"),
    ] {
        let outcome = Running::start(command.stdout(closed_pipe())).finish();
        assert_eq!(outcome.succeeds().stderr, "", "{command:?}");
    }
    Running::start(tool("simulate").stdout(closed_pipe()))
        .finish()
        .succeeds();
}

#[test]
fn a_watch_ends_with_its_reader_also_between_readings() {
    let simulator = Simulator::start("dtpml");
    let (reader, writer) = io::pipe().unwrap();
    let watch = Running::start(simulator.tool("watch dtpml@60min --json").stdout(writer));
    assert!(
        BufReader::new(reader)
            .lines()
            .next()
            .unwrap()
            .unwrap()
            .contains("36.50")
    );
    watch.finish().succeeds();
}

#[test]
fn a_closed_standard_error_changes_no_result() {
    with_growing_timeout(|timeout| {
        let simulator = Simulator::start("dtpml");
        let run = |id| {
            let mut command =
                simulator.tool(&format!("dtpml settings --trace --id {id} {timeout}"));
            Running::start(command.stderr(closed_pipe())).finish()
        };
        run(1).prints("emissivity  0.97\n");
        run(2).fails(4, "");
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_failure() {
    let simulator = Simulator::start("dtpml");
    let full = std::fs::File::options()
        .write(true)
        .open("/dev/full")
        .unwrap();
    Running::start(simulator.tool("watch dtpml").stdout(full))
        .finish()
        .fails(1, "cannot write");
}
