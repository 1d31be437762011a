//! A program that knows only `embedded-can`, on a real pseudo-terminal and real UDP sockets.

use std::net::Ipv4Addr;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use embedded_can::{Frame, blocking::Can};
use fastrand::Rng;
use fieldwire_sim::can::{CanBus, CanDevice, CanFrame};
use fieldwire_sim::devices::LcEthernet;
use fieldwire_sim::udp::UdpServer;
use fieldwire_sim::{Clock, Device, Output};

use crate::frames::{MAX_ID, random};
use crate::std_udp::loopback;

const FRAMES: usize = 100_000;
/// The most frames on their way. Every kernel buffer holds that many, however late its reader is.
const WINDOW: usize = 64;
/// A consumer that receives nothing for this long has lost a frame.
const STALL: Duration = Duration::from_secs(60);
const REQUEST_SEED: u64 = 1;
const ANSWER_SEED: u64 = 2;

/// Sends one seeded sequence and expects another.
fn consume<C: Can>(mut can: C, max_id: u32, progress: impl Fn()) {
    let mut requests = Rng::with_seed(REQUEST_SEED);
    let mut answers = Rng::with_seed(ANSWER_SEED);
    for step in 0..FRAMES + WINDOW {
        if let Some(number) = step.checked_sub(WINDOW) {
            let (got, wanted): (_, C::Frame) =
                (can.receive().unwrap(), random(&mut answers, max_id));
            assert_eq!(
                (got.id(), got.data()),
                (wanted.id(), wanted.data()),
                "answer {number}"
            );
            progress();
        }
        if step < FRAMES {
            can.transmit(&random(&mut requests, max_id)).unwrap();
        }
    }
}

/// The node on the bus: it checks each request and gives the next answer.
struct Peer {
    requests: Rng,
    answers: Rng,
    max_id: u32,
    heard: usize,
}

impl Device for Peer {}

impl CanDevice for Peer {
    fn bit_rate(&self) -> u32 {
        1_000_000
    }

    fn receive_frame(&mut self, _: Duration, frame: &CanFrame, out: &mut Output) {
        let wanted = random(&mut self.requests, self.max_id);
        assert_eq!(*frame, wanted, "request {}", self.heard);
        self.heard += 1;
        out.frames.push(random(&mut self.answers, self.max_id));
    }
}

fn run(can: impl Can + Send + 'static, bus: &CanBus, clock: &Clock, max_id: u32) {
    let peer = bus.attach(Peer {
        requests: Rng::with_seed(REQUEST_SEED),
        answers: Rng::with_seed(ANSWER_SEED),
        max_id,
        heard: 0,
    });
    // A lost frame would block the consumer for ever, so this thread watches it.
    let (sender, progress) = mpsc::channel();
    let consumer = thread::spawn(move || consume(can, max_id, || sender.send(()).unwrap()));
    let mut received = 0;
    loop {
        match progress.recv_timeout(STALL) {
            Ok(()) => received += 1,
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => panic!("stalled after {received} frames"),
        }
    }
    consumer.join().unwrap();
    assert_eq!((peer.with(|peer| peer.heard), received), (FRAMES, FRAMES));
    assert!(clock.take_violations().is_empty());
}

#[cfg(unix)]
#[test]
fn a_hundred_thousand_frames_each_way_on_a_pseudo_terminal() {
    use fieldwire_sim::devices::{LcConverter, LcModeLayout, LcModel};

    let pty = fieldwire_sim::serial::Pty::open().unwrap();
    let bus = CanBus::new(pty.clock(), 1_000_000);
    bus.connect(&pty.attach(LcConverter::new(LcModel::I02, LcModeLayout::Packed)));
    let port = serialport::new(pty.path().to_string_lossy(), lc_gateway::BAUD_RATE);
    let port = embedded_io_adapters::std::FromStd::new(port.timeout(STALL).open().unwrap());
    let can = lc_gateway::SerialCan::new(port);
    run(can, &bus, pty.clock(), crate::frames::MODE1_MAX_ID);
}

#[test]
fn a_hundred_thousand_frames_each_way_on_loopback_udp() {
    stay_on_one_processor();
    let clock = Clock::real_time();
    let bus = CanBus::new(&clock, 1_000_000);
    let server = UdpServer::serve(&bus.attach(LcEthernet::new(Ipv4Addr::LOCALHOST)), 0).unwrap();
    let can = lc_gateway::StdUdpCan::new(loopback(), server.address());
    run(can, &bus, &clock, MAX_ID);
}

/// Linux queues loopback datagrams by processor, so under load a thread that moves to another one
/// can overtake itself. This holds for the calling thread and those that it starts.
fn stay_on_one_processor() {
    #[cfg(target_os = "linux")]
    {
        use rustix::thread::{CpuSet, sched_getcpu, sched_setaffinity};
        let mut processors = CpuSet::new();
        processors.set(sched_getcpu());
        sched_setaffinity(None, &processors).unwrap();
    }
}
