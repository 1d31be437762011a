//! The Cdaq1812 on its model.

use cdaq1812::{Address, BaudRate, Channel, Error, Format, ProtocolError, Reading};
use fieldwire_sim::serial::{self, PortError};
use fieldwire_sim::{Clock, Handle, Rule, devices};

use super::rig::{SimLine, config, sim_line, take_requests};
use super::shell::{Cdaq1812, Run};

/// Each is within half a millivolt of a count, so both formats give it exactly.
const MILLIVOLTS: [i32; 8] = [0, 1_000, 2_000, 3_000, 4_000, 5_000, 1, 3_300];

#[derive(Clone, Copy, Debug)]
enum Method {
    One,
    UpTo,
    Each,
}

struct Bench {
    clock: Clock,
    wire: serial::Line,
    model: Handle<devices::Cdaq1812>,
    adc: Cdaq1812<SimLine>,
}

impl Bench {
    /// A module in this format, and a driver that is not told.
    fn new(format: Format) -> Self {
        let clock = Clock::new();
        let wire = serial::Line::rs485(&clock, 9_600);
        let volts = MILLIVOLTS.map(|millivolts| f64::from(millivolts) / 1_000.0);
        let model = wire.attach(devices::Cdaq1812::new(1).measuring(volts));
        model.with(|m| m.bcd = format == Format::Bcd);
        let adc = Cdaq1812::new(sim_line(&clock, &wire, config(9_600)), Address::FACTORY);
        Self {
            clock,
            wire,
            model,
            adc,
        }
    }

    /// Reads by this method, and fails the test if that gives a wrong voltage.
    fn read(&mut self, method: Method) -> Result<(), Error<PortError>> {
        let Self { clock, adc, .. } = self;
        let (readings, expected) = match method {
            Method::One => (
                vec![clock.run(adc.read_channel(Channel::Ai8))?],
                &MILLIVOLTS[7..],
            ),
            Method::UpTo => (
                clock.run(adc.read_up_to(Channel::Ai6))?.to_vec(),
                &MILLIVOLTS[..6],
            ),
            Method::Each => (
                clock.run(adc.read_each_channel())?.to_vec(),
                &MILLIVOLTS[..],
            ),
        };
        assert_eq!(
            readings
                .into_iter()
                .map(Reading::millivolts)
                .collect::<Vec<_>>(),
            expected
        );
        Ok(())
    }
}

#[test]
fn a_module_of_unknown_format_is_read_and_left_as_it_is() {
    let needs_hex = Err(ProtocolError::NeedsHexFormat.into());
    for (format, up_to) in [(Format::Hex, Ok(())), (Format::Bcd, needs_hex)] {
        for (method, expected) in [
            (Method::One, Ok(())),
            (Method::UpTo, up_to),
            (Method::Each, Ok(())),
        ] {
            let mut bench = Bench::new(format);
            assert_eq!(bench.read(method), expected, "{method:?} in {format}");
            assert_eq!(bench.model.with(|m| m.eeprom_writes()), 0);
        }
    }
}

#[test]
fn a_format_changed_behind_the_drivers_back_is_an_error_that_says_so() {
    let wrong = |expected| Err(ProtocolError::WrongFormat { expected }.into());
    for (before, method, first, second) in [
        (Format::Hex, Method::One, wrong(Format::Hex), Ok(())),
        (Format::Hex, Method::Each, wrong(Format::Hex), Ok(())),
        (
            Format::Hex,
            Method::UpTo,
            wrong(Format::Hex),
            Err(ProtocolError::NeedsHexFormat.into()),
        ),
        (Format::Bcd, Method::One, wrong(Format::Bcd), Ok(())),
        (Format::Bcd, Method::Each, wrong(Format::Bcd), Ok(())),
        // This asks for the format before it gives up, so it never reads in the wrong one.
        (Format::Bcd, Method::UpTo, Ok(()), Ok(())),
    ] {
        let mut bench = Bench::new(before);
        assert_eq!(bench.read(Method::One), Ok(()));
        bench.model.with(|m| m.bcd = !m.bcd);
        assert_eq!(
            [bench.read(method), bench.read(method)],
            [first, second],
            "{method:?} from {before}"
        );
    }
}

#[test]
fn after_a_store_the_driver_reads_in_the_new_format_without_asking() {
    let mut bench = Bench::new(Format::Hex);
    for format in [Format::Bcd, Format::Hex] {
        assert_eq!(bench.clock.run(bench.adc.store_format(format)), Ok(()));
        assert_eq!(bench.model.with(|m| m.bcd), format == Format::Bcd);
        assert_eq!(bench.read(Method::One), Ok(()));
        assert_eq!(take_requests(&bench.wire).len(), 2);
    }
}

#[test]
fn a_format_that_was_stored_without_an_answer_is_not_misread() {
    let mut bench = Bench::new(Format::Hex);
    assert_eq!(bench.read(Method::One), Ok(()));
    bench.wire.spoil_next_reply(serial::ReplyFault::Drop);
    assert_eq!(
        bench.clock.run(bench.adc.store_format(Format::Bcd)),
        Err(Error::Timeout)
    );
    assert_eq!(bench.read(Method::One), Ok(()));
}

#[test]
fn firmware_before_2_0_is_read_channel_by_channel() {
    let mut bench = Bench::new(Format::Hex);
    bench.model.with(|m| m.has_all_read = false);
    assert_eq!(bench.read(Method::Each), Ok(()));

    bench.clock.tolerate(Rule::Undocumented);
    assert_eq!(bench.read(Method::UpTo), Err(Error::Timeout));
    assert_eq!(bench.read(Method::Each), Ok(()));
}

#[test]
fn the_address_and_every_rate_apply_after_a_power_cycle() {
    let address = Address::new(247).unwrap();
    for &rate in BaudRate::ALL {
        let mut bench = Bench::new(Format::Hex);
        let clock = bench.clock.clone();
        assert_eq!(clock.run(bench.adc.store_address(address)), Ok(()));
        // Long after the first write-enable has run out.
        clock.advance(std::time::Duration::from_secs(11));
        assert_eq!(clock.run(bench.adc.store_baud_rate(rate)), Ok(()));
        assert_eq!(bench.read(Method::One), Ok(()));

        bench.model.power_cycle();
        assert_eq!(bench.read(Method::One), Err(Error::Timeout));
        bench.wire.set_baud_rate(rate.bits_per_second());
        let line = sim_line(&clock, &bench.wire, config(rate.bits_per_second()));
        let read = clock
            .run(Cdaq1812::new(line, address).read_settings())
            .unwrap();
        assert_eq!(
            (read.address, read.baud_rate, read.write_enabled),
            (address, rate, false)
        );
    }
}
