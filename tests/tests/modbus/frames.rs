//! Frames without I/O, as DMA and other stacks use them.

use fieldwire_serial::Command;
use fieldwire_tests::dialogue::{Dialogue, UNIT};
use fieldwire_tests::frames::{hex, modbus};
use modbus_rtu_core::protocol::{ReadBits, ReadRegisters, WriteMultiple, WriteSingle};
use modbus_rtu_core::{Error, Exception, ProtocolError, frame};

use crate::rig::{Outcome, plain};

fn parse(received: &[u8]) -> Outcome<Vec<u16>> {
    let read = ReadRegisters::<2>::holding(UNIT, 0x04B0, 2).unwrap();
    plain(read.parse(received)).map(|registers| registers.to_vec())
}

/// The worked example of *MODBUS over Serial Line* V1.02.
#[test]
fn the_crc_goes_low_byte_first() {
    let mut bytes = [0x02, 0x07, 0, 0];
    frame::seal(&mut bytes);
    assert_eq!(bytes, [0x02, 0x07, 0x41, 0x12]);
    assert_eq!(modbus(2, &[7]), bytes);

    let mut too_short = [0x55];
    frame::seal(&mut too_short);
    assert_eq!(too_short, [0x55]);
}

#[test]
fn the_reply_is_found_among_glitches_false_starts_and_foreign_frames() {
    let d = Dialogue::modbus_read();
    let starts = (0..d.reply.len()).map(|len| d.reply[..len].to_vec());
    for before in starts.chain(d.foreign.clone()).chain([hex("00 FF")]) {
        for after in [&[][..], &[0x00], &d.stale] {
            assert_eq!(
                parse(&[&before, &d.reply[..], after].concat()),
                Ok(vec![365, 250])
            );
        }
    }
}

#[test]
fn silence_damage_echo_and_refusal_are_told_apart() {
    let d = Dialogue::modbus_read();
    assert_eq!(parse(&[]), Err(Error::Timeout));
    assert_eq!(parse(&[0x00, 0xFF]), Err(Error::Timeout));
    for len in 1..d.reply.len() {
        assert_eq!(parse(&d.reply[..len]), Err(Error::Damaged));
    }
    for (before, after) in [("", ""), ("", "00"), ("00", "00"), ("01", "00")] {
        let echo = [hex(before), d.request.clone(), hex(after)].concat();
        assert_eq!(parse(&echo), Err(Error::UnexpectedEcho));
    }
    let refusal = ProtocolError::Exception(Exception::ILLEGAL_DATA_ADDRESS);
    assert_eq!(parse(&hex("00 01 83 02 C0 F1 00")), Err(refusal.into()));
}

#[test]
fn a_buffer_is_as_long_as_its_commands_reply() {
    fn lengths(command: impl Command) -> (usize, usize) {
        (
            command.request().reply_len(),
            command.buffer().as_mut().len(),
        )
    }
    assert_eq!(
        lengths(ReadRegisters::<2>::holding(UNIT, 0, 2).unwrap()),
        (9, 9)
    );
    assert_eq!(
        lengths(ReadRegisters::<125>::input(UNIT, 0, 125).unwrap()),
        (255, 255)
    );
    assert_eq!(lengths(ReadBits::<1>::coils(UNIT, 0, 16).unwrap()), (7, 7));
    assert_eq!(lengths(WriteSingle::coil(UNIT, 0, true)), (8, 8));
    assert_eq!(
        lengths(WriteMultiple::<123>::registers(UNIT, 0, &[0]).unwrap()),
        (8, 8)
    );
}

#[test]
fn each_error_names_its_cause() {
    for (error, word) in [
        (Error::Timeout, "deadline"),
        (Error::Damaged, "damaged"),
        (Error::UnexpectedEcho, "not declared"),
        (Error::MissingEcho, "is declared"),
        (Error::Busy, "never fell silent"),
        (Error::Stalled, "did not take"),
        (Error::DriverEnable, "driver-enable"),
        (Error::InUse, "another exchange"),
        (Error::Ended, "already ended"),
        (Error::BufferTooSmall, "too small"),
        (Error::Port("overrun"), "overrun"),
    ] {
        assert!(error.to_string().contains(word), "{error}");
    }
}
