//! What noise costs the receiver, by counting. `docs/bus-time.md` has the figures.

use std::cell::Cell;

use embedded_hal_nb::serial;
use fieldwire_serial::{Command, Config, Error, NoPin, Reply, Request, Split, Verdict};
use fieldwire_sim::Clock;
use fieldwire_sim::serial::{Line, Port, PortError};
use fieldwire_tests::bench::{BAUD_RATE, LATENCY};
use fieldwire_tests::dialogue::Dialogue;
use fieldwire_tests::host::{FrontEnd, Host};
use modbus_rtu_core::frame;

#[derive(Clone, Copy, Debug, Default)]
struct Work {
    /// Calls of the port's receiving half.
    port_calls: u64,
    /// Calls of the protocol's recogniser.
    verdicts: u64,
    /// The bytes that those were shown, which bounds all checksumming and moving.
    bytes_shown: u64,
}

thread_local! {
    /// A recogniser is a plain function, so its count cannot live in the test.
    static WORK: Cell<Work> = Cell::default();
}

fn count(add: impl FnOnce(&mut Work)) {
    let mut work = WORK.get();
    add(&mut work);
    assert!(work.port_calls < 10_000_000, "the call does not end");
    WORK.set(work);
}

/// A port's receiving half that counts its calls. Without a port it is a flood: it always has
/// another byte, and lets no time pass.
struct Counted(Option<Port>);

impl Counted {
    fn port(&mut self) -> Option<&mut Port> {
        count(|work| work.port_calls += 1);
        self.0.as_mut()
    }
}

fn flood(buffer: &mut [u8]) -> Result<usize, PortError> {
    buffer.fill(0x55);
    Ok(buffer.len())
}

impl embedded_io::ErrorType for Counted {
    type Error = PortError;
}

impl embedded_io::ReadReady for Counted {
    fn read_ready(&mut self) -> Result<bool, PortError> {
        self.port().map_or(Ok(true), Port::read_ready)
    }
}

impl embedded_io::Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, PortError> {
        match self.port() {
            Some(port) => embedded_io::Read::read(port, buffer),
            None => flood(buffer),
        }
    }
}

impl embedded_io_async::Read for Counted {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, PortError> {
        match self.port() {
            Some(port) => embedded_io_async::Read::read(port, buffer).await,
            None => flood(buffer),
        }
    }
}

impl serial::ErrorType for Counted {
    type Error = PortError;
}

impl serial::Read for Counted {
    fn read(&mut self) -> nb::Result<u8, PortError> {
        self.port().map_or(Ok(0x55), serial::Read::read)
    }
}

/// A Modbus read whose recogniser counts its calls. It gives the whole reply.
struct CountedRead(Dialogue);

impl Command for CountedRead {
    type Output = Vec<u8>;
    type Error = ();
    type Buffer = Vec<u8>;

    fn buffer(&self) -> Vec<u8> {
        vec![0; self.0.reply.len()]
    }

    fn request(&self) -> Request<'_> {
        Request::new(
            &self.0.request,
            self.0.reply.len(),
            |request, len, received| {
                count(|work| {
                    work.verdicts += 1;
                    work.bytes_shown += received.len() as u64;
                });
                frame::recognise(request, received, Verdict::Complete(len))
            },
        )
    }

    fn decode<E>(&self, reply: Reply<'_>) -> Result<Vec<u8>, Error<E, ()>> {
        Ok(reply.bytes().to_vec())
    }
}

const CONFIG: Config = Config::new(BAUD_RATE);

/// The work of finding the longest reply behind `noise`.
fn work_behind(front_end: FrontEnd, noise: &[u8]) -> [u64; 3] {
    let clock = Clock::new();
    let line = Line::rs485(&clock, BAUD_RATE);
    let hardware = (Split::new(Counted(Some(line.port())), line.port()), NoPin);
    let mut host = Host::new(
        front_end,
        &clock,
        hardware,
        BAUD_RATE,
        CONFIG.timeout_ms(10_000),
    );
    let dialogue = Dialogue::modbus_longest_read();
    line.inject_after_request(LATENCY, &[noise, &dialogue.reply].concat());

    WORK.take();
    assert_eq!(
        host.execute(CountedRead(dialogue.clone())),
        Ok(dialogue.reply)
    );
    let work = WORK.take();
    [work.port_calls, work.verdicts, work.bytes_shown]
}

#[test]
fn ten_times_the_noise_is_at_most_ten_times_the_work() {
    let mut rng = fastrand::Rng::with_seed(1);
    let random: Vec<u8> = (0..900).map(|_| rng.u8(..)).collect();
    // The worst: each false start is known to be one only after a whole frame's CRC.
    let false_starts = [0x01, 0x03, 0xFA].repeat(300);
    for (kind, noise) in [("random", random), ("false starts", false_starts)] {
        for front_end in FrontEnd::ALL {
            let [once, tenfold] = [1, 10].map(|times| work_behind(front_end, &noise.repeat(times)));
            println!("{kind}, {front_end:?}: {once:?}, then {tenfold:?}");
            assert!(
                once.iter()
                    .zip(tenfold)
                    .all(|(once, tenfold)| tenfold <= 10 * once)
            );
        }
    }
}

#[test]
fn a_port_that_is_always_ready_cannot_keep_a_call() {
    for front_end in FrontEnd::ALL {
        let clock = Clock::new();
        let line = Line::rs485(&clock, BAUD_RATE);
        let hardware = (Split::new(Counted(None), line.port()), NoPin);
        let mut host = Host::new(
            front_end,
            &clock,
            hardware,
            BAUD_RATE,
            CONFIG.timeout_ms(20),
        );
        let outcome = host.execute(CountedRead(Dialogue::modbus_read()));
        assert_eq!(outcome, Err(Error::Busy), "{front_end:?}");
    }
}
