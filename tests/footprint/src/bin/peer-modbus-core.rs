//! Two holding registers with modbus-core, which makes and checks frames.

#![no_std]
#![no_main]

use footprint::{answer, receive, send};
use modbus_core::rtu::{Header, RequestAdu, client};
use modbus_core::{Request, RequestPdu, Response};

footprint::entry!(job);

fn job(address: u8) -> Option<()> {
    let request = RequestAdu {
        hdr: Header { slave: address },
        pdu: RequestPdu(Request::ReadHoldingRegisters(1200, 2)),
    };
    let mut frame = [0; 8];
    client::encode_request(request, &mut frame).ok()?;
    send(&frame);

    let mut reply = [0; 9];
    receive(&mut reply);
    let reply = client::decode_response(&reply).ok()??;
    match reply.pdu.0 {
        Ok(Response::ReadHoldingRegisters(registers)) if reply.hdr.slave == address => {
            answer(registers.get(0)?);
            answer(registers.get(1)?);
            Some(())
        }
        _ => None,
    }
}
