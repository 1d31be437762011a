//! `rgb-ctrl`.

use serde_json::json;

use crate::rig::Simulator;

#[test]
fn reads_the_vendors_example_in_words() {
    let simulator = Simulator::start("rgb-ctrl");
    simulator.run("rgb-ctrl read").prints(
        "\
red            301
green          421
blue           139
orp            580 mV
hcl            0.70 N
gravity        1.380
temperature    49.8 °C
mode           auto
controller     sensor-box
method         on-off
control_by     rgb
oxidiser_pump  on
acid_pump      off
water_pump     off
alarms         ORP above upper limit; gravity below lower limit; circulation pump stopped
",
    );
    let data = &simulator.run("rgb-ctrl read --json").json()[0];
    assert_eq!(data["hcl_normal"], 0.7);
    assert_eq!(data["alarms"][2], "circulation pump stopped");
}

#[test]
fn each_setting_needs_a_yes_and_changes_only_what_it_names() {
    let simulator = Simulator::start("rgb-ctrl");
    let status = || simulator.run("rgb-ctrl status --json").json().remove(0);
    let mut expected = status();
    for (verb, changes) in [
        ("set-brightness 0xC8", json!({"brightness": 200})),
        ("set-shift red -1", json!({"red_shift": -1})),
        ("set-shift green 2", json!({"green_shift": 2})),
        ("set-shift blue 3", json!({"blue_shift": 3})),
        ("set-shift orp -20mV", json!({"orp_shift_millivolts": -20})),
        ("set-shift hcl -0,05", json!({"hcl_shift_normal": -0.05})),
        ("set-shift gravity .012", json!({"gravity_shift": 0.012})),
        (
            "set-shift temperature -1.5",
            json!({"temperature_shift_celsius": -1.5}),
        ),
        // It reads 0.65 with that shift.
        ("calibrate hcl 0.72", json!({"hcl_shift_normal": 0.02})),
        (
            "set-times rgb --on 1 --off 2",
            json!({"rgb_on_seconds": 1, "rgb_off_seconds": 2}),
        ),
        ("set-times orp --on 3", json!({"orp_on_seconds": 3})),
        ("set-times hcl --off 4", json!({"hcl_off_seconds": 4})),
        (
            "set-times gravity --on 255",
            json!({"gravity_on_seconds": 255}),
        ),
        ("set-max-on 90", json!({"max_on_seconds": 90})),
        ("set-limits rgb --upper 600", json!({"rgb_upper": 600})),
        (
            "set-limits orp --lower -10",
            json!({"orp_lower_millivolts": -10}),
        ),
        (
            "set-limits hcl --set 1.1 --upper 1,2",
            json!({"hcl_set_normal": 1.1, "hcl_upper_normal": 1.2}),
        ),
        (
            "set-limits gravity --set 1,405",
            json!({"gravity_set": 1.405}),
        ),
        (
            "set-limits temperature --upper 60.5",
            json!({"temperature_upper_celsius": 60.5}),
        ),
        ("set-mode pc", json!({"controller": "pc"})),
        ("set-mode hbc", json!({"method": "hbc"})),
        ("set-mode orp", json!({"control_by": "orp"})),
        ("set-mode sensor-box", json!({"controller": "sensor-box"})),
        ("set-mode on-off", json!({"method": "on-off"})),
        ("set-mode rgb", json!({"control_by": "rgb"})),
    ] {
        let revision = if verb.contains("limits") {
            "--revision 2021-12-07"
        } else {
            ""
        };
        let run = |more| simulator.run(&format!("rgb-ctrl {verb} {revision} {more}"));
        assert_eq!(run("--trace").fails(7, "can start a pump").sent(), [""; 0]);
        let printed = run("--yes --json").json().remove(0);
        for (key, value) in changes.as_object().unwrap() {
            assert_eq!(printed[key], *value, "{verb}");
            expected[key] = value.clone();
        }
        assert_eq!(status(), expected, "{verb}");
    }
    simulator.saw_no_broken_rule();
}

#[test]
fn starting_a_pump_needs_a_yes_and_stopping_one_does_not() {
    let simulator = Simulator::start("rgb-ctrl");
    let run = |verb| simulator.run(&format!("rgb-ctrl {verb} --json"));
    let pumps = |verb| {
        let mode = run(verb).json().remove(0);
        ["oxidiser_pump", "acid_pump", "water_pump"].map(|pump| mode[pump] == "on")
    };
    run("pump acid on --yes").fails(6, "set-mode manual");
    run("set-mode manual").succeeds().says("a pump is running");
    run("pump acid on").fails(7, "acid pump");
    assert_eq!(pumps("pump oxidiser off"), [false, false, false]);
    assert_eq!(pumps("pump acid on --yes"), [false, true, false]);
    assert_eq!(pumps("pump water on --yes"), [false, true, true]);
    assert_eq!(pumps("pump acid off"), [false, false, true]);
    run("set-mode auto").fails(7, "starts the pumps");
    assert_eq!(run("set-mode auto --yes").json()[0]["mode"], "auto");
    simulator.saw_no_broken_rule();
}

#[test]
fn limits_go_in_the_layout_that_is_named() {
    let simulator = Simulator::start("rgb-ctrl --revision 2021-08-30");
    let set = |words| {
        simulator.run(&format!(
            "rgb-ctrl set-limits {words} --revision 2021-08-30 -y"
        ))
    };
    let written = set("orp --set 560 --trace");
    written.prints("orp_lower  510 mV\norp_set    560 mV\norp_upper  570 mV\n");
    written.says("> 05 00 00 05 1A");
    set("orp --set 571").fails(6, "out of order");
    set("gravity --set 1.41").fails(6, "cannot change the specific-gravity set point");
    simulator.saw_no_broken_rule();
}
