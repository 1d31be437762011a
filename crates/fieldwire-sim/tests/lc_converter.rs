//! The serial, SSI and encoder converters against their manual's examples.

mod common;

use common::{ask, broken, bytes, ms};
use embedded_can::Frame;
use embedded_can::blocking::Can;
use fieldwire_sim::can::{CanBus, CanFrame, CanNode};
use fieldwire_sim::devices::{LcConverter, LcModeLayout, LcModel};
use fieldwire_sim::serial::Line;
use fieldwire_sim::{Clock, Handle, Rule};

const GPGGA: &[u8] =
    b"$GPGGA,104549.04,2447.2038,N,12100.4990,E,1,06,01.7,00078.8,M,0016.3,M,,*5C\r\n";

struct Bench {
    clock: Clock,
    line: Line,
    bus: CanBus,
    node: CanNode,
    converter: Handle<LcConverter>,
}

impl Bench {
    fn new(model: LcModel) -> Self {
        Self::with_layout(model, LcModeLayout::Packed)
    }

    fn with_layout(model: LcModel, layout: LcModeLayout) -> Self {
        let clock = Clock::lenient();
        let bus = CanBus::new(&clock, 1_000_000);
        let line = Line::uart(&clock, 115_200);
        let converter = line.attach(LcConverter::new(model, layout));
        bus.connect(&converter);
        let node = bus.node();
        Self {
            clock,
            line,
            bus,
            node,
            converter,
        }
    }

    fn send(&mut self, id: u32, data: &[u8]) {
        self.node
            .transmit(&CanFrame::from_raw(id, data).unwrap())
            .unwrap();
    }

    fn configure(&mut self, settings: &[&str]) {
        for setting in settings {
            self.send(0x614, &bytes(setting));
        }
        self.converter.power_cycle();
        assert_eq!(broken(&self.clock), []);
    }

    fn store_rule(&mut self, rule: &[u8]) {
        for (index, part) in (0x30..).zip(rule.chunks(6)) {
            self.send(0x614, &[&[0x20, index], part].concat());
        }
    }

    fn serial(&self, bytes: &[u8]) -> Vec<u8> {
        ask(&self.clock, &self.line, bytes)
    }

    fn frames_for(&mut self, bytes: &[u8]) -> Vec<String> {
        self.serial(bytes);
        self.node
            .take_frames()
            .iter()
            .map(ToString::to_string)
            .collect()
    }
}

#[test]
fn mode_1() {
    let mut bench = Bench::new(LcModel::I02);
    let frames = bench.frames_for(b"$000$0000187401A13388#$0000187801A13388D4CFAB43#$00008000#");
    let long = "187 [8] 01 A1 33 88 D4 CF AB 43";
    assert_eq!(frames, ["187 [4] 01 A1 33 88", long, "00000800 [0]"]);
    bench.send(0x1000_0000, &[]);
    bench.send(0x623, &bytes("B1 B2 B3 B4 B5"));
    assert_eq!(bench.serial(&[]), b"$00006235B1B2B3B4B5#");
    assert_eq!(broken(&bench.clock), []);

    assert!(
        bench
            .frames_for(b"$0000187301A13388#$00001871a1#$0#")
            .is_empty()
    );
    assert_eq!(broken(&bench.clock), [Rule::Undocumented; 3]);
}

#[test]
fn mode_2_set_through_mode_1_waits_for_a_power_cycle() {
    let mut bench = Bench::new(LcModel::I03);
    assert!(
        bench
            .frames_for(b"$0000614420002500#014AB3456CFF34E3C7")
            .is_empty()
    );
    bench.converter.power_cycle();
    let frames = bench.frames_for(b"014AB3456CFF34E3C7");
    assert_eq!(frames, ["123 [8] 01 4A B3 45 6C FF 34 E3", "123 [1] C7"]);
    bench.send(0x123, b"\xFE\x02hi!");
    assert_eq!(bench.serial(&[]), b"hi");
}

#[test]
fn mode_3_and_store_and_send() {
    let mut bench = Bench::new(LcModel::I04);
    bench.configure(&["20 00 35 00", "10 10 00 00 05 64"]);
    let frames = bench.frames_for(&bytes(
        "12 3C 78 3E CC FF 12 34 34 23 22 11 AC B8 E3 12 34 11",
    ));
    let expected = [
        "123 [8] 12 3C 78 3E CC FF 12 34",
        "123 [8] 34 23 22 11 AC B8 E3 12",
        "123 [2] 34 11",
    ];
    assert_eq!(frames, expected);
    for data in [
        &b"\x00HELLO W"[..],
        b"\x01ORLD!",
        b"\xFF\x0C",
        b"\xFF\x40",
        b"\xFE\x00",
    ] {
        bench.send(0x123, data);
        bench.send(0x564, data);
    }
    assert_eq!(bench.serial(&[]), b"HELLO WORLD!");
    assert_eq!(broken(&bench.clock), [Rule::Range, Rule::Undocumented]);
}

#[test]
fn ssi_and_encoder() {
    let mut ssi = Bench::new(LcModel::I04);
    ssi.converter.with(|c| c.ssi_value = 0xFF_3806);
    ssi.configure(&["10 00 86", "20 00 75 11", "10 40 00 14"]);
    assert_eq!(ssi.frames_for(&[]), ["123 [3] 01 38 06"; 2]);

    let mut encoder = Bench::new(LcModel::I04E);
    let start = (-13_365_414, 1000);
    (encoder.converter).with(|c| (c.encoder_position, c.encoder_change) = start);
    let frame = encoder.node.receive().unwrap();
    assert_eq!(frame.to_string(), "123 [6] FF 34 13 42 03 E8");
    assert_eq!(encoder.clock.now().as_micros(), 10_000 + 47 + 48);
}

#[test]
fn polling_and_binary_collection() {
    let mut bench = Bench::new(LcModel::I02);
    bench.store_rule(b"'$'xxx11xx2222x'*'");
    let poll = ["20 00 55 08", "20 10 CE 11 22 33 44 55", "20 11 66 77"];
    bench.configure(&[&poll[..], &["20 20 02 0C", "10 40 00 0A"]].concat());
    let record = bytes("CE 01 02 03 04 05 06 07 08 09 0A FE");
    assert_eq!(bench.serial(&record[7..]), bytes("CE 11 22 33 44 55 66 77"));
    assert_eq!(bench.frames_for(&record), ["123 [6] 03 04 07 08 09 0A"]);

    bench.store_rule(b"'$'x1122334444x'*'");
    bench.configure(&["10 00 56", "10 20 02 AA BB"]);
    assert!(bench.frames_for(&record).is_empty());
    bench.send(0x123, &[0xAA]);
    bench.send(0x123, &[0xAA, 0xBB]);
    let expected = ["00000123 [8] 01 02 03 04 05 06 07 08", "00000124 [2] 09 0A"];
    assert_eq!(bench.frames_for(&[]), expected);
}

#[test]
fn text_collection() {
    let mut bench = Bench::new(LcModel::I02);
    bench.store_rule(b"'$',,d,,d,,,,,,,,,'\n'");
    bench.configure(&["20 00 55 00", "20 20 01 00", "10 31 00 00 05 64"]);
    bench.serial(&[&GPGGA[30..], GPGGA].concat());
    let number = |f: &CanFrame| (f.raw_id(), f64::from_be_bytes(f.data().try_into().unwrap()));
    let numbers: Vec<_> = bench.node.take_frames().iter().map(number).collect();
    assert_eq!(numbers, [(0x564, 2447.2038), (0x565, 12100.4990)]);

    bench.store_rule(b"'<'F,l,s,b'>'");
    bench.configure(&[]);
    bench.converter.with(|c| c.little_endian_numbers = true);
    bench.bus.lose_frame(2);
    let (first, second) = ("564 [8] 00 00 C0 3F FE FF FF FF", "565 [3] 02 01 C8");
    let frames = bench.frames_for(&b"<1.5,-2,258,200>".repeat(2));
    assert_eq!(frames, [first, second, second]);

    bench.store_rule(b"'<'q'>'");
    bench.configure(&[]);
    assert!(bench.frames_for(b"<1>").is_empty());
    assert_eq!(broken(&bench.clock), [Rule::Undocumented]);
}

#[test]
fn each_layout_refuses_the_other_and_a_new_rate_strands_the_converter() {
    for (layout, right, wrong) in [
        (LcModeLayout::Packed, "10 00 85", "10 00 08 05"),
        (LcModeLayout::Separate, "10 00 08 05", "10 00 85"),
    ] {
        let mut bench = Bench::with_layout(LcModel::I02, layout);
        bench.send(0x614, &bytes(wrong));
        assert_eq!(broken(&bench.clock).len(), 1);
        bench.configure(&[right]);
        assert!(bench.frames_for(b"$00000010#").is_empty());
        bench.bus.set_bit_rate(500_000);
        assert_eq!(bench.frames_for(b"$00000010#"), ["001 [0]"]);
    }
}

#[test]
fn refused_settings_change_nothing() {
    for (model, setting, rule) in [
        (LcModel::I02, "10 10 00 00 06 14", Rule::Range),
        (LcModel::I02, "10 00 87", Rule::Range),
        (LcModel::I02, "10 20 06 01 02 03 04 05", Rule::Range),
        (LcModel::I02, "20 00 1A 00", Rule::Range),
        (LcModel::I02, "20 00 75 11", Rule::Undocumented),
        (LcModel::I02, "20 3A 00", Rule::Undocumented),
        (LcModel::I03, "80 0B", Rule::Range),
        (LcModel::I04, "20 00 75 19", Rule::Range),
        (LcModel::I04E, "20 00 15 00", Rule::Undocumented),
        (LcModel::I04E, "20 30 27", Rule::Undocumented),
    ] {
        let mut bench = Bench::new(model);
        bench.send(0x614, &bytes(setting));
        assert_eq!(broken(&bench.clock), [rule], "{setting}");
        (bench.converter).with(|c| assert_eq!(&c.settings, c.active_settings()));
    }
}

#[test]
fn the_lowest_identifier_wins_but_a_node_keeps_its_order() {
    let clock = Clock::new();
    let bus = CanBus::new(&clock, 125_000);
    let mut nodes = [bus.node(), bus.node()];
    for (node, id) in [(0, 5), (0, 1), (1, 3)] {
        nodes[node].send(CanFrame::from_raw(id, &[]).unwrap());
    }
    assert_eq!(clock.block_on(nodes[1].next_frame()).raw_id(), 5);
    clock.advance(ms(1));
    let order: Vec<_> = bus.take_log().iter().map(|(_, f)| f.raw_id()).collect();
    assert_eq!(order, [3, 5, 1]);
}
