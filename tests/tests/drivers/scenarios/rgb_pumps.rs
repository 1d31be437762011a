//! The rules that keep the RGB controller's pumps in check, on its model.

use rgb_ctrl::{Mode, ModeChoice, Nak, ProtocolError, Pump, Revision, Setting};

use super::rgb::Bench;
use super::shell::Run;

const PUMPS: [(Pump, u8); 3] = [
    (Pump::Oxidiser, 0x01),
    (Pump::Acid, 0x02),
    (Pump::Water, 0x04),
];
const AUTO: u8 = 0x08;

fn with_bit(byte: u8, bit: u8, on: bool) -> u8 {
    if on { byte | bit } else { byte & !bit }
}

#[test]
fn pumps_count_towards_a_confirmation_in_manual_mode_only() {
    let Bench {
        clock,
        model,
        mut rgb,
        ..
    } = Bench::new(Revision::December2021);
    model.with(|m| m.mode = AUTO | 0x02);
    assert_eq!(clock.run(rgb.confirm(&Setting::Mode(Mode::AUTO))), Ok(()));
    model.with(|m| m.mode = 0x02);
    let all_off = clock.run(rgb.confirm(&Setting::Mode(Mode::empty())));
    assert_eq!(all_off, Err(ProtocolError::NotApplied.into()));
}

#[test]
fn switching_a_pump_leaves_every_other_bit_as_the_controller_has_it() {
    let Bench {
        clock,
        model,
        mut rgb,
        ..
    } = Bench::new(Revision::December2021);
    for before in [0x00, 0xF7, 0xA5, 0x52] {
        for (pump, bit) in PUMPS {
            for on in [true, false] {
                model.with(|m| m.mode = before);
                let written = clock.run(rgb.switch_pump(pump, on)).unwrap();
                assert_eq!(
                    [written.bits(), model.with(|m| m.mode)],
                    [with_bit(before, bit, on); 2]
                );
            }
        }
    }
}

#[test]
fn switching_a_mode_bit_leaves_every_other_as_the_controller_has_it() {
    let Bench {
        clock,
        model,
        mut rgb,
        ..
    } = Bench::new(Revision::December2021);
    for before in [0x00, 0xFF, 0xA5, 0x5A] {
        for (set, clear, bit) in [
            (ModeChoice::Auto, ModeChoice::Manual, AUTO),
            (ModeChoice::Pc, ModeChoice::SensorBox, 0x10),
            (ModeChoice::OnOff, ModeChoice::Hbc, 0x20),
            (ModeChoice::Rgb, ModeChoice::Orp, 0x40),
        ] {
            for (choice, on) in [(set, true), (clear, false)] {
                model.with(|m| m.mode = before);
                let written = clock.run(rgb.switch_mode(choice)).unwrap();
                assert_eq!(
                    [written.bits(), model.with(|m| m.mode)],
                    [with_bit(before, bit, on); 2]
                );
            }
        }
    }
}

#[test]
fn no_pump_is_switched_in_auto_mode() {
    let mut bench = Bench::new(Revision::December2021);
    for (pump, _) in PUMPS {
        for on in [true, false] {
            let switched = bench.clock.run(bench.rgb.switch_pump(pump, on));
            assert_eq!(switched, Err(ProtocolError::NotManual.into()));
            assert_eq!(bench.take_commands(), [1]);
        }
    }
}

#[test]
fn nothing_is_switched_if_the_mode_cannot_be_read() {
    let mut bench = Bench::new(Revision::December2021);
    bench.model.with(|m| m.mode = 0x00);
    let refused = Err(ProtocolError::Nak(Nak::UNKNOWN_COMMAND).into());
    bench.model.with(|m| m.nak_next(3));
    assert_eq!(
        bench.clock.run(bench.rgb.switch_pump(Pump::Acid, true)),
        refused
    );
    bench.model.with(|m| m.nak_next(3));
    assert_eq!(
        bench.clock.run(bench.rgb.switch_mode(ModeChoice::Auto)),
        refused
    );
    assert_eq!(bench.take_commands(), [1, 1]);
}
