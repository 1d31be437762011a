//! The most that each function carries, and the refusal of more before a byte is sent.

use modbus_rtu_core::protocol::{ReadBits, ReadRegisters, ReadWriteRegisters, WriteMultiple};
use modbus_rtu_core::{ProtocolError, UnitId};

use crate::rig::{Exchange, Outcome, UNIT, device};

/// Calls a method with `count` items from `address`, expecting that nothing is sent.
type Refused = fn(address: u16, count: usize) -> Outcome<()>;

fn nothing() -> Exchange {
    Exchange::new("", "")
}

/// Each range that a method takes, with its limit.
const RANGES: [(u16, Refused); 8] = [
    (2_000, |at, n| {
        device!(nothing(), read_coils(at, &mut vec![false; n]))
    }),
    (2_000, |at, n| {
        device!(nothing(), read_discrete_inputs(at, &mut vec![false; n]))
    }),
    (125, |at, n| {
        device!(nothing(), read_holding_registers(at, &mut vec![0; n]))
    }),
    (125, |at, n| {
        device!(nothing(), read_input_registers(at, &mut vec![0; n]))
    }),
    (1_968, |at, n| {
        device!(nothing(), write_multiple_coils(at, &vec![false; n]))
    }),
    (123, |at, n| {
        device!(nothing(), write_multiple_registers(at, &vec![0; n]))
    }),
    (125, |at, n| {
        device!(
            nothing(),
            read_write_multiple_registers(at, &mut vec![0; n], 0, &[0])
        )
    }),
    (121, |at, n| {
        device!(
            nothing(),
            read_write_multiple_registers(0, &mut [0], at, &vec![0; n])
        )
    }),
];

#[test]
fn no_items_or_too_many_are_refused() {
    for (max, call) in RANGES {
        for count in [0, usize::from(max) + 1, 65_536, 65_537] {
            assert_eq!(call(0, count), Err(ProtocolError::Quantity { max }.into()));
        }
    }
    let refused = Err(ProtocolError::Quantity { max: 125 }.into());
    assert_eq!(
        device!(nothing(), read_holding_array::<126>(0)).map(drop),
        refused
    );
    assert_eq!(
        device!(nothing(), read_input_array::<126>(0)).map(drop),
        refused
    );
    assert!(device!(nothing(), read_input_array::<0>(0)).is_err());
}

#[test]
fn a_range_may_end_at_the_last_address_but_not_pass_it() {
    for (max, call) in RANGES {
        for (address, count) in [(0xFFFF, 2), (0xFFFF - max + 2, max.into())] {
            assert_eq!(
                call(address, count),
                Err(ProtocolError::AddressOverflow.into())
            );
        }
    }
    let exchange = Exchange::new("03 FF FE 00 02", "03 04 00 01 00 02");
    assert_eq!(device!(exchange, read_holding_array(0xFFFE)), Ok([1, 2]));
}

#[test]
fn the_longest_reads() {
    let data = " FF".repeat(250);
    let exchange = Exchange::new("01 00 00 07 D0", &format!("01 FA{data}"));
    let filled = device!(exchange, values = [false; 2_000], read_coils(0, values));
    assert_eq!(filled, (Ok(()), [true; 2_000]));

    let exchange = Exchange::new("04 00 00 00 7D", &format!("04 FA{data}"));
    let filled = device!(exchange, values = [0; 125], read_input_registers(0, values));
    assert_eq!(filled, (Ok(()), [0xFFFF; 125]));
}

#[test]
fn the_longest_writes() {
    let data = " FF".repeat(246);
    let exchange = Exchange::new(&format!("0F 00 00 07 B0 F6{data}"), "0F 00 00 07 B0");
    assert_eq!(
        device!(exchange, write_multiple_coils(0, &[true; 1_968])),
        Ok(())
    );

    let exchange = Exchange::new(&format!("10 00 00 00 7B F6{data}"), "10 00 00 00 7B");
    assert_eq!(
        device!(exchange, write_multiple_registers(0, &[0xFFFF; 123])),
        Ok(())
    );

    let exchange = Exchange::new(
        &format!("17 00 01 00 7D 00 02 00 79 F2{}", " 12 34".repeat(121)),
        &format!("17 FA{}", " 56 78".repeat(125)),
    );
    let filled = device!(
        exchange,
        values = [0; 125],
        read_write_multiple_registers(1, values, 2, &[0x1234; 121])
    );
    assert_eq!(filled, (Ok(()), [0x5678; 125]));
}

#[test]
fn a_command_holds_no_more_than_its_capacity_or_the_protocol_allows() {
    let refusals = [
        (16, ReadBits::<1>::coils(UNIT, 0, 17).err()),
        (2_000, ReadBits::<200>::coils(UNIT, 0, 2_001).err()),
        (2, ReadRegisters::<2>::holding(UNIT, 0, 3).err()),
        (125, ReadRegisters::<200>::input(UNIT, 0, 126).err()),
        (16, WriteMultiple::<1>::coils(UNIT, 0, &[true; 17]).err()),
        (
            1_968,
            WriteMultiple::<200>::coils(UNIT, 0, &[true; 1_969]).err(),
        ),
        (2, WriteMultiple::<2>::registers(UNIT, 0, &[0; 3]).err()),
        (
            123,
            WriteMultiple::<200>::registers(UNIT, 0, &[0; 124]).err(),
        ),
        (
            2,
            ReadWriteRegisters::<2, 3>::new(UNIT, 0, 3, 0, &[0]).err(),
        ),
        (
            3,
            ReadWriteRegisters::<2, 3>::new(UNIT, 0, 1, 0, &[0; 4]).err(),
        ),
        (
            125,
            ReadWriteRegisters::<200, 200>::new(UNIT, 0, 126, 0, &[0]).err(),
        ),
        (
            121,
            ReadWriteRegisters::<200, 200>::new(UNIT, 0, 1, 0, &[0; 122]).err(),
        ),
    ];
    for (max, refusal) in refusals {
        assert_eq!(refusal, Some(ProtocolError::Quantity { max }));
    }
}

#[test]
fn addresses_are_1_to_247_unless_the_reserved_ones_are_asked_for() {
    for id in 0..=255 {
        assert_eq!(
            UnitId::new(id).map(UnitId::get),
            (1..=247).contains(&id).then_some(id)
        );
        assert_eq!(
            UnitId::reserved(id).map(UnitId::get),
            (id >= 248).then_some(id)
        );
    }
    assert_eq!(UNIT.to_string(), "17");
}

#[test]
fn a_refused_argument_is_explained() {
    for (error, text) in [
        (ProtocolError::Quantity { max: 125 }, "from 1 to 125"),
        (ProtocolError::AddressOverflow, "65535"),
        (ProtocolError::BroadcastRead, "broadcast"),
        (ProtocolError::FunctionCode, "from 1 to 127"),
    ] {
        assert!(error.to_string().contains(text), "{error}");
    }
}
