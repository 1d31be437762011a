//! A user's own protocol, written carelessly or run through `dyn`.

use fieldwire_serial::{Config, Error, Line, Master, NoPin, Request, Verdict};
use fieldwire_sim::serial::{self, Port};
use fieldwire_sim::{Clock, Delay};
use fieldwire_tests::ms;

fn line() -> (serial::Line, Line<Port, Delay, NoPin>) {
    let clock = Clock::new();
    let wire = serial::Line::uart(&clock, 19_200);
    let config = Config::new(19_200).timeout_ms(20);
    let line = Line::new(wire.port(), clock.delay(), config);
    (wire, line)
}

/// Names the length as soon as it sees the first byte.
fn hasty(_: &[u8], len: usize, received: &[u8]) -> Verdict {
    match received {
        [b'!', ..] => Verdict::Complete(len),
        _ => Verdict::Mismatch,
    }
}

#[test]
fn a_reply_is_never_longer_than_what_was_received() {
    let (wire, mut line) = line();
    let (master, request): (&mut dyn Master<PortError = _>, _) =
        (&mut line, Request::new(b"?", 3, hasty));
    let mut buffer = [0; 3];

    wire.inject_after_request(ms(1), b"!ab");
    assert_eq!(
        master.transact(&request, &mut buffer).unwrap().bytes(),
        b"!ab"
    );
    wire.inject_after_request(ms(1), b"!c");
    assert_eq!(master.transact(&request, &mut buffer), Err(Error::Damaged));
}

#[test]
fn a_buffer_that_is_too_small_is_refused_before_sending() {
    let (wire, mut line) = line();
    let request = Request::new(b"?", 3, hasty);
    assert_eq!(
        line.transact(&request, &mut [0; 2]),
        Err(Error::BufferTooSmall)
    );
    assert!(wire.take_log().is_empty());
}

#[test]
fn a_request_without_bytes_has_no_echo() {
    let (_, mut line) = line();
    let request = Request::new(b"", 3, hasty);
    assert_eq!(line.transact(&request, &mut [0; 3]), Err(Error::Timeout));
}
