//! The RGB controller on its model: its settings, and the rules for its limits.

use fieldwire_sim::devices::{self, RgbRevision};
use fieldwire_sim::{Clock, Handle, Rule, serial};
use rgb_ctrl::{
    BathTemperature, Counts, Error, Limit, Limits, ModeChoice, Nak, Normality, Orp, ProtocolError,
    Quantity, Revision, Setting, SpecificGravity,
};

use super::rig::{SimLine, config, sim_line, take_requests};
use super::shell::{RgbController, Run};

const REVISIONS: [Revision; 2] = [Revision::August2021, Revision::December2021];

/// The model's limits at first, in the order of the wire.
const LIMITS: [i16; 14] = [
    500, 420, 350, 570, 540, 510, 90, 70, 50, 1420, 1400, 1390, 550, 450,
];

pub(super) struct Bench {
    pub(super) clock: Clock,
    wire: serial::Line,
    pub(super) model: Handle<devices::RgbController>,
    pub(super) rgb: RgbController<SimLine>,
}

impl Bench {
    pub(super) fn new(revision: Revision) -> Self {
        let clock = Clock::new();
        let wire = serial::Line::rs485(&clock, 9_600);
        let model = wire.attach(devices::RgbController::new(match revision {
            Revision::August2021 => RgbRevision::August2021,
            _ => RgbRevision::December2021,
        }));
        let rgb = RgbController::new(sim_line(&clock, &wire, config(9_600).retries(2)));
        Self {
            clock,
            wire,
            model,
            rgb,
        }
    }

    fn read_limits(&mut self) -> Limits {
        self.clock.run(self.rgb.read_status()).unwrap().limits
    }

    /// The codes of the commands that were sent since the last call.
    pub(super) fn take_commands(&self) -> Vec<u8> {
        take_requests(&self.wire)
            .iter()
            .map(|frame| frame[3])
            .collect()
    }
}

#[test]
fn one_setting_is_changed_and_confirmed_without_retyping_the_rest() {
    for revision in REVISIONS {
        let Bench {
            clock,
            model,
            mut rgb,
            ..
        } = Bench::new(revision);
        let mut status = clock.run(rgb.read_status()).unwrap();
        status.limits.orp.set = Orp::from_millivolts(560);
        status.times.hcl.off_s = 200;
        status.shifts.blue = Counts::from_counts(-7);
        status.brightness = 255;

        clock
            .run(rgb.write_limits(&status.limits, revision))
            .unwrap();
        clock.run(rgb.write_times(&status.times)).unwrap();
        clock.run(rgb.write_shifts(&status.shifts)).unwrap();
        clock.run(rgb.write_brightness(status.brightness)).unwrap();

        assert_eq!(clock.run(rgb.read_status()), Ok(status));
        let mut limits = LIMITS;
        limits[4] = 560;
        assert_eq!(
            model.with(|m| (m.limits, m.times, m.shifts, m.brightness)),
            (
                limits,
                [5, 10, 6, 12, 7, 200, 8, 16, 60],
                [0, 0, -7, 0, 0, 0, 0],
                255
            )
        );
    }
}

#[test]
fn a_write_that_is_acknowledged_and_ignored_is_not_confirmed() {
    for ignored in [false, true] {
        let Bench {
            clock,
            model,
            mut rgb,
            ..
        } = Bench::new(Revision::December2021);
        model.with(|m| m.ignores_writes = ignored);
        let mut status = clock.run(rgb.read_status()).unwrap();
        status.limits.temperature.lower = BathTemperature::from_deci_celsius(449);
        status.times.max_on_s += 1;
        status.shifts.temperature = BathTemperature::from_deci_celsius(1);

        clock
            .run(rgb.write_limits(&status.limits, Revision::December2021))
            .unwrap();
        clock.run(rgb.write_times(&status.times)).unwrap();
        clock.run(rgb.write_shifts(&status.shifts)).unwrap();
        clock.run(rgb.write_brightness(1)).unwrap();
        let mode = clock.run(rgb.switch_mode(ModeChoice::Manual)).unwrap();

        let expected = if ignored {
            Err(ProtocolError::NotApplied.into())
        } else {
            Ok(())
        };
        for setting in [
            Setting::Limits(status.limits),
            Setting::Times(status.times),
            Setting::Shifts(status.shifts),
            Setting::Brightness(1),
            Setting::Mode(mode),
        ] {
            assert_eq!(clock.run(rgb.confirm(&setting)), expected, "{setting:?}");
        }
    }
}

#[test]
fn limits_out_of_order_are_refused_before_anything_is_sent() {
    // Each limit in turn is one beyond its neighbour.
    let groups = [
        (Limit::Rgb, 0..2),
        (Limit::Orp, 3..5),
        (Limit::Hcl, 6..8),
        (Limit::Gravity, 9..11),
    ];
    for (limit, uppers) in groups.into_iter().chain([(Limit::Temperature, 12..13)]) {
        for (upper, revision) in uppers.flat_map(|upper| REVISIONS.map(|r| (upper, r))) {
            let mut bench = Bench::new(revision);
            bench
                .model
                .with(|m| m.limits[upper] = LIMITS[upper + 1] - 1);
            let limits = bench.read_limits();
            bench.take_commands();

            let written = bench.clock.run(bench.rgb.write_limits(&limits, revision));
            assert_eq!(written, Err(ProtocolError::OutOfOrder(limit).into()));
            assert_eq!(bench.take_commands(), []);
        }
    }
}

#[test]
fn limits_may_be_equal_or_negative() {
    for revision in REVISIONS {
        let mut bench = Bench::new(revision);
        let edge = [7, 7, 7, 1, 0, -1, -1, -2, i16::MIN, 1400, 1400, 1400, 0, 0];
        bench.model.with(|m| m.limits = edge);
        let limits = bench.read_limits();
        bench.model.with(|m| m.limits = LIMITS);
        assert_eq!(
            bench.clock.run(bench.rgb.write_limits(&limits, revision)),
            Ok(())
        );
        assert_eq!(bench.model.with(|m| m.limits), edge);
    }
}

#[test]
fn a_new_gravity_set_point_is_written_or_refused_but_never_dropped() {
    let held = SpecificGravity::from_thousandths(1_400);
    let fixed = Err(ProtocolError::GravitySetPointFixed { held }.into());
    for (revision, outcome, set_point, commands) in [
        (Revision::August2021, fixed, 1_400, [1, 1]),
        (Revision::December2021, Ok(()), 1_410, [1, 5]),
    ] {
        let mut bench = Bench::new(revision);
        let mut limits = bench.read_limits();
        limits.gravity.set = SpecificGravity::from_thousandths(1_410);
        assert_eq!(
            bench.clock.run(bench.rgb.write_limits(&limits, revision)),
            outcome
        );
        assert_eq!(bench.model.with(|m| m.limits[10]), set_point);
        assert_eq!(bench.take_commands(), commands);
    }
}

#[test]
fn when_a_layout_gets_no_answer_the_other_is_not_tried() {
    let mut bench = Bench::new(Revision::August2021);
    bench.clock.tolerate(Rule::Undocumented);
    let limits = bench.read_limits();
    bench.take_commands();
    let written = bench
        .clock
        .run(bench.rgb.write_limits(&limits, Revision::December2021));
    assert_eq!(written, Err(Error::Timeout));
    assert!(take_requests(&bench.wire).iter().map(Vec::len).eq([36; 3]));
}

#[test]
fn only_a_nak_for_the_sum_or_the_frame_is_retried() {
    for (naks, outcome, attempts) in [
        (&[1, 2][..], Ok(()), 3),
        (&[1, 1, 2], Err(Nak::FRAME), 3),
        (&[3], Err(Nak::UNKNOWN_COMMAND), 1),
        (&[2, 0x7F], Err(Nak::from_code(0x7F)), 2),
    ] {
        let mut bench = Bench::new(Revision::December2021);
        bench
            .model
            .with(|m| naks.iter().for_each(|&code| m.nak_next(code)));
        let written = bench.clock.run(bench.rgb.write_brightness(9));
        assert_eq!(
            written,
            outcome.map_err(|nak| ProtocolError::Nak(nak).into())
        );
        assert_eq!(bench.take_commands(), vec![2; attempts]);
    }
}

#[test]
fn a_calibrated_channel_reads_what_was_wanted() {
    let Bench { clock, mut rgb, .. } = Bench::new(Revision::December2021);
    for wanted in [72, 65, 70].map(Normality::from_centi_normal) {
        let mut shifts = clock.run(rgb.read_status()).unwrap().shifts;
        let mut readings = clock.run(rgb.read_sensor_data()).unwrap().readings;
        shifts.hcl = shifts.hcl.recalibrated(readings.hcl, wanted).unwrap();
        clock.run(rgb.write_shifts(&shifts)).unwrap();

        readings.hcl = wanted;
        assert_eq!(
            clock.run(rgb.read_sensor_data()).unwrap().readings,
            readings
        );
    }
}
