//! The options that every command takes, and the line that they describe.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fieldwire_cli::serial::Config;
use fieldwire_cli::{Framing, HostLine, SerialPort};

use crate::failure::{Cause, Failure, Result, usage};
use crate::trace::Traced;
use crate::{number, terminal};

pub(crate) type Line = HostLine<Traced>;

const TIMEOUT_MS: u16 = 500;

#[derive(Args)]
#[command(next_help_heading = "Common options", next_display_order = 100)]
pub(crate) struct Options {
    /// The serial port, such as /dev/ttyUSB0 or COM3
    #[arg(long, global = true, value_name = "PATH")]
    pub(crate) port: Option<String>,
    /// The baud rate [default: the device's factory rate; 19200 for modbus]
    #[arg(long, global = true, value_name = "RATE", value_parser = number::baud_rate)]
    pub(crate) baud: Option<u32>,
    /// Data bits, parity and stop bits
    #[arg(long, global = true, default_value = "8N1", ignore_case = true, value_parser = framing())]
    framing: Framing,
    /// The device's address on the line [default: 1]
    #[arg(long, global = true, value_parser = number::within(0..=u8::MAX))]
    pub(crate) id: Option<u8>,
    /// How long a device may take to answer [default: 500; 50 for scan]
    #[arg(long, global = true, value_name = "MS", value_parser = number::within(1..=u16::MAX))]
    pub(crate) timeout_ms: Option<u16>,
    /// How often to ask again after silence or a damaged reply
    #[arg(long, global = true, value_name = "N", default_value = "0")]
    #[arg(value_parser = number::within(0..=u8::MAX))]
    retries: u8,
    /// The adapter receives what it sends
    #[arg(long, global = true)]
    pub(crate) echo: bool,
    /// Show the bytes sent (>) and received (<) on standard error
    #[arg(long, global = true)]
    pub(crate) trace: bool,
    /// Print JSON, one object a line
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Do not ask before changing an address, lighting the laser or starting a pump
    #[arg(long, short, global = true)]
    pub(crate) yes: bool,
}

fn framing() -> impl TypedValueParser<Value = Framing> {
    PossibleValuesParser::new(["8N1", "8E1", "8O1", "8N2"]).map(|name| {
        match name.to_uppercase().as_str() {
            "8E1" => Framing::EvenParity,
            "8O1" => Framing::OddParity,
            "8N2" => Framing::TwoStopBits,
            _ => Framing::NoParity,
        }
    })
}

impl Options {
    pub(crate) fn path(&self) -> Result<&str> {
        self.port.as_deref().ok_or_else(|| {
            usage("--port is missing").cure("name the serial port, as in --port /dev/ttyUSB0")
        })
    }

    pub(crate) fn open_port(&self, baud_rate: u32) -> Result<Traced> {
        let path = self.path()?;
        let port = SerialPort::open_with(path, baud_rate, self.framing)
            .map_err(|error| Failure::cannot_open(path, &error))?;
        Ok(Traced::new(port, self.trace))
    }

    pub(crate) fn config(&self, baud_rate: u32) -> Config {
        Config::new(baud_rate)
            .timeout_ms(self.timeout_ms.unwrap_or(TIMEOUT_MS))
            .retries(self.retries)
            .echo(self.echo)
    }

    pub(crate) fn open_line(&self, baud_rate: u32) -> Result<Line> {
        let port = self.open_port(baud_rate)?;
        Ok(Line::new(port, self.config(baud_rate)))
    }

    /// Runs `job` on the line. If the device does not answer well, says where it was looked for.
    pub(crate) fn talk<T>(
        &self,
        factory_baud_rate: u32,
        id: Option<u8>,
        job: impl FnOnce(&mut Line) -> Result<T>,
    ) -> Result<T> {
        let baud_rate = self.baud.unwrap_or(factory_baud_rate);
        let place = format!("{} at {baud_rate} baud", self.path()?);
        job(&mut self.open_line(baud_rate)?).map_err(|failure| match (failure.cause, id) {
            (Cause::NotConfirmed, _) => failure,
            (_, Some(id)) => failure.context(format!("ID {id} on {place}")),
            (_, None) => failure.context(place),
        })
    }

    /// `--id`, or 1, as the type that `check` makes of it.
    pub(crate) fn id_as<T>(&self, check: fn(u8) -> std::result::Result<T, String>) -> Result<T> {
        let id = self.id.unwrap_or(1);
        check(id).map_err(|why| usage(format!("--id {id}: {why}")))
    }

    /// Refuses `--id` where it would pick nothing out.
    pub(crate) fn refuse_id(&self, why: &str) -> Result {
        match self.id {
            Some(_) => Err(usage(format!("{why}: leave out --id"))),
            None => Ok(()),
        }
    }

    pub(crate) fn confirm(&self, warning: &str) -> Result {
        if self.yes {
            return Ok(());
        }
        terminal::confirm(warning)
    }
}
