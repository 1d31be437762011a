//! Two holding registers with modbus-rtu-core's frames alone.

#![no_std]
#![no_main]

use footprint::{answer, receive, send};
use modbus_rtu_core::Exception;
use modbus_rtu_core::frame::{Short, registers};

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let frame = Short::read_holding_registers(address, 1200, 2);
    let request = frame.read_request();
    send(request.bytes());

    let mut received = [0; 9];
    receive(&mut received);
    let reply = request.find_reply::<()>(&received).ok()?;
    let [first, second] = registers::<2, (), Exception>(reply).ok()?;
    answer(first);
    answer(second);
    Some(())
}
