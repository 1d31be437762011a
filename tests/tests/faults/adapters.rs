//! `NbPort` and `Split`. Every scenario also runs through `NbPort`, as one of the front ends.

use embedded_hal_mock::eh1::serial::{Mock, Transaction};
use embedded_hal_nb::serial::ErrorKind;
use embedded_io::{Error as _, Read, ReadReady, Write};
use fieldwire_serial::{Config, Error, NbError, NbPort, NoPin, Split, SplitError};
use fieldwire_sim::serial::{Line, PortError, PortFault};
use fieldwire_sim::{Clock, devices::ThermoBlockUart};
use fieldwire_tests::bench::BAUD_RATE;
use fieldwire_tests::host::{FrontEnd, Host};
use fieldwire_tests::ms;
use thermoblock::protocol::uart::ReadEmissivity;

#[test]
fn split_halves_work_on_every_front_end_and_say_which_failed() {
    let failure = PortError::Other;
    for front_end in FrontEnd::ALL {
        let clock = Clock::new();
        let line = Line::uart(&clock, BAUD_RATE);
        line.attach(ThermoBlockUart::new());
        clock.advance(ms(200));
        let hardware = (Split::new(line.port(), line.port()), NoPin);
        let config = Config::new(BAUD_RATE).timeout_ms(20);
        let mut host = Host::new(front_end, &clock, hardware, BAUD_RATE, config);
        for (fault, error) in [
            (PortFault::Read(failure), SplitError::Read(failure)),
            (PortFault::Write(failure), SplitError::Write(failure)),
            (PortFault::Flush(failure), SplitError::Write(failure)),
        ] {
            line.fail_forever(fault, 0);
            assert_eq!(host.execute(ReadEmissivity), Err(Error::Port(error)));
            line.clear_faults();
            assert_eq!(host.execute(ReadEmissivity).unwrap().percent(), 97);
        }
    }
}

#[test]
fn split_gives_back_its_halves_and_keeps_their_errors() {
    assert_eq!(Split::new('r', "w").release(), ('r', "w"));

    type Both = SplitError<embedded_io::ErrorKind, embedded_io::ErrorKind>;
    let kind = embedded_io::ErrorKind::TimedOut;
    for (error, text) in [
        (Both::Read(kind), "receiving"),
        (Both::Write(kind), "sending"),
    ] {
        assert_eq!(error.kind(), kind);
        assert_eq!(error.to_string(), format!("{text} failed: TimedOut"));
    }
}

#[test]
fn nb_port_keeps_the_byte_or_the_error_that_made_it_ready() {
    let mut port = NbPort::new(Mock::new(&[
        Transaction::read_error(nb::Error::WouldBlock),
        Transaction::read(0x2A),
        Transaction::read_error(nb::Error::Other(ErrorKind::Parity)),
        Transaction::read_error(nb::Error::WouldBlock),
        Transaction::read(0x2B),
    ]));
    let mut byte = [0];
    assert_eq!(port.read_ready(), Ok(false));
    assert_eq!((port.read_ready(), port.read_ready()), (Ok(true), Ok(true)));
    assert_eq!(port.read(&mut []), Ok(0));
    assert_eq!((port.read(&mut byte), byte), (Ok(1), [0x2A]));

    assert_eq!(port.read_ready(), Ok(true));
    assert_eq!(port.read(&mut byte), Err(NbError(ErrorKind::Parity)));
    assert_eq!((port.read(&mut byte), byte), (Ok(1), [0x2B]));
    port.release().done();
}

#[test]
fn nb_port_writes_and_flushes_in_order() {
    let mut port = NbPort::new(Mock::new(&[
        Transaction::write_many([1, 2]),
        Transaction::flush(),
        Transaction::write_error(3, nb::Error::Other(ErrorKind::Other)),
    ]));
    assert_eq!(port.write(&[]), Ok(0));
    assert_eq!(port.write_all(&[1, 2]), Ok(()));
    assert_eq!(port.flush(), Ok(()));
    assert_eq!(port.write(&[3]), Err(NbError(ErrorKind::Other)));
    port.release().done();
}

#[test]
fn nb_errors_keep_their_kind_and_name() {
    for kind in [ErrorKind::FrameFormat, ErrorKind::Noise, ErrorKind::Parity] {
        assert_eq!(NbError(kind).kind(), embedded_io::ErrorKind::InvalidData);
    }
    assert_eq!(
        NbError(ErrorKind::Overrun).kind(),
        embedded_io::ErrorKind::Other
    );
    assert_eq!(NbError(ErrorKind::Overrun).to_string(), "Overrun");
}
