//! Starts a server on one end of a pseudo-terminal, and puts our line on the other.
//!
//! Each server has four tables of [`TABLE_SIZE`] entries, all zero but for its presets. Those in
//! `tests/interop` are started as `SERVER PORT ADDRESS [TABLE:INDEX=VALUE]...`, and print `ready`.

use std::env;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use modbus_rtu_core::{Config, Line, UnitId, asynch};
use serialport::{SerialPort, TTYPort};

use crate::port::{Port, Sleep, TICK};
use crate::rmodbus_server::RmodbusServer;
use crate::scenario::{Setup, Twin};

pub(crate) const ADDRESS: u8 = 17;
pub(crate) const UNIT: UnitId = UnitId::new(ADDRESS).unwrap();
pub(crate) const TABLE_SIZE: u16 = 2048;

/// Long enough for a very busy machine. No test that passes waits it out.
const PATIENCE_MS: u16 = 60_000;

/// Without retries, so that a frame that a server does not take fails the test.
pub(crate) const CONFIG: Config = Config::new(19_200)
    .timeout_ms(PATIENCE_MS)
    .poll_interval_us(1_000);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Server {
    Rmodbus,
    Pymodbus,
    Libmodbus,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Table {
    Coil,
    Discrete,
    Holding,
    Input,
}

/// Values for a table, from an index on.
pub(crate) type Preset<'a> = (Table, u16, &'a [u16]);

/// An index of a table, and its value.
pub(crate) type Entry = (Table, u16, u16);

/// A running server and the line to it. Dropping it stops the server.
pub(crate) struct Bus {
    // The first field is dropped first: the server goes before its port does.
    server: Box<dyn Send>,
    far_end: TTYPort,
    pub(crate) line: Twin<Line<Port, Sleep>, asynch::Line<Port, Sleep>>,
}

impl Bus {
    /// Runs `scenario` on our end of the line.
    pub(crate) fn with_port(self, scenario: impl FnOnce(&mut Port)) {
        let mut port = match self.line {
            Twin::Blocking(line) => line.release().0,
            Twin::Async(line) => line.release().0,
        };
        scenario(&mut port);
        drop(self.server);
    }

    /// Waits until the server has taken all that was sent. A pseudo-terminal keeps no pauses, so
    /// a server that was held up would find a broadcast and the next request run together.
    pub(crate) fn drain(&self) {
        let started = Instant::now();
        while self.far_end.bytes_to_read().unwrap() > 0 {
            assert!(started.elapsed() < patience(), "the server does not read");
            thread::sleep(TICK);
        }
    }
}

impl Setup {
    /// Starts the server at [`ADDRESS`], and returns when it is listening.
    pub(crate) fn start(self, presets: &[Preset]) -> Bus {
        self.start_at(ADDRESS, presets)
    }

    pub(crate) fn start_at(self, address: u8, presets: &[Preset]) -> Bus {
        let (server, far_end, port) = self.server.start(address, presets);
        let line = if self.blocking {
            Twin::Blocking(Line::new(port, Sleep, CONFIG))
        } else {
            Twin::Async(asynch::Line::new(port, Sleep, CONFIG))
        };
        Bus {
            server,
            far_end,
            line,
        }
    }
}

impl Server {
    /// Returns what keeps the server running, its end of the line, and ours.
    fn start(self, address: u8, presets: &[Preset]) -> (Box<dyn Send>, TTYPort, Port) {
        let (mut near_end, far_end) = TTYPort::pair().expect("no pseudo-terminal");
        near_end.set_timeout(patience()).unwrap();
        let arguments = [far_end.name().unwrap(), address.to_string()];
        let entries = presets.iter().flat_map(|&(table, start, values)| {
            let indexed = (start..).zip(values);
            indexed.map(move |(index, &value)| (table, index, value))
        });
        let server: Box<dyn Send> = match self {
            Self::Rmodbus => {
                let port = far_end.try_clone_native().unwrap();
                Box::new(RmodbusServer::start(port, address, entries))
            }
            Self::Pymodbus => {
                let script = concat!(env!("CARGO_MANIFEST_DIR"), "/interop/pymodbus_server.py");
                let mut python = program("PYMODBUS_PYTHON");
                Box::new(Process::start(python.arg(script).args(arguments), entries))
            }
            Self::Libmodbus => {
                let mut server = program("LIBMODBUS_SERVER");
                Box::new(Process::start(server.args(arguments), entries))
            }
        };
        (server, far_end, Port(near_end))
    }
}

fn patience() -> Duration {
    Duration::from_millis(PATIENCE_MS.into())
}

fn program(variable: &str) -> Command {
    let path = env::var_os(variable);
    Command::new(path.unwrap_or_else(|| panic!("{variable} is set by `cargo xtask interop`")))
}

struct Process(Child);

impl Process {
    fn start(command: &mut Command, entries: impl Iterator<Item = Entry>) -> Self {
        let presets = entries.map(|(table, index, value)| format!("{table:?}:{index}={value}"));
        let child = command
            .args(presets.map(|preset| preset.to_lowercase()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn();
        let mut process = Self(child.expect("cannot start the server"));

        let output = BufReader::new(process.0.stdout.take().unwrap());
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || sender.send(output.lines().next().and_then(Result::ok)));
        let greeting = receiver.recv_timeout(patience()).ok().flatten();
        assert_eq!(
            greeting.as_deref(),
            Some("ready"),
            "the server's first line"
        );
        process
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if the server has already gone, which its test has noticed.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
