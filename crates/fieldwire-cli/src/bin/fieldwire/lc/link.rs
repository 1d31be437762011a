//! The two ways to a converter: mode 1 on a serial port, and UDP.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddrV4, UdpSocket};
use std::thread;
use std::time::Duration;

use lc_gateway::protocol::udp;
use lc_gateway::settings::{Model, Setting, Settings};
use lc_gateway::{Error, Frame, Invalid, SerialCan, Timestamp, nb};

use crate::failure::{Cause, Failure, Result, usage};
use crate::options::Options;
use crate::terminal;
use crate::trace::{self, Traced};

const SERIAL_POLL: Duration = Duration::from_millis(1);
const UDP_POLL: Duration = Duration::from_millis(20);
/// Room for a write to non-volatile memory. The manual names no time, and nothing is acknowledged.
const SETTING_PAUSE: Duration = Duration::from_millis(20);

/// A raw command is checked alike for every model that takes settings as frames.
const ANY_MODEL: Model = Model::I02;

pub(super) enum Link {
    Serial(Box<SerialCan<Traced>>),
    Udp(Udp),
}

pub(super) struct Udp {
    /// Connected, so that only the converter is heard.
    socket: UdpSocket,
    converter: SocketAddrV4,
    trace: bool,
}

/// What the driver refuses in a frame on the identifier of settings.
pub(super) fn check_setting(frame: &Frame) -> std::result::Result<(), Invalid> {
    Settings::new(ANY_MODEL, &[Setting::Raw(frame.data())]).map(drop)
}

impl Link {
    pub(super) fn serial(options: &Options) -> Result<Self> {
        let port = options.open_port(options.baud.unwrap_or(lc_gateway::BAUD_RATE))?;
        Ok(Self::Serial(Box::new(SerialCan::new(port))))
    }

    pub(super) fn udp(
        converter: SocketAddrV4,
        local_port: Option<u16>,
        options: &Options,
    ) -> Result<Self> {
        // The manual does not say whether an LC-I01 sends to its own port number or the sender's.
        let local = if converter.ip().is_loopback() {
            SocketAddrV4::new(Ipv4Addr::LOCALHOST, local_port.unwrap_or(0))
        } else {
            let port = local_port.unwrap_or(lc_gateway::UDP_PORT);
            SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, port)
        };
        let socket = UdpSocket::bind(local).map_err(|error| {
            let failure = Cause::Port.because(format!("cannot listen on {local}: {error}"));
            failure
                .cure("close the program that has that port, or choose another with --local-port")
        })?;
        let link = Udp {
            socket,
            converter,
            trace: options.trace,
        };
        let connected = link.socket.connect(converter);
        let ready = connected.and_then(|()| link.socket.set_read_timeout(Some(UDP_POLL)));
        ready.map_err(|error| link.failed(&error))?;
        Ok(Self::Udp(link))
    }

    pub(super) fn transmit(&mut self, frame: &Frame) -> Result {
        let is_setting = frame.id() == lc_gateway::SETTINGS_ID;
        match self {
            Self::Udp(link) => link.send(&udp::encode(frame).map_err(usage)?)?,
            Self::Serial(can) if is_setting => {
                let list = [Setting::Raw(frame.data())];
                let settings = Settings::new(ANY_MODEL, &list).map_err(usage)?;
                can.store_settings(&settings).map_err(serial_failed)?;
            }
            Self::Serial(can) => {
                let written = can.transmit(frame).and_then(|()| can.flush());
                written.map_err(serial_failed)?;
            }
        }
        if is_setting {
            thread::sleep(SETTING_PAUSE);
        }
        Ok(())
    }

    /// Sends an LC-I01 a setting of its own.
    pub(super) fn store_own(&mut self, datagram: &[u8]) -> Result {
        let Self::Udp(link) = self else {
            return Err(usage("an LC-I01 is reached with --udp"));
        };
        link.send(datagram)?;
        thread::sleep(SETTING_PAUSE);
        Ok(())
    }

    /// Waits a moment for a frame. What has to be dropped is told on standard error.
    pub(super) fn receive(&mut self) -> Result<Option<(Frame, Option<Timestamp>)>> {
        let dropped = match self {
            Self::Serial(can) => match can.try_receive() {
                Ok(frame) => return Ok(Some((frame, None))),
                Err(nb::Error::Other(Error::Dropped(dropped))) => dropped,
                Err(nb::Error::Other(error)) => return Err(serial_failed(error)),
                Err(nb::Error::WouldBlock) => {
                    thread::sleep(SERIAL_POLL);
                    return Ok(None);
                }
            },
            Self::Udp(link) => match link.receive()?.map(|datagram| udp::decode(&datagram)) {
                Some(Ok((frame, timestamp))) => return Ok(Some((frame, Some(timestamp)))),
                Some(Err(dropped)) => dropped,
                None => return Ok(None),
            },
        };
        let doubt = match dropped.cause {
            lc_gateway::Cause::Noise => " (is the baud rate right, and the converter in mode 1?)",
            _ => "",
        };
        terminal::tell("warning", format!("{dropped}{doubt}"));
        Ok(None)
    }

    pub(super) fn silence_cure(&self) -> &'static str {
        match self {
            Self::Serial(_) => {
                "check the baud rate, RX and TX, that the converter is in mode 1, and the CAN \
                 bus's bit rate and termination"
            }
            Self::Udp(_) => {
                "an LC-I01 may send only to whoever has sent to it, so try --send; check its \
                 address, the firewall, and the CAN bus's bit rate and termination"
            }
        }
    }
}

fn serial_failed(error: Error<io::Error>) -> Failure {
    match error {
        Error::Port(error) => Failure::port_failed(error),
        Error::Invalid(why) => usage(why),
        other => Failure::port_failed(other),
    }
}

impl Udp {
    fn send(&self, datagram: &[u8]) -> Result {
        self.socket
            .send(datagram)
            .map_err(|error| self.failed(&error))?;
        if self.trace {
            trace::sent(datagram);
        }
        // A refusal that has come back already is the only sign that nothing listens there.
        match self.socket.take_error() {
            Ok(None) => Ok(()),
            Ok(Some(error)) | Err(error) => Err(self.failed(&error)),
        }
    }

    fn receive(&self) -> Result<Option<Vec<u8>>> {
        let mut buffer = [0; 1_500];
        match self.socket.recv(&mut buffer) {
            Ok(len) => {
                if self.trace {
                    trace::received(&buffer[..len]);
                }
                Ok(Some(buffer[..len].into()))
            }
            Err(error) => match error.kind() {
                ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted => Ok(None),
                _ => Err(self.failed(&error)),
            },
        }
    }

    fn failed(&self, error: &io::Error) -> Failure {
        let failure = Cause::Port.because(format!("cannot reach {}: {error}", self.converter));
        failure.cure("check the converter's address, and that this computer is on its network")
    }
}
