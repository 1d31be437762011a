//! The RGB controller against its manual's frame tables.

mod common;

use common::{ask, broken, bytes};
use fieldwire_sim::devices::{RgbController, RgbRevision};
use fieldwire_sim::serial::Line;
use fieldwire_sim::{Clock, Handle, Rule};

const READ_SENSORS: &str = "05 00 00 00 01 00 00 03 09";

fn bench(revision: RgbRevision) -> (Clock, Line, Handle<RgbController>) {
    let clock = Clock::lenient();
    let line = Line::rs485(&clock, 9600);
    let controller = line.attach(RgbController::new(revision));
    (clock, line, controller)
}

fn frame(header: u8, command: u8, data: &[u8]) -> Vec<u8> {
    let mut frame = [&[header, 0, 0, command, data.len() as u8], data, &[0, 3]].concat();
    frame.push(frame.iter().map(|&byte| u32::from(byte)).sum::<u32>() as u8);
    frame
}

fn words(words: &[i16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

#[test]
fn the_vendors_sensor_data_even_after_half_a_request() {
    let (clock, line, _) = bench(RgbRevision::August2021);
    let data = bytes("01 2D 01 A5 00 8B 02 44 00 46 05 64 01 F2 69 84 04");
    for cut in 0..9 {
        assert_eq!(ask(&clock, &line, &bytes(READ_SENSORS)[..cut]), []);
        assert_eq!(ask(&clock, &line, &bytes(READ_SENSORS)), frame(6, 0, &data));
    }
}

#[test]
fn every_write_shows_in_the_status() {
    let (clock, line, controller) = bench(RgbRevision::December2021);
    let shifts = words(&[-1, 2, 3, 4, 5, 6, 0x0305]);
    let times = bytes("0B 0C 0D 0E 0F 10 11 12 13");
    let limits = words(&[44, 43, 42, 41, 40, 39, 38, 37, 36, 35, 34, 33, 32, -31]);
    for (command, data) in (2..).zip([&[200, 0][..], &shifts, &times, &limits, &[0x96]]) {
        let reply = ask(&clock, &line, &frame(5, command, data));
        assert_eq!(reply, frame(6, command, &[0]));
    }
    let status = [&[0x96, 0x84, 0x04, 200][..], &shifts, &times, &limits].concat();
    assert_eq!(status.len(), 0x37);
    assert_eq!(ask(&clock, &line, &frame(5, 1, &[0])), frame(6, 1, &status));
    assert_eq!(controller.with(|c| c.readings[0]), 300);
    assert_eq!(broken(&clock), []);
}

#[test]
fn the_first_revision_keeps_the_gravity_set_point() {
    let (clock, line, controller) = bench(RgbRevision::August2021);
    let limits = words(&[13, 12, 11, 10, 9, 8, 7, 6, 5, 1500, 1300, 2, 1]);
    assert_eq!(ask(&clock, &line, &frame(5, 5, &limits)), frame(6, 5, &[0]));
    assert_eq!(ask(&clock, &line, &frame(5, 5, &[0; 28])), []);
    assert_eq!(controller.with(|c| c.limits)[9..], [1500, 1400, 1300, 2, 1]);
    assert_eq!(broken(&clock), [Rule::Undocumented]);
}

#[test]
fn naks() {
    let (clock, line, controller) = bench(RgbRevision::August2021);
    let ask = |request: &[u8]| ask(&clock, &line, request);
    assert_eq!(
        ask(&bytes("05 00 00 00 01 00 00 03 0A")),
        frame(0x15, 0, &[1])
    );
    assert_eq!(
        ask(&bytes("05 00 00 00 01 00 00 04 0A")),
        frame(0x15, 0, &[2])
    );
    assert_eq!(ask(&frame(5, 7, &[0])), frame(0x15, 7, &[3]));
    controller.with(|c| {
        c.nak_next(0x40);
        c.station_and_id = [0x10, 0x20];
    });
    assert_eq!(
        ask(&frame(5, 2, &[1, 0])),
        bytes("15 10 20 02 01 40 00 03 8B")
    );
    assert_eq!(controller.with(|c| c.brightness), 128);
}

#[test]
fn what_would_misdose_the_bath_is_a_broken_rule() {
    let (clock, line, controller) = bench(RgbRevision::December2021);
    ask(&clock, &line, &frame(5, 6, &[0x6B]));
    assert_eq!(controller.with(|c| c.mode), 0x69);
    let mut limits = [0; 14];
    limits[10] = 1;
    ask(&clock, &line, &frame(5, 5, &words(&limits)));
    assert_eq!(broken(&clock), [Rule::ManualMode, Rule::LimitOrder]);
}
