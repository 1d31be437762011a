//! Address 0: writes that await no reply.

use modbus_rtu_core::protocol::{Custom, ReplyLength, WriteMultiple, WriteSingle};
use modbus_rtu_core::{ProtocolError, UnitId};

use crate::rig::{Exchange, device};

const ALL: UnitId = UnitId::BROADCAST;

fn broadcast(request: &str) -> Exchange {
    Exchange::with(ALL, request, "")
}

#[test]
fn every_write_can_be_broadcast() {
    let exchange = broadcast("05 00 AC FF 00");
    assert_eq!(exchange.command(WriteSingle::coil(ALL, 172, true)), Ok(()));
    assert_eq!(device!(exchange, write_single_coil(172, true)), Ok(()));

    let exchange = broadcast("06 00 01 00 03");
    assert_eq!(exchange.command(WriteSingle::register(ALL, 1, 3)), Ok(()));
    assert_eq!(device!(exchange, write_single_register(1, 3)), Ok(()));

    let exchange = broadcast("0F 00 13 00 02 01 02");
    let command = WriteMultiple::<1>::coils(ALL, 19, &[false, true]).unwrap();
    assert_eq!(exchange.command(command), Ok(()));
    assert_eq!(
        device!(exchange, write_multiple_coils(19, &[false, true])),
        Ok(())
    );

    let exchange = broadcast("10 00 01 00 01 02 00 0A");
    let command = WriteMultiple::<1>::registers(ALL, 1, &[10]).unwrap();
    assert_eq!(exchange.command(command), Ok(()));
    assert_eq!(
        device!(exchange, write_multiple_registers(1, &[10])),
        Ok(())
    );
}

#[test]
fn a_custom_broadcast_gives_no_data() {
    for length in [ReplyLength::Fixed(6), ReplyLength::Counted] {
        let command = Custom::<3>::new(ALL, 0x16, &[0, 4, 0, 0xF2, 0, 0x25], length).unwrap();
        let data = broadcast("16 00 04 00 F2 00 25").command(command);
        assert!(data.unwrap().is_empty());
    }
}

#[test]
fn a_read_is_refused_before_a_byte_is_sent() {
    let nothing = broadcast("");
    let outcomes = [
        device!(nothing, read_coils(0, &mut [false])),
        device!(nothing, read_discrete_inputs(0, &mut [false])),
        device!(nothing, read_holding_registers(0, &mut [0])),
        device!(nothing, read_input_registers(0, &mut [0])),
        device!(nothing, read_holding_array::<1>(0)).map(drop),
        device!(nothing, read_input_array::<1>(0)).map(drop),
        device!(nothing, read_write_multiple_registers(0, &mut [0], 0, &[0])),
    ];
    assert_eq!(outcomes, [Err(ProtocolError::BroadcastRead.into()); 7]);
}
