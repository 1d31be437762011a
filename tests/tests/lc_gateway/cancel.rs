//! Futures that are dropped at every point.

use embassy_futures::join::join;
use fieldwire_sim::serial::Quirks;
use lc_gateway::asynch::SerialCan;
use lc_gateway::settings::{Model, Setting, Settings};

use crate::frames::frame;
use crate::manual::gpgga_rule;
use crate::rig::Rig;

#[test]
fn a_dropped_receive_loses_no_frame() {
    let frames = [frame(0x187, b"12345678"), frame(0x800, b""), frame(0, b"#")];
    let mut drops = 0;
    for polls in 1..80 {
        let mut rig = Rig::new();
        let mut can = SerialCan::new(rig.line.port());
        frames.into_iter().for_each(|frame| rig.send(frame));
        for frame in frames {
            let first_try = rig.clock.run_polls(polls, can.receive());
            drops += usize::from(first_try.is_none());
            let result = first_try.unwrap_or_else(|| rig.clock.block_on(can.receive()));
            assert_eq!(result, Ok(frame), "dropped after {polls} polls");
        }
    }
    // At least once before each of the 48 bytes.
    assert!(drops >= 48, "{drops}");
}

#[test]
fn a_dropped_transmit_sends_its_frame_whole_or_not_at_all() {
    let [before, dropped, after] = [1, 2, 3].map(|id| frame(id, b"12345678"));
    let (mut whole, mut not_at_all) = (0, 0);
    for polls in 1.. {
        let mut rig = Rig::new();
        let mut can = SerialCan::new(rig.line.port_with(Quirks::new().tx_fifo(1)));
        rig.clock.block_on(can.transmit(&before)).unwrap();
        if rig.clock.run_polls(polls, can.transmit(&dropped)).is_some() {
            break;
        }
        rig.clock.block_on(can.transmit(&after)).unwrap();
        match rig.on_bus() {
            frames if frames == [before, after] => not_at_all += 1,
            frames if frames == [before, dropped, after] => whole += 1,
            frames => panic!("{frames:?} after {polls} polls"),
        }
    }
    assert!(not_at_all >= 1 && whole >= 25, "{not_at_all} and {whole}");
}

#[test]
fn dropped_settings_can_be_stored_again() {
    let rule = gpgga_rule();
    let list = [Setting::Rule(&rule), Setting::LedBlinks(7)];
    let settings = Settings::new(Model::I02, &list).unwrap();
    for polls in (1..).step_by(3) {
        let mut rig = Rig::new();
        let mut can = SerialCan::new(rig.line.port_with(Quirks::new().tx_fifo(1)));
        if rig
            .clock
            .run_polls(polls, can.store_settings(&settings))
            .is_some()
        {
            assert!(polls > 100);
            break;
        }
        rig.clock.block_on(can.store_settings(&settings)).unwrap();
        assert_eq!(rig.on_bus(), []);
        rig.converter.power_cycle();
        assert!(rig.active().rule.starts_with(b"'$',,d,,d,,,,,,,,,'\n'"));
        assert_eq!(rig.active().led_blinks, 7);
    }
}

#[test]
fn the_halves_of_a_port_work_in_two_tasks() {
    let mut rig = Rig::new();
    let mut reader = SerialCan::new(rig.line.port_with(Quirks::new().tx_fifo(1).rx_fifo(1)));
    let mut writer = SerialCan::new(rig.line.port());
    let (up, down) = (frame(1, b"upstream"), frame(2, b"down"));
    rig.send(down);
    let results = rig
        .clock
        .block_on(join(reader.receive(), writer.transmit(&up)));
    assert_eq!(results, (Ok(down), Ok(())));
    assert_eq!(rig.on_bus(), [up]);
}
