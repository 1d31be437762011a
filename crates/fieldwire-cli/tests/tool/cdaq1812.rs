//! `cdaq1812`.

use crate::rig::Simulator;

#[test]
fn reads_volts_in_either_format() {
    let simulator = Simulator::start("cdaq1812=4/5/0/1/2/3/0,001/1");
    for format in ["bcd", "hex"] {
        let stored = simulator.run(&format!("cdaq1812 set-format {format}"));
        stored.prints(&format!("id      1\nbaud    9600\nformat  {format}\n"));
        simulator.run("cdaq1812 read").prints(
            "ai1  4.000 V\nai2  5.000 V\nai3  0.000 V\nai4  1.000 V\n\
             ai5  2.000 V\nai6  3.000 V\nai7  0.001 V\nai8  1.000 V\n",
        );
        simulator
            .run("cdaq1812 read --channel 2 --json")
            .prints("{\"ai2_volts\":5.000}\n");
    }
    simulator.saw_no_broken_rule();
}

#[test]
fn a_new_id_and_baud_rate_need_a_yes_and_a_power_cycle() {
    let mut simulator = Simulator::start("cdaq1812");
    for verb in ["set-id 247", "set-baud 115.2k"] {
        simulator
            .run(&format!("cdaq1812 {verb} --trace"))
            .fails(7, "--yes")
            .only_read();
        simulator
            .run(&format!("cdaq1812 {verb} --yes"))
            .succeeds()
            .says("power cycle");
    }
    simulator.command("power-cycle");
    simulator
        .run("cdaq1812 settings --timeout-ms 50")
        .fails(4, "no reply");
    let settings = simulator.run("cdaq1812 settings --id 247 --baud 115200 --json");
    settings.prints("{\"id\":247,\"baud\":115200,\"format\":\"hex\"}\n");
    simulator.saw_no_broken_rule();
}
