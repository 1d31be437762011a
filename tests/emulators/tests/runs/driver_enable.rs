//! The Pico's driver-enable pin, against characters that take their real time on the wire.

use std::ops::Range;
use std::time::Duration;

use fieldwire_emulators::Run;
use fieldwire_sim::Rule;

use crate::NO_REPLY;
use crate::bus::{ADC, Bus, DTPML, THERMOBLOCK};

const BIT: Duration = Duration::from_nanos(1_000_000_000 / 19_200);
const REQUEST_LEN: usize = 8;

/// When a request was on the wire, and when the pin was high for it.
#[derive(Debug)]
struct Window {
    request: Range<Duration>,
    high: Range<Duration>,
}

impl Window {
    /// A real UART may start up to a bit late. A device may answer within a character.
    fn is_right(&self) -> bool {
        let Range { start, end } = self.request;
        self.high.start <= start && (end + BIT..end + 10 * BIT).contains(&self.high.end)
    }
}

/// The first second of an image: every request's window, the log, and the rules that the
/// simulated line and devices saw broken.
fn first_second(image: &str) -> (Vec<Window>, Vec<String>, Vec<Rule>) {
    let (_bus, bench) = Bus::new();
    let mut run = Run::pico(image, bench);
    let messages = run.observe(Duration::from_secs(1));

    // A character starts when it is written or when the one before has ended.
    let requests = run.bench.uart_writes.chunks(REQUEST_LEN).map(|writes| {
        let after = |free: Duration, &written| free.max(written) + 10 * BIT;
        writes[0]..writes.iter().fold(Duration::ZERO, after)
    });
    let edges = run.bench.driver_enable.windows(2);
    let spans = edges.filter(|pair| pair[0].high && !pair[1].high);
    let windows: Vec<_> = (requests.zip(spans))
        .map(|(request, span)| Window {
            request,
            high: span[0].at..span[1].at,
        })
        .collect();
    assert!(windows.len() >= 4, "{windows:?}");

    let rules = run.bench.take_violations().into_iter().map(|v| v.rule);
    (windows, messages, rules.collect())
}

#[test]
fn is_high_for_the_whole_request_and_low_before_the_reply() {
    let (windows, messages, broken) = first_second("rs485_bus");
    for window @ Window { request, high } in &windows {
        assert!(window.is_right(), "{window:?}");
        let (lead, lag) = (request.start - high.start, high.end - request.end);
        println!("high from {lead:?} before the request to {lag:?} after it");
    }
    assert!(messages.len() >= 5);
    assert!(
        messages
            .iter()
            .all(|m| [DTPML, THERMOBLOCK, ADC].contains(&m.as_str()))
    );
    assert_eq!(broken, []);
}

/// `cargo xtask emulate` builds this image from the same source, less its `timed_hold` line.
#[test]
fn falls_too_early_without_the_timed_hold() {
    let (windows, messages, broken) = first_second("rs485_bus_untimed");
    for window @ Window { request, high } in &windows {
        assert!(!window.is_right(), "{window:?}");
        println!("low {:?} too early", request.end - high.end);
    }
    assert!(!messages.is_empty() && messages.iter().all(|m| m.ends_with(NO_REPLY)));
    assert!(broken.contains(&Rule::DriverEnable));
}
