//! Every method of the blocking Modbus master, for the symbol check.

#![no_std]
#![no_main]

use core::hint::black_box as any;

use footprint::every_method::{fails, line};
use modbus_rtu_core::protocol::ReplyLength;
use modbus_rtu_core::{Device, UnitId};

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut device = Device::new(line(), UnitId::new(address)?);
    let (mut bits, mut words) = ([false; 3], [0; 3]);
    let (bits, words) = any((&mut bits[..], &mut words[..]));
    fails(device.read_coils(any(0), bits))?;
    fails(device.read_discrete_inputs(any(0), bits))?;
    fails(device.read_holding_registers(any(0), words))?;
    fails(device.read_holding_array::<3>(any(0)))?;
    fails(device.read_input_registers(any(0), words))?;
    fails(device.read_input_array::<3>(any(0)))?;
    fails(device.write_single_coil(any(0), any(true)))?;
    fails(device.write_single_register(any(0), any(0)))?;
    fails(device.write_multiple_coils(any(0), bits))?;
    fails(device.write_multiple_registers(any(0), words))?;
    fails(device.read_write_multiple_registers(any(0), words, any(0), any(&[0][..])))?;
    fails(device.custom(any(0x11), any(&[][..]), any(ReplyLength::Counted)))?;
    any((device.unit(), device.release()));
    Some(())
}
