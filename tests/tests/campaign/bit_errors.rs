//! Every one- and two-bit error in each reply that has a CRC or a PEC.

use fieldwire_serial::Error;
use fieldwire_tests::frames::flipped;
use fieldwire_tests::oracle::words::{REGISTERS, smbus_answer};
use fieldwire_tests::oracle::{Decoder, Shape, catalogue};
use thermoblock::I2cError;

/// `frame` with each bit inverted, and with each pair of bits.
fn with_errors(frame: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..8 * frame.len()).flat_map(|first| {
        let once = flipped(frame, first);
        let twice: Vec<_> = (0..first).map(|second| flipped(&once, second)).collect();
        twice.into_iter().chain([once])
    })
}

/// Returns how many damaged frames were tried.
fn assert_all_rejected(decoder: &Decoder, frame: &[u8]) -> usize {
    for outcome in decoder.decode(frame) {
        assert!(
            matches!(outcome, Ok(_) | Err(Error::Protocol(_))),
            "{decoder:?}: {outcome:?}"
        );
    }
    let rejected = |damaged: &Vec<u8>| {
        for outcome in decoder.decode(damaged) {
            // Two bits can turn a reply into the start of its request.
            let named = matches!(outcome, Err(Error::Damaged | Error::UnexpectedEcho));
            assert!(named, "{decoder:?}: {outcome:?} from {damaged:02X?}");
        }
    };
    with_errors(frame).inspect(rejected).count()
}

#[test]
fn no_modbus_reply_or_exception_survives() {
    let mut tried = 0;
    for decoder in catalogue::all() {
        let has_crc = !matches!(decoder.shape, Shape::ThermoBlock(_) | Shape::Rgb(..));
        // The longest reply has two million errors of its own.
        if has_crc && (decoder.example.len() < 100 || crate::soak_calls().is_some()) {
            tried += assert_all_rejected(&decoder, &decoder.shape.seal(&decoder.example));
            tried += assert_all_rejected(&decoder, &decoder.shape.refusal(2));
        }
    }
    println!("{tried} damaged Modbus replies were rejected");
}

/// The short reply has half a CRC, and a glitch after it can look like a damaged other half.
#[test]
fn no_reply_to_an_id_change_survives_at_either_length() {
    let mut tried = 0;
    for id in (1..=200).step_by(if crate::soak_calls().is_some() { 1 } else { 8 }) {
        let decoder = catalogue::id_change(id);
        let reply = decoder.shape.seal(&[]);
        tried += assert_all_rejected(&decoder, &reply) + assert_all_rejected(&decoder, &reply[..7]);
    }
    println!("{tried} damaged replies to an ID change were rejected");
}

#[test]
fn no_smbus_answer_survives_at_any_address() {
    let mut tried = 0;
    for address in 0..=127 {
        for ((register, command), word) in REGISTERS.into_iter().zip([0x3365, 0x3B99, 0xF850, 0x3A])
        {
            let answer = smbus_answer(address, command, word);
            assert_eq!(register.word::<()>(address, answer), Ok(word));
            for damaged in with_errors(&answer) {
                let outcome = register.word::<()>(address, damaged.try_into().unwrap());
                assert_eq!(outcome, Err(I2cError::Damaged));
                tried += 1;
            }
        }
    }
    println!("{tried} damaged SMBus answers were rejected");
}

/// A sum can miss two errors, but never one.
#[test]
fn no_reply_with_a_sum_survives_one_bit_error() {
    for decoder in catalogue::all() {
        if matches!(decoder.shape, Shape::ThermoBlock(_) | Shape::Rgb(..)) {
            let reply = decoder.shape.seal(&decoder.example);
            for bit in 0..8 * reply.len() {
                let outcomes = decoder.decode(&flipped(&reply, bit));
                assert_eq!(
                    outcomes,
                    [const { Err(Error::Damaged) }; 3],
                    "{decoder:?}, bit {bit}"
                );
            }
        }
    }
}
