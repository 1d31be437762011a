//! An LC converter between a UART and a CAN bus.

use std::time::Duration;

use embedded_io::Write;
use fieldwire_sim::can::CanBus;
use fieldwire_sim::devices::{LcConverter, LcModeLayout, LcModel};
use fieldwire_sim::{Clock, Handle, Sender, serial};
use lc_gateway::collect::Field::{F64, Skip};
use lc_gateway::collect::{ByteOrder, Collector, Rule};
use lc_gateway::embedded_can::blocking::Can;
use lc_gateway::settings::{BaudRate, Model, SerialMode, Setting, Settings};
use lc_gateway::{Converter, Frame, SerialCan, StandardId};

use crate::{Outcome, show};

const SENTENCE: &[u8] =
    b"$GPGGA,104549.04,2447.2038,N,12100.4990,E,1,06,01.7,00078.8,M,0016.3,M,,*5C\r\n";

pub(crate) fn visit() -> Outcome {
    mode_1()?;
    gps()
}

fn mode_1() -> Outcome {
    show::heading("LC-I03 in mode 1: a CAN interface on a UART");
    let bench = Bench::new();
    let mut node = bench.bus.node();
    let mut can = SerialCan::new(bench.wire.port());

    can.transmit(&frame(0x187, &[0x01, 0xA1, 0x33, 0x88])?)?;
    // Another node on the bus waits for that frame, and answers.
    node.receive()?;
    let answer = frame(0x623, &[0xB1, 0xB2, 0xB3, 0xB4, 0xB5])?;
    node.transmit(&answer.convert().ok_or("not a frame for this controller")?)?;
    let received = can.receive_within_us(&mut bench.clock.delay(), 10_000)?;

    bench.show_traffic();
    println!("  the UART received {received}");
    Ok(())
}

fn gps() -> Outcome {
    show::heading("LC-I03 collecting: a GPS sentence as two numbers");
    let bench = Bench::new();
    let mut can = bench.bus.node();

    let rule = Rule::text(b'$', &[Skip(2), F64, Skip(1), F64, Skip(9)], b'\n')?;
    let mode = SerialMode::Continuous { poll: &[] };
    let baud_rate = BaudRate::FACTORY;
    let list = [Setting::Serial { mode, baud_rate }, Setting::Rule(&rule)];
    Settings::new(Model::I03, &list)?.store_on_every_converter(&mut can)?;
    bench.show_traffic();
    println!("  stored the rule {rule}; after a power cycle the GPS receiver speaks");
    bench.converter.power_cycle();
    bench.wire.port().write_all(SENTENCE)?;

    let id = Converter::FACTORY.transmit_id();
    let mut collector = Collector::new(&rule, id, ByteOrder::BigEndian)?;
    loop {
        if let Some(record) = collector.push(&can.receive()?)? {
            bench.show_traffic();
            for (name, value) in ["latitude", "longitude"].iter().zip(record.values()) {
                println!("  {name} {value:.4}");
            }
            return Ok(());
        }
    }
}

fn frame(id: u16, data: &[u8]) -> Result<Frame, &'static str> {
    let frame = StandardId::new(id).and_then(|id| Frame::new(id, data));
    frame.ok_or("a standard frame has 11 bits and 8 bytes at most")
}

/// A converter from the factory, and its two links.
struct Bench {
    clock: Clock,
    wire: serial::Line,
    bus: CanBus,
    converter: Handle<LcConverter>,
}

impl Bench {
    fn new() -> Self {
        let clock = Clock::new();
        let wire = serial::Line::uart(&clock, lc_gateway::BAUD_RATE);
        let converter = wire.attach(LcConverter::new(LcModel::I03, LcModeLayout::Packed));
        let bus = CanBus::new(&clock, 1_000_000);
        bus.connect(&converter);
        Self {
            clock,
            wire,
            bus,
            converter,
        }
    }

    /// Prints what both links have carried, in order. The serial side is text, so it is shown as that.
    fn show_traffic(&self) {
        let mut rows: Vec<(Duration, String)> = Vec::new();
        for (time, frame) in self.bus.take_log() {
            rows.push((time, format!("CAN {frame}")));
        }
        for entry in self.wire.take_log() {
            let arrow = if entry.sender == Sender::Host {
                "->"
            } else {
                "<-"
            };
            rows.push((
                entry.start,
                format!("{arrow} {}", entry.bytes.escape_ascii()),
            ));
        }
        rows.sort_by_key(|(time, _)| *time);
        for (time, row) in rows {
            println!("{:10.3} ms {row}", time.as_secs_f64() * 1000.0);
        }
    }
}
