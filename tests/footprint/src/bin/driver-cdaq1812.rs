//! Every method of cdaq1812's blocking driver, for the symbol check.

#![no_std]
#![no_main]

use core::hint::black_box as any;

use cdaq1812::{Address, BaudRate, Cdaq1812, Channel, Format};
use footprint::every_method::{fails, line};

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let address = Address::new(address)?;
    let channel = Channel::new(any(1))?;
    let mut adc = Cdaq1812::new(line(), address);
    fails(
        adc.read_channel(channel)
            .map(|reading| reading.millivolts()),
    )?;
    fails(adc.read_up_to(channel))?;
    fails(adc.read_format())?;
    fails(adc.store_format(any(Format::Hex)))?;
    fails(adc.read_settings())?;
    fails(adc.store_address(address))?;
    fails(adc.store_baud_rate(BaudRate::new(any(19_200))?))?;
    let address = adc.address();
    let mut adc = Cdaq1812::new_with_format(adc.release(), address, any(Format::Bcd));
    fails(adc.read_each_channel())
}
