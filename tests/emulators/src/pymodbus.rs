//! A pymodbus server as a device on the simulated line.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use fieldwire_sim::serial::SerialDevice;
use fieldwire_sim::{Device, Output};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::pty::{self, OpenptFlags};

use crate::process::Process;

const SERVER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../interop/pymodbus_server.py");
const READ_REQUEST_LEN: usize = 8;
const REPLY_DELAY: Duration = Duration::from_millis(2);

/// Passes read requests to pymodbus on a pseudo-terminal. Simulated time waits for its reply.
pub struct Pymodbus {
    address: u8,
    request: Vec<u8>,
    terminal: File,
    _server: Process,
}

impl Pymodbus {
    /// Starts a server whose holding registers are zero, but for these pairs of number and value.
    pub fn start(address: u8, registers: &[(u16, u16)]) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let terminal = pty::openpt(flags).unwrap();
        pty::grantpt(&terminal).unwrap();
        pty::unlockpt(&terminal).unwrap();
        let path = pty::ptsname(&terminal, Vec::new()).unwrap();

        let presets = registers
            .iter()
            .map(|(n, value)| format!("holding:{n}={value}"));
        let mut server = Process::spawn(
            Command::new(crate::setting("PYMODBUS_PYTHON"))
                .args([SERVER, path.to_str().unwrap(), &address.to_string()])
                .args(presets)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped()),
        );
        let mut greeting = String::new();
        let mut output = BufReader::new(server.0.stdout.as_mut().unwrap());
        output.read_line(&mut greeting).unwrap();
        assert_eq!(greeting.trim(), "ready");
        Self {
            address,
            request: Vec::new(),
            terminal: terminal.into(),
            _server: server,
        }
    }

    fn read_reply(&mut self) -> Vec<u8> {
        let mut reply = vec![0; 3];
        self.read(&mut reply);
        let is_exception = reply[1] & 0x80 != 0;
        let data_len = if is_exception { 0 } else { reply[2].into() };
        reply.resize(3 + data_len + 2, 0);
        self.read(&mut reply[3..]);
        reply
    }

    fn read(&mut self, bytes: &mut [u8]) {
        for byte in bytes.chunks_mut(1) {
            let mut terminal = [PollFd::new(&self.terminal, PollFlags::IN)];
            let ready = poll(&mut terminal, Some(&crate::PATIENCE.try_into().unwrap()));
            assert_eq!(
                ready,
                Ok(1),
                "pymodbus does not answer {:02X?}",
                self.request
            );
            self.terminal.read_exact(byte).unwrap();
        }
    }
}

impl Device for Pymodbus {}

impl SerialDevice for Pymodbus {
    fn baud_rate(&self) -> u32 {
        19_200
    }

    fn receive(&mut self, now: Duration, byte: u8, out: &mut Output) {
        self.request.push(byte);
        if self.request.len() < READ_REQUEST_LEN {
            return;
        }
        if self.request[0] == self.address {
            self.terminal.write_all(&self.request).unwrap();
            out.reply(now + REPLY_DELAY, self.read_reply());
        }
        self.request.clear();
    }
}
