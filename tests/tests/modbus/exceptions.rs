//! A device's refusals, and replies that are intact but not the one asked for.

use modbus_rtu_core::protocol::{ReadBits, ReplyLength};
use modbus_rtu_core::{Error, Exception, ProtocolError};

use crate::rig::{Exchange, Outcome, UNIT, device};

fn refused<T>(exception: Exception) -> Outcome<T> {
    Err(ProtocolError::Exception(exception).into())
}

#[test]
fn the_specifications_example() {
    let exchange = Exchange::new("01 04 A1 00 01", "81 02");
    let outcome = exchange.command(ReadBits::<1>::coils(UNIT, 1185, 1).unwrap());
    assert_eq!(outcome, refused(Exception::ILLEGAL_DATA_ADDRESS));
}

#[test]
fn every_function_can_be_refused_and_leaves_its_slice_alone() {
    let busy = |request: &str| {
        let function = u8::from_str_radix(&request[..2], 16).unwrap();
        Exchange::new(request, &format!("{:02X} 06", function | 0x80))
    };
    let expected = refused(Exception::DEVICE_BUSY);
    let bits = [
        device!(busy("01 00 00 00 01"), bits = [true], read_coils(0, bits)),
        device!(
            busy("02 00 00 00 01"),
            bits = [true],
            read_discrete_inputs(0, bits)
        ),
    ];
    assert_eq!(bits, [(expected, [true]); 2]);

    let both = busy("17 00 00 00 01 00 00 00 01 02 00 00");
    let words = [
        device!(
            busy("03 00 00 00 01"),
            words = [7],
            read_holding_registers(0, words)
        ),
        device!(
            busy("04 00 00 00 01"),
            words = [7],
            read_input_registers(0, words)
        ),
        device!(
            both,
            words = [7],
            read_write_multiple_registers(0, words, 0, &[0])
        ),
    ];
    assert_eq!(words, [(expected, [7]); 3]);

    let others = [
        device!(busy("05 00 00 00 00"), write_single_coil(0, false)),
        device!(busy("06 00 00 00 00"), write_single_register(0, 0)),
        device!(
            busy("0F 00 00 00 01 01 01"),
            write_multiple_coils(0, &[true])
        ),
        device!(
            busy("10 00 00 00 01 02 00 00"),
            write_multiple_registers(0, &[0])
        ),
        device!(busy("41"), custom(0x41, &[], ReplyLength::Fixed(0))).map(drop),
        device!(busy("41"), custom(0x41, &[], ReplyLength::Counted)).map(drop),
    ];
    assert_eq!(others, [expected; 6]);
}

#[test]
fn each_code_has_its_name() {
    let codes = [
        (0x01, Exception::ILLEGAL_FUNCTION, "illegal function"),
        (
            0x02,
            Exception::ILLEGAL_DATA_ADDRESS,
            "illegal data address",
        ),
        (0x03, Exception::ILLEGAL_DATA_VALUE, "illegal data value"),
        (0x04, Exception::DEVICE_FAILURE, "device failure"),
        (0x05, Exception::ACKNOWLEDGE, "acknowledged"),
        (0x06, Exception::DEVICE_BUSY, "device busy"),
        (0x08, Exception::MEMORY_PARITY_ERROR, "memory parity error"),
        (
            0x0A,
            Exception::GATEWAY_PATH_UNAVAILABLE,
            "path unavailable",
        ),
        (0x0B, Exception::GATEWAY_TARGET_SILENT, "did not answer"),
        (0x63, Exception::from_code(0x63), "not a standard code"),
    ];
    for (code, exception, name) in codes {
        let exchange = Exchange::new("04 00 08 00 01", &format!("84 {code:02X}"));
        let outcome = device!(exchange, read_input_array::<1>(8));
        assert_eq!(outcome, refused(exception));
        assert_eq!(exception.code(), code);
        let text = outcome.unwrap_err().to_string();
        assert!(
            text.contains(&format!("exception {code} ")) && text.contains(name),
            "{text}"
        );
    }
}

#[test]
fn a_wrong_byte_count_is_damaged_and_leaves_the_slice_alone() {
    for reply in [
        "03 02 00 01",
        "03 05 00 01 00 02",
        "03 03 00 01 00 02",
        "03 00",
    ] {
        let exchange = Exchange::new("03 00 00 00 02", reply);
        let outcome = device!(exchange, values = [7; 2], read_holding_registers(0, values));
        assert_eq!(outcome, (Err(Error::Damaged), [7; 2]));
    }
    for reply in ["01 01 FF", "01 03 FF 01 00"] {
        let exchange = Exchange::new("01 00 00 00 09", reply);
        let outcome = device!(exchange, values = [false; 9], read_coils(0, values));
        assert_eq!(outcome, (Err(Error::Damaged), [false; 9]));
    }
}
