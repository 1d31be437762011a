//! What the exchange promises to a protocol of the user's, beyond what the drivers' protocols need.

use fieldwire_serial::{Command, Error, Recogniser, Reply, Request, Verdict};
use fieldwire_tests::bench::{LATENCY, Setup};
use fieldwire_tests::dialogue::Dialogue;
use fieldwire_tests::host::FrontEnd;

/// Sends its bytes, and gives the reply of up to four that its recogniser finds.
struct Ask<'a>(&'a [u8], Recogniser);

impl Command for Ask<'_> {
    type Output = Vec<u8>;
    type Error = ();
    type Buffer = [u8; 4];

    fn buffer(&self) -> [u8; 4] {
        [0; 4]
    }

    fn request(&self) -> Request<'_> {
        Request::new(self.0, 4, self.1)
    }

    fn decode<E>(&self, reply: Reply<'_>) -> Result<Vec<u8>, Error<E, ()>> {
        Ok(reply.bytes().to_vec())
    }
}

/// The reply is `<`, up to two bytes and `>`, so only its end tells its length.
fn bracketed(_: &[u8], _: usize, received: &[u8]) -> Verdict {
    match (received, received.iter().position(|&byte| byte == b'>')) {
        ([b'<', ..], Some(last)) => Verdict::Complete(last + 1),
        ([b'<', ..], None) => Verdict::Incomplete,
        _ => Verdict::Mismatch,
    }
}

/// Gives its verdict on a reply of three bytes as soon as it sees the first.
fn announced(_: &[u8], _: usize, received: &[u8]) -> Verdict {
    match received {
        [b'C', ..] => Verdict::Complete(3),
        [b'P', ..] => Verdict::Provisional(3),
        [b'R', ..] => Verdict::Retry(3),
        _ => Verdict::Mismatch,
    }
}

/// Every text of `len` letters, each `a` or `b`.
fn texts(len: usize) -> impl Iterator<Item = Vec<u8>> {
    (0..1 << len).map(move |bits| (0..len).map(|at| b"ab"[bits >> at & 1]).collect())
}

/// One bench for each front end. Its dialogue is not used.
fn setup() -> Setup {
    Setup::new().only([Dialogue::modbus_read()])
}

#[test]
fn a_false_start_that_fills_the_buffer_gives_way_to_the_reply() {
    setup().each(|bench, _| {
        for false_start in [&b"<abc"[..], b"<abcdefgh", b"<abc<abc"] {
            let bytes = [false_start, b"<ok>"].concat();
            bench.line.inject_after_request(LATENCY, &bytes);
            let answer = bench.run(|host| host.execute(Ask(b"?", bracketed)));
            assert_eq!(answer.unwrap(), b"<ok>");
        }
    });
}

#[test]
fn a_verdict_counts_only_once_its_bytes_are_there() {
    setup().each(|bench, _| {
        for reply in [b"C12", b"P12", b"R12"] {
            for (len, expected) in [(2, Err(Error::Damaged)), (3, Ok(reply.to_vec()))] {
                bench.line.inject_after_request(LATENCY, &reply[..len]);
                let answer = bench.run(|host| host.execute(Ask(b"?", announced)));
                assert_eq!(answer, expected);
            }
        }
    });
}

#[test]
fn an_echo_is_found_exactly_where_a_plain_search_finds_it() {
    let setup = setup().config(|config| config.echo(true).timeout_ms(12).recovery_ms(0));
    setup.on(&[FrontEnd::Async]).each(|bench, _| {
        for request in texts(4) {
            for heard in texts(7) {
                let expected = match heard.windows(4).any(|window| window == request) {
                    true => Ok(b"<>".to_vec()),
                    false => Err(Error::MissingEcho),
                };
                let bytes = [&heard[..], b"<>"].concat();
                bench.line.inject_after_request(LATENCY, &bytes);
                let answer = bench.run(|host| host.execute(Ask(&request, bracketed)));
                assert_eq!(answer, expected);
            }
        }
    });
}
