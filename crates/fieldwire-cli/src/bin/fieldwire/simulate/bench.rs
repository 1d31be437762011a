//! Puts the models together.

use std::net::Ipv4Addr;

use fieldwire_sim::can::{CanBus, CanNode};
use fieldwire_sim::devices::{
    Cdaq1812, LcConverter, LcEthernet, LcModeLayout, LcModel, RgbController, RgbRevision,
    ThermoBlockUart, Thermometer485,
};
use fieldwire_sim::serial::Pty;
use fieldwire_sim::udp::UdpServer;
use fieldwire_sim::{Clock, Handle};
use lc_gateway::settings::{BaudRate, BitRate};

use super::{Entry, Simulate};
use crate::device::Device;
use crate::failure::{Cause, Result, usage};
use crate::options::Options;
use crate::{cdaq, lc, rgb};

/// The examples of the Cdaq1812's manual.
const VOLTS: [f64; 8] = [2.5, 5.0, 5.0, 0.0, 3.1, 2.104, 1.25, 1.0];

/// What a hand can do to a model of any type.
pub(super) trait Plug {
    /// Returns whether there is such a command.
    fn obey(&self, command: &str) -> bool;
}

impl<D: fieldwire_sim::Device> Plug for Handle<D> {
    fn obey(&self, command: &str) -> bool {
        match command {
            "power-cycle" => self.power_cycle(),
            "unplug" => self.unplug(),
            "plug-in" => self.plug_in(),
            _ => return false,
        }
        true
    }
}

pub(super) struct Model {
    /// As it was started. A converter has no such name.
    pub(super) device: Option<Device>,
    pub(super) plug: Box<dyn Plug>,
}

pub(super) enum Server {
    Pty(Pty),
    Udp(UdpServer),
}

pub(super) struct Bench {
    pub(super) server: Server,
    pub(super) clock: Clock,
    pub(super) models: Vec<Model>,
    /// Another node on a converter's CAN bus.
    pub(super) node: Option<CanNode>,
}

impl Bench {
    pub(super) fn build(simulate: &Simulate, options: &Options) -> Result<Self> {
        if let [Entry::LcUdp] = simulate.entries[..] {
            return Self::lc_udp();
        }
        let pty = Pty::open().map_err(|error| {
            Cause::Port.because(format!("cannot open a pseudo-terminal: {error}"))
        })?;
        pty.set_check_baud_rate(!simulate.any_baud);
        pty.set_echo(options.echo);
        pty.line().set_logging(options.trace);
        let clock = pty.clock().clone();

        let (models, node) = if let [Entry::LcSerial] = simulate.entries[..] {
            let converter = pty.attach(lc_serial(simulate.layout, options.baud)?);
            let bus = can_bus(&clock);
            bus.connect(&converter);
            (vec![unnamed(converter)], Some(bus.node()))
        } else {
            (attach_all(&pty, simulate, options)?, None)
        };
        Ok(Self {
            server: Server::Pty(pty),
            clock,
            models,
            node,
        })
    }

    fn lc_udp() -> Result<Self> {
        let clock = Clock::real_time();
        let bus = can_bus(&clock);
        let converter = bus.attach(LcEthernet::new(Ipv4Addr::LOCALHOST));
        let server = UdpServer::serve(&converter, 0)
            .map_err(|error| Cause::Port.because(format!("cannot listen on loopback: {error}")))?;
        Ok(Self {
            server: Server::Udp(server),
            clock,
            models: vec![unnamed(converter)],
            node: Some(bus.node()),
        })
    }
}

fn can_bus(clock: &Clock) -> CanBus {
    let bus = CanBus::new(clock, BitRate::FACTORY.bits_per_second());
    bus.set_logging(false);
    bus
}

fn unnamed(converter: impl Plug + 'static) -> Model {
    Model {
        device: None,
        plug: Box::new(converter),
    }
}

/// An LC-I04, which has every setting of the LC-I02 and LC-I03 too.
fn lc_serial(layout: lc::Layout, baud_rate: Option<u32>) -> Result<LcConverter> {
    let layout = match layout {
        lc::Layout::Packed => LcModeLayout::Packed,
        lc::Layout::Separate => LcModeLayout::Separate,
    };
    let rate = baud_rate.unwrap_or(lc_gateway::BAUD_RATE);
    BaudRate::new(rate).ok_or_else(|| usage(format!("no LC converter runs at {rate} baud")))?;
    Ok(LcConverter::new(LcModel::I04, layout).configured(|settings| settings.baud_rate = rate))
}

fn attach_all(pty: &Pty, simulate: &Simulate, options: &Options) -> Result<Vec<Model>> {
    let attach = |entry: &Entry| match entry {
        Entry::Device(device, values) => Ok(Model {
            device: Some(*device),
            plug: attach(pty, *device, values, simulate.revision, options.baud)?,
        }),
        _ => Err(usage(
            "an LC converter has its link to itself: simulate it alone",
        )),
    };
    simulate.entries.iter().map(attach).collect()
}

fn attach(
    pty: &Pty,
    device: Device,
    values: &[f64],
    revision: rgb::Revision,
    baud_rate: Option<u32>,
) -> Result<Box<dyn Plug>> {
    let rate = baud_rate.unwrap_or(device.factory_baud_rate());
    if let Some(fixed) = device.fixed_baud_rate().filter(|&fixed| fixed != rate) {
        return Err(usage(format!("{device} runs only at {fixed} baud")));
    }
    let value = |index: usize, otherwise: f64| values.get(index).copied().unwrap_or(otherwise);
    let (object, sensor) = (value(0, 36.5), value(1, 25.0));
    let thermometer = |model: Thermometer485| Box::new(pty.attach(model.measuring(object, sensor)));
    Ok(match device {
        Device::Dtpml(id) => thermometer(Thermometer485::dtpml(id.get())),
        Device::ThermoBlock(id) => thermometer(Thermometer485::thermoblock(id.get())),
        Device::ThermoBlockUart => {
            Box::new(pty.attach(ThermoBlockUart::new().measuring(object, sensor)))
        }
        Device::Cdaq1812(id) => {
            cdaq::parse_rate(&rate.to_string()).map_err(|why| usage(why).context(device))?;
            let volts = std::array::from_fn(|index| value(index, VOLTS[index]));
            Box::new(pty.attach(Cdaq1812::new(id.get()).at_baud_rate(rate).measuring(volts)))
        }
        Device::Rgb => {
            let mut controller = RgbController::new(match revision {
                rgb::Revision::August => RgbRevision::August2021,
                rgb::Revision::December => RgbRevision::December2021,
            });
            controller.baud_rate = rate;
            Box::new(pty.attach(controller))
        }
    })
}
