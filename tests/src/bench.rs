//! A host and a scripted device on a simulated RS-485 pair.

use std::time::Duration;

use fieldwire_serial::Config;
use fieldwire_sim::serial::{DriverEnable, Line, Quirks, ScriptedDevice};
use fieldwire_sim::{Clock, Handle, LogEntry, Sender};

use crate::dialogue::{Answer, Dialogue};
use crate::host::{FrontEnd, Host};
use crate::{character, ms};

/// The rate, unless a test says otherwise.
pub const BAUD_RATE: u32 = 19_200;
/// The timeout of [`Setup::new`].
pub const TIMEOUT: Duration = ms(50);
/// Its recovery time.
pub const RECOVERY: Duration = ms(30);
/// How long the device takes, unless a test says otherwise.
pub const LATENCY: Duration = ms(5);

/// The settings of a [`Bench`], and the front ends and dialogues to try them with.
#[derive(Clone, Debug)]
#[must_use]
pub struct Setup {
    baud_rate: u32,
    config: Config,
    quirks: Quirks,
    front_ends: Vec<FrontEnd>,
    dialogues: Vec<Dialogue>,
}

impl Setup {
    /// Every front end and [`Dialogue::all`], on an ideal port.
    pub fn new() -> Self {
        Self::at(BAUD_RATE)
    }

    /// The same at another rate.
    pub fn at(baud_rate: u32) -> Self {
        Self {
            baud_rate,
            config: Config::new(baud_rate)
                .timeout_ms(TIMEOUT.as_millis() as u16)
                .recovery_ms(RECOVERY.as_millis() as u16),
            quirks: Quirks::new(),
            front_ends: FrontEnd::ALL.into(),
            dialogues: Dialogue::all(),
        }
    }

    /// Changes the line's settings.
    pub fn config(mut self, change: impl FnOnce(Config) -> Config) -> Self {
        self.config = change(self.config);
        self
    }

    /// Changes the port.
    pub fn port(mut self, change: impl FnOnce(Quirks) -> Quirks) -> Self {
        self.quirks = change(self.quirks);
        self
    }

    /// If `on`, the port echoes and that is declared.
    pub fn echo(self, on: bool) -> Self {
        self.config(|config| config.echo(on))
            .port(|port| if on { port.echo() } else { port })
    }

    /// Only these front ends.
    pub fn on(mut self, front_ends: &[FrontEnd]) -> Self {
        self.front_ends = front_ends.into();
        self
    }

    /// Only these dialogues.
    pub fn only(mut self, dialogues: impl IntoIterator<Item = Dialogue>) -> Self {
        self.dialogues = dialogues.into_iter().collect();
        self
    }

    /// The longest request and the longest reply too.
    pub fn and_longest(mut self) -> Self {
        self.dialogues.push(Dialogue::modbus_longest_read());
        self.dialogues.push(Dialogue::modbus_longest_write());
        self
    }

    /// Runs `test` on a new bench for each front end and dialogue.
    pub fn each(&self, test: impl Fn(&mut Bench, &Dialogue)) {
        for &front_end in &self.front_ends {
            for dialogue in &self.dialogues {
                test(&mut Bench::new(self, front_end, dialogue), dialogue);
            }
        }
    }
}

impl Default for Setup {
    fn default() -> Self {
        Self::new()
    }
}

/// One front end and one dialogue. The simulator checks the driver-enable window throughout, and
/// a failed test prints the wire.
#[derive(Debug)]
pub struct Bench {
    /// The front end under test.
    pub front_end: FrontEnd,
    /// The time.
    pub clock: Clock,
    /// The wire, for faults.
    pub line: Line,
    /// The code under test.
    pub host: Host,
    /// The time of one character.
    pub character: Duration,
    /// How long the latest call took.
    pub took: Duration,
    /// What the wire carried from the end of the call before the latest to the end of the latest.
    pub log: Vec<LogEntry>,
    setup: (u32, Config, Quirks),
    dialogue: Dialogue,
    device: Handle<ScriptedDevice>,
    pin: DriverEnable,
}

impl Bench {
    fn new(setup: &Setup, front_end: FrontEnd, dialogue: &Dialogue) -> Self {
        let clock = Clock::new();
        let line = Line::rs485(&clock, setup.baud_rate);
        let pin = line.driver_enable();
        let hardware = (line.port_with(setup.quirks), pin.clone());
        Self {
            front_end,
            host: Host::new(front_end, &clock, hardware, setup.baud_rate, setup.config),
            character: character(setup.baud_rate),
            took: Duration::ZERO,
            log: Vec::new(),
            setup: (setup.baud_rate, setup.config, setup.quirks),
            dialogue: dialogue.clone(),
            device: line.attach(ScriptedDevice::new(setup.baud_rate)),
            clock,
            line,
            pin,
        }
    }

    /// In place of its script, the device answers each exact request with the next of `replies`,
    /// `delay` after its end.
    pub fn script(&self, delay: Duration, replies: &[&[u8]]) {
        self.device.with(|device| {
            *device = ScriptedDevice::new(self.setup.0);
            for reply in replies {
                device.answer_to(&self.dialogue.request, delay, reply);
            }
        });
    }

    /// Makes a call of any kind, and checks that driver-enable is low afterwards.
    pub fn run<T>(&mut self, call: impl FnOnce(&mut Host) -> T) -> T {
        let start = self.clock.now();
        let outcome = call(&mut self.host);
        self.took = self.clock.now() - start;
        self.log = self.line.take_log();
        assert!(!self.pin.is_high(), "driver-enable was left high");
        outcome
    }

    /// Makes the dialogue's call.
    pub fn ask(&mut self) -> Answer {
        self.run(self.dialogue.call).expect("the call ends")
    }

    /// Makes the call, and the device answers with these bytes.
    pub fn hear(&mut self, bytes: &[u8]) -> Answer {
        self.script(LATENCY, &[bytes]);
        self.ask()
    }

    /// Makes the call, and expects the dialogue's values.
    #[track_caller]
    pub fn assert_right(&mut self) {
        assert_eq!(self.ask(), Ok(self.dialogue.values.clone()));
    }

    /// Expects the dialogue's values from these bytes, as soon as they have come.
    #[track_caller]
    pub fn assert_finds_reply_in(&mut self, bytes: &[u8]) {
        self.script(LATENCY, &[bytes]);
        self.assert_right();
        self.assert_prompt(bytes.len());
    }

    /// Expects that the latest call ended with the device's first `len` bytes.
    #[track_caller]
    pub fn assert_prompt(&self, len: usize) {
        let waited = self.since_request();
        assert!(
            waited <= LATENCY + self.character * (len as u32 + 1),
            "the call went on for {waited:?} after the request"
        );
    }

    /// Ends all faults, and expects the very next call to work.
    #[track_caller]
    pub fn assert_recovers(&mut self) {
        self.line.clear_faults();
        self.script(LATENCY, &[&self.dialogue.reply]);
        self.assert_right();
    }

    /// What the host sent in the latest call.
    pub fn requests(&self) -> Vec<&LogEntry> {
        let sent = |entry: &&LogEntry| entry.sender == Sender::Host;
        self.log.iter().filter(sent).collect()
    }

    /// The time since the end of the latest request.
    pub fn since_request(&self) -> Duration {
        self.clock.now() - self.requests().last().expect("a request was sent").end
    }

    /// The time of `bytes` on the wire, at the 11 bits a character that deadlines allow.
    pub fn allowance(&self, bytes: &[u8]) -> Duration {
        self.character * 11 / 10 * bytes.len() as u32
    }

    /// The longest that the documentation lets one attempt take, after a failure.
    pub fn longest_attempt(&self) -> Duration {
        let wire = self.allowance(&self.dialogue.request) + self.allowance(&self.dialogue.reply);
        RECOVERY + 2 * TIMEOUT + wire + ms(5)
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{} on {:?}", self.dialogue.name, self.front_end);
            eprintln!("{:?}", self.setup);
            for entry in self.log.iter().chain(&self.line.take_log()) {
                eprintln!("{entry}");
            }
        }
    }
}
