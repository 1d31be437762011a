//! The specification's example of each function.

use modbus_rtu_core::UnitId;
use modbus_rtu_core::protocol::{
    ReadBits, ReadRegisters, ReadWriteRegisters, WriteMultiple, WriteSingle,
};

use crate::rig::{Exchange, UNIT, device};

/// Bits from the first address on.
fn bits(text: &str) -> Vec<bool> {
    text.chars()
        .filter(|&c| c != ' ')
        .map(|c| c == '1')
        .collect()
}

#[test]
fn read_coils() {
    let exchange = Exchange::new("01 00 13 00 13", "01 03 CD 6B 05");
    let expected = bits("10110011 11010110 101");
    let read = exchange
        .command(ReadBits::<2>::coils(UNIT, 19, 19).unwrap())
        .unwrap();
    assert_eq!(read.iter().collect::<Vec<_>>(), expected);
    assert_eq!(
        [17, 18, 19].map(|index| read.get(index)),
        [Some(false), Some(true), None]
    );

    let filled = device!(exchange, values = vec![false; 19], read_coils(19, values));
    assert_eq!(filled, (Ok(()), expected));
}

#[test]
fn read_discrete_inputs() {
    let exchange = Exchange::new("02 00 C4 00 16", "02 03 AC DB 35");
    let expected = bits("00110101 11011011 101011");
    let read = exchange.command(ReadBits::<2>::discrete_inputs(UNIT, 196, 22).unwrap());
    assert_eq!(read.unwrap().iter().collect::<Vec<_>>(), expected);

    let filled = device!(
        exchange,
        values = vec![true; 22],
        read_discrete_inputs(196, values)
    );
    assert_eq!(filled, (Ok(()), expected));
}

#[test]
fn the_padding_after_the_last_bit_is_ignored() {
    let read = |reply| {
        let command = ReadBits::<1>::coils(UNIT, 0, 3).unwrap();
        Exchange::new("01 00 00 00 03", reply)
            .command(command)
            .unwrap()
    };
    assert_eq!(read("01 01 05"), read("01 01 FD"));
    assert_ne!(read("01 01 05"), read("01 01 01"));
}

#[test]
fn read_holding_registers() {
    let exchange = Exchange::new("03 00 6B 00 03", "03 06 02 2B 00 00 00 64");
    let expected = [555, 0, 100];
    let exact = exchange.command(ReadRegisters::<3>::holding(UNIT, 107, 3).unwrap());
    assert_eq!(*exact.unwrap(), expected);
    let roomy = exchange.command(ReadRegisters::<10>::holding(UNIT, 107, 3).unwrap());
    assert_eq!(*roomy.unwrap(), expected);

    let filled = device!(
        exchange,
        values = [7; 3],
        read_holding_registers(107, values)
    );
    assert_eq!(filled, (Ok(()), expected));
    assert_eq!(device!(exchange, read_holding_array(107)), Ok(expected));
}

#[test]
fn read_input_registers() {
    let exchange = Exchange::new("04 00 08 00 01", "04 02 00 0A");
    let read = exchange.command(ReadRegisters::<1>::input(UNIT, 8, 1).unwrap());
    assert_eq!(*read.unwrap(), [10]);

    let filled = device!(exchange, values = [7], read_input_registers(8, values));
    assert_eq!(filled, (Ok(()), [10]));
    assert_eq!(device!(exchange, read_input_array(8)), Ok([10]));
}

#[test]
fn write_single_coil() {
    for (on, pdu) in [(true, "05 00 AC FF 00"), (false, "05 00 AC 00 00")] {
        let exchange = Exchange::new(pdu, pdu);
        assert_eq!(exchange.command(WriteSingle::coil(UNIT, 172, on)), Ok(()));
        assert_eq!(device!(exchange, write_single_coil(172, on)), Ok(()));
    }
}

#[test]
fn write_single_register() {
    let exchange = Exchange::new("06 00 01 00 03", "06 00 01 00 03");
    assert_eq!(exchange.command(WriteSingle::register(UNIT, 1, 3)), Ok(()));
    assert_eq!(device!(exchange, write_single_register(1, 3)), Ok(()));
}

#[test]
fn write_multiple_coils() {
    let exchange = Exchange::new("0F 00 13 00 0A 02 CD 01", "0F 00 13 00 0A");
    let coils = bits("10110011 10");
    let command = WriteMultiple::<1>::coils(UNIT, 19, &coils).unwrap();
    assert_eq!(exchange.command(command), Ok(()));
    assert_eq!(device!(exchange, write_multiple_coils(19, &coils)), Ok(()));
}

#[test]
fn coils_take_as_many_bytes_as_they_need() {
    for (count, data) in [
        (1, "01 01"),
        (8, "01 FF"),
        (9, "02 FF 01"),
        (17, "03 FF FF 01"),
    ] {
        let head = format!("0F 00 00 00 {count:02X}");
        let exchange = Exchange::new(&format!("{head} {data}"), &head);
        assert_eq!(
            device!(exchange, write_multiple_coils(0, &vec![true; count])),
            Ok(())
        );

        let exchange = Exchange::new(&format!("01 00 00 00 {count:02X}"), &format!("01 {data}"));
        let filled = device!(exchange, values = vec![false; count], read_coils(0, values));
        assert_eq!(filled, (Ok(()), vec![true; count]));
    }
}

#[test]
fn write_multiple_registers() {
    let exchange = Exchange::new("10 00 01 00 02 04 00 0A 01 02", "10 00 01 00 02");
    let values = [0x000A, 0x0102];
    let command = WriteMultiple::<2>::registers(UNIT, 1, &values).unwrap();
    assert_eq!(exchange.command(command), Ok(()));
    assert_eq!(
        device!(exchange, write_multiple_registers(1, &values)),
        Ok(())
    );
}

#[test]
fn read_write_multiple_registers() {
    let exchange = Exchange::new(
        "17 00 03 00 06 00 0E 00 03 06 00 FF 00 FF 00 FF",
        "17 0C 00 FE 0A CD 00 01 00 03 00 0D 00 FF",
    );
    let expected = [0x00FE, 0x0ACD, 0x0001, 0x0003, 0x000D, 0x00FF];
    let command = ReadWriteRegisters::<6, 3>::new(UNIT, 3, 6, 14, &[0xFF; 3]).unwrap();
    assert_eq!(*exchange.command(command).unwrap(), expected);

    let filled = device!(
        exchange,
        values = [0; 6],
        read_write_multiple_registers(3, values, 14, &[0xFF; 3])
    );
    assert_eq!(filled, (Ok(()), expected));
}

#[test]
fn the_lowest_highest_and_reserved_addresses_are_reached() {
    for unit in [
        UnitId::new(1),
        UnitId::new(247),
        UnitId::reserved(248),
        UnitId::reserved(255),
    ] {
        let exchange = Exchange::with(unit.unwrap(), "04 00 08 00 01", "04 02 00 0A");
        assert_eq!(device!(exchange, read_input_array(8)), Ok([10]));
    }
}
