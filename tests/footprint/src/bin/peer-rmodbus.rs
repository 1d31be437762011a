//! Two holding registers with rmodbus, which makes and checks frames.

#![no_std]
#![no_main]

use footprint::{answer, receive, send};
use heapless::Vec;
use rmodbus::ModbusProto;
use rmodbus::client::ModbusRequest;

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let mut request = ModbusRequest::new(address, ModbusProto::Rtu);
    let mut frame = Vec::<u8, 8>::new();
    request.generate_get_holdings(1200, 2, &mut frame).ok()?;
    send(&frame);

    let mut reply = [0; 9];
    receive(&mut reply);
    let mut registers = Vec::<u16, 2>::new();
    request.parse_u16(&reply, &mut registers).ok()?;
    registers.iter().for_each(|&register| answer(register));
    Some(())
}
