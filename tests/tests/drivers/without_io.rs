//! The commands on their own, as a DMA or superloop user has them.

use cdaq1812::protocol::{ReadChannel, StoreSetting};
use cdaq1812::{Address, Channel, Format};
use dtpml::protocol::spi::Transfer;
use dtpml::serial::{Command, Error};
use dtpml::{Emissivity, SensorId};
use rgb_ctrl::protocol::{ReadStatus, WriteSetting};
use rgb_ctrl::{Limit, Orp, ProtocolError};

use crate::frames::{hex, modbus, summed};

/// What `command` makes of `reply` behind a stray byte, if it sends `request`.
fn exchange<C: Command<Error: std::fmt::Debug>>(
    command: C,
    request: &[u8],
    reply: &[u8],
) -> C::Output {
    assert_eq!(command.request().bytes(), request);
    assert!(command.parse(&reply[..reply.len() - 1]).is_err());
    command.parse(&[&[0xFF], reply].concat()).unwrap()
}

#[test]
fn a_command_gives_its_request_and_parses_its_reply() {
    let request = hex("01 03 04 B0 00 02 C4 DC");
    let command = dtpml::protocol::rs485::ReadTemperatures::new(SensorId::FACTORY);
    let read = exchange(command, &request, &hex("01 03 04 01 6D 00 FA EA 51"));
    assert_eq!(read.to_string(), "object 36.50 °C, sensor 25.00 °C");

    let command = thermoblock::protocol::uart::ReadTemperatures;
    let read = exchange(
        command,
        &hex("11 03 01 98"),
        &hex("16 04 F8 2B 27 11 75 9C"),
    );
    assert_eq!(read.to_string(), "object -20.05 °C, sensor 100.01 °C");

    let command = ReadChannel::new(Address::FACTORY, Channel::Ai2, Format::Hex);
    let read = exchange(
        command,
        &modbus("01 04 0173 0001"),
        &modbus("01 04 02 0FFF"),
    );
    assert_eq!(read.to_string(), "5.000 V");
}

#[test]
fn a_write_that_gets_an_exception_has_failed() {
    use dtpml::protocol::rs485::{StoreEmissivity, StoreIdOnEverySensor, SwitchLaserOn};

    let (id, exception) = (SensorId::FACTORY, dtpml::Exception::from_code(4));
    let (refusal, refused) = (modbus("01 86 04"), Err(Error::Protocol(exception.into())));
    assert_eq!(
        StoreEmissivity::new(id, Emissivity::MAX).parse(&refusal),
        refused
    );
    assert_eq!(SwitchLaserOn::new(id).parse(&refusal), refused);
    assert_eq!(
        StoreIdOnEverySensor::new(id).parse(&modbus("FF 86 04")),
        refused
    );
    assert_eq!(
        StoreSetting::format(Address::FACTORY, Format::Bcd).parse(&refusal),
        Err(Error::Protocol(exception.into()))
    );
}

#[test]
fn the_reply_to_another_command_is_no_voltage() {
    let [count, digits] = [Format::Hex, Format::Bcd]
        .map(|format| ReadChannel::new(Address::FACTORY, Channel::Ai1, format));
    for (asked, answer, other) in [
        (count, "01 04 02 2B04", digits),
        (digits, "01 04 06 2B00 0400 0103", count),
    ] {
        let answer = modbus(answer);
        let reply = asked.request().find_reply::<()>(&answer).unwrap();
        assert_eq!(other.decode::<()>(reply), Err(Error::Damaged));
    }
}

#[test]
fn an_spi_transfer_gives_its_bytes_and_its_timing() {
    let store = Transfer::store_emissivity(Emissivity::FACTORY);
    assert_eq!(
        (store.bytes(), store.gap_us(), store.rest_us()),
        ([0xA3, 0x22, 97], 35, 500_000)
    );
}

#[test]
fn no_command_can_be_made_of_limits_that_are_out_of_order() {
    let zeros = summed(&format!("06 00 00 01 37 {} 00 03", "00".repeat(55)));
    let mut limits = exchange(ReadStatus, &hex("05 00 00 01 01 00 00 03 0A"), &zeros).limits;
    limits.orp.set = Orp::from_millivolts(1);

    let refused = Err(ProtocolError::OutOfOrder(Limit::Orp));
    assert_eq!(WriteSetting::limits_december_2021(&limits), refused);
    assert_eq!(
        WriteSetting::limits_august_2021(&limits, limits.gravity.set),
        refused
    );
}
