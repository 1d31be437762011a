//! `simulate`: the models of `fieldwire-sim`, served to other programs.

// Elsewhere the arguments are still parsed, so that the help is the same, but nothing reads them.
#![cfg_attr(not(unix), allow(dead_code))]

#[cfg(unix)]
mod bench;
#[cfg(unix)]
mod serve;

use clap::Args;

use crate::device::{self, Device};
use crate::failure::Result;
use crate::number::{self, Parsed};
use crate::options::Options;
use crate::{lc, rgb};

#[derive(Args)]
pub(crate) struct Simulate {
    #[arg(value_name = "DEVICE", value_parser = parse_entry)]
    #[arg(default_values = ["dtpml:1", "thermoblock:2", "cdaq1812:3"])]
    #[arg(
        help = "KIND[:ID][=VALUE/VALUE...], such as dtpml:3=-1.5/25 or cdaq1812=2.5. The kinds: \
        dtpml, thermoblock, thermoblock-uart, cdaq1812, rgb-ctrl, and alone lc-gateway or \
        lc-gateway-udp"
    )]
    entries: Vec<Entry>,
    /// Answer whichever baud rate a client has set
    #[arg(long)]
    any_baud: bool,
    /// Obey lines on standard input: power-cycle, unplug or plug-in, for all or one named device
    #[arg(long)]
    commands: bool,
    /// The protocol of the RGB controller
    #[arg(long, default_value = "2021-12-07")]
    revision: rgb::Revision,
    /// How the LC converter reads its CAN setting
    #[arg(long, default_value = "packed")]
    layout: lc::Layout,
}

#[derive(Clone)]
enum Entry {
    /// With what it measures: the two temperatures, or the voltages.
    Device(Device, Vec<f64>),
    LcSerial,
    LcUdp,
}

fn parse_entry(text: &str) -> Parsed<Entry> {
    let (name, values) = match device::split(text, '=') {
        ("lc-gateway", None) => return Ok(Entry::LcSerial),
        ("lc-gateway-udp", None) => return Ok(Entry::LcUdp),
        parts => parts,
    };
    let device = Device::parse(name)?;
    // As many values as it measures, in the steps and the range that its replies can carry.
    let (most, decimals, range) = match device {
        Device::Dtpml(_) => (2, 1, -32_768..=32_767),
        Device::ThermoBlock(_) | Device::ThermoBlockUart => (2, 2, -25_535..=40_000),
        Device::Cdaq1812(_) => (8, 3, 0..=5_000),
        Device::Rgb => (0, 0, 0..=0),
    };
    let texts: Vec<_> = values.iter().flat_map(|values| values.split('/')).collect();
    if texts.len() > most {
        return Err(format!("{name} takes {most} values at most"));
    }
    let real = |steps: i64| steps as f64 / 10_f64.powi(decimals as i32);
    let (least, greatest) = (real(*range.start()), real(*range.end()));
    let value = |text| match number::scaled(text, decimals)? {
        steps if range.contains(&steps) => Ok(real(steps)),
        _ => Err(format!("{name} reports {least} to {greatest}")),
    };
    Ok(Entry::Device(
        device,
        texts.into_iter().map(value).collect::<Parsed<_>>()?,
    ))
}

impl Simulate {
    #[cfg(unix)]
    pub(crate) fn run(&self, options: &Options) -> Result {
        serve::run(self, options)
    }

    #[cfg(not(unix))]
    pub(crate) fn run(&self, _: &Options) -> Result {
        Err(crate::failure::usage(
            "simulate needs a pseudo-terminal, which this system lacks",
        ))
    }
}
