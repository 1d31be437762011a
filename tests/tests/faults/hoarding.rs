//! A port that keeps an old reply to itself until it is written to, as embassy-rp's buffered UART
//! does after a line error.

use embedded_hal_nb::serial::{ErrorType, Read, Write};
use fieldwire_serial::{Character, Config, Line, Master, NbPort, nb};
use fieldwire_sim::devices::Thermometer485;
use fieldwire_sim::{Clock, serial};
use fieldwire_tests::frames::hex;
use fieldwire_tests::{ms, us};
use modbus_rtu_core::UnitId;
use modbus_rtu_core::protocol::ReadRegisters;

const CONFIG: Config = Config::new(19_200).timed_hold(Character::TenBits);

struct Hoarding {
    port: serial::Port,
    hoard: std::vec::IntoIter<u8>,
    written_to: bool,
}

impl ErrorType for Hoarding {
    type Error = <serial::Port as ErrorType>::Error;
}

impl Read for Hoarding {
    fn read(&mut self) -> nb::Result<u8, Self::Error> {
        let hoarded = self.written_to.then(|| self.hoard.next()).flatten();
        hoarded.map_or_else(|| Read::read(&mut self.port), Ok)
    }
}

impl Write for Hoarding {
    fn write(&mut self, byte: u8) -> nb::Result<(), Self::Error> {
        self.written_to = true;
        Write::write(&mut self.port, byte)
    }

    fn flush(&mut self) -> nb::Result<(), Self::Error> {
        Write::flush(&mut self.port)
    }
}

/// The sensor measures 99.0 °C, and the port hoards a reply of 36.5 °C.
fn bench(tx_fifo: u32) -> (Clock, Hoarding, ReadRegisters<2>) {
    let clock = Clock::new();
    let wire = serial::Line::uart(&clock, 19_200);
    wire.attach(Thermometer485::dtpml(1).measuring(99.0, 25.0));
    clock.advance(ms(200));
    let port = Hoarding {
        port: wire.port_with(serial::Quirks::new().tx_fifo(tx_fifo)),
        hoard: hex("01 03 04 01 6D 00 FA EA 51").into_iter(),
        written_to: false,
    };
    let read = ReadRegisters::holding(UnitId::new(1).unwrap(), 0x04B0, 2);
    (clock, port, read.unwrap())
}

#[test]
fn a_blocking_line_with_a_timed_hold_drops_what_comes_while_it_sends() {
    for tx_fifo in [1, 32] {
        let (clock, port, read) = bench(tx_fifo);
        let mut line = Line::new(NbPort::new(port), clock.delay(), CONFIG);
        assert_eq!(*line.execute(&read).unwrap(), [990, 250]);
    }
}

#[test]
fn a_polled_line_drops_what_comes_before_the_port_has_taken_the_request() {
    let (clock, port, read) = bench(1);
    let mut line = nb::Line::new(port, CONFIG);
    let mut pending = line.start(read);
    let registers = ::nb::block!({
        clock.advance(us(100));
        line.poll(&mut pending, clock.now_us())
    });
    assert_eq!(*registers.unwrap(), [990, 250]);
}
