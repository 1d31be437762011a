//! Every command that decodes a reply on a serial line. All go to address 1.

use cdaq1812::{Address, Channel, Format, protocol as cdaq};
use dtpml::{Emissivity, SensorId, protocol::rs485 as dtpml_rs485};
use modbus_rtu_core::protocol::{
    Custom, ReadBits, ReadRegisters, ReadWriteRegisters, ReplyLength, WriteMultiple, WriteSingle,
};
use rgb_ctrl::protocol::{ReadSensorData, ReadStatus, WriteSetting};
use thermoblock::protocol::{rs485 as thermoblock_rs485, uart};

use super::{AnyCommand, Decoder, Shape, meaning};
use crate::dialogue::UNIT;
use crate::frames::hex;

/// The emissivity that the stores here write.
pub const STORED_EMISSIVITY: Emissivity = Emissivity::from_percent(95).unwrap();
/// The brightness that the write here sets.
pub const WRITTEN_BRIGHTNESS: u8 = 0x15;

fn decoder(
    name: &'static str,
    command: impl AnyCommand + 'static,
    (shape, example): (Shape, Vec<u8>),
    meaning: fn(&[u8]) -> Option<Vec<i32>>,
) -> Decoder {
    Decoder {
        name,
        shape,
        example,
        meaning,
        command: Box::new(command),
    }
}

/// A Modbus reply with a byte count.
fn counted(function: u8, example: &str) -> (Shape, Vec<u8>) {
    let data = hex(example);
    (
        Shape::Modbus(vec![1, function, data.len() as u8], data.len()),
        data,
    )
}

/// A Modbus reply in which every byte is fixed.
fn confirmed(pdu: &str) -> (Shape, Vec<u8>) {
    (Shape::Modbus([vec![1], hex(pdu)].concat(), 0), Vec::new())
}

fn on_uart(example: &str) -> (Shape, Vec<u8>) {
    (Shape::ThermoBlock(hex(example).len()), hex(example))
}

fn acknowledged(command: u8, example: Vec<u8>) -> (Shape, Vec<u8>) {
    (Shape::Rgb(command, example.len()), example)
}

/// The functions of modbus-rtu-core.
pub fn modbus() -> Vec<Decoder> {
    let coils = ReadBits::<2>::coils(UNIT, 19, 19).unwrap();
    let inputs = ReadBits::<125>::discrete_inputs(UNIT, 196, 22).unwrap();
    let holding = ReadRegisters::<2>::holding(UNIT, 0x04B0, 2).unwrap();
    let input = ReadRegisters::<125>::input(UNIT, 8, 1).unwrap();
    let longest = ReadRegisters::<125>::holding(UNIT, 0, 125).unwrap();
    let write_coil = WriteSingle::coil(UNIT, 172, true);
    let write_register = WriteSingle::register(UNIT, 1, 3);
    let write_coils = WriteMultiple::<1>::coils(UNIT, 19, &[true; 10]).unwrap();
    let write_registers = WriteMultiple::<2>::registers(UNIT, 1, &[10, 258]).unwrap();
    let read_write = ReadWriteRegisters::<3, 1>::new(UNIT, 3, 3, 14, &[255]).unwrap();
    let custom = |function, length| Custom::<126>::new(UNIT, function, &[], length).unwrap();
    let fixed = (Shape::Modbus(vec![1, 0x0B], 4), hex("FF FF 01 08"));
    let any_count = (
        Shape::ModbusCounted([1, 0x0C]),
        hex("08 00 00 01 08 01 21 20 00"),
    );
    vec![
        decoder(
            "Modbus 01",
            coils,
            counted(1, "CD 6B 05"),
            meaning::bits::<19>,
        ),
        decoder(
            "Modbus 02",
            inputs,
            counted(2, "AC DB 35"),
            meaning::bits::<22>,
        ),
        decoder(
            "Modbus 03",
            holding,
            counted(3, "01 6D 00 FA"),
            meaning::registers,
        ),
        decoder(
            "Modbus 03, longest",
            longest,
            counted(3, &"01 03 FA 83 02 ".repeat(50)),
            meaning::registers,
        ),
        decoder("Modbus 04", input, counted(4, "00 0A"), meaning::registers),
        decoder(
            "Modbus 05",
            write_coil,
            confirmed("05 00 AC FF 00"),
            meaning::nothing,
        ),
        decoder(
            "Modbus 06",
            write_register,
            confirmed("06 00 01 00 03"),
            meaning::nothing,
        ),
        decoder(
            "Modbus 0F",
            write_coils,
            confirmed("0F 00 13 00 0A"),
            meaning::nothing,
        ),
        decoder(
            "Modbus 10",
            write_registers,
            confirmed("10 00 01 00 02"),
            meaning::nothing,
        ),
        decoder(
            "Modbus 17",
            read_write,
            counted(0x17, "00 FE 0A CD 00 01"),
            meaning::registers,
        ),
        decoder(
            "Modbus, fixed",
            custom(0x0B, ReplyLength::Fixed(4)),
            fixed,
            meaning::bytes,
        ),
        decoder(
            "Modbus, counted",
            custom(0x0C, ReplyLength::Counted),
            any_count,
            meaning::bytes,
        ),
    ]
}

/// The ID change of either thermometer.
pub fn id_change(id: u8) -> Decoder {
    let command = dtpml_rs485::StoreIdOnEverySensor::new(SensorId::new(id).unwrap());
    let reply = (
        Shape::IdChange(vec![0xFF, 0x06, 0x03, 0xE8, 0, id]),
        Vec::new(),
    );
    decoder("ID change", command, reply, meaning::nothing)
}

/// DTPML and ThermoBlock, on RS-485 and on a UART.
pub fn thermometers() -> Vec<Decoder> {
    let id = SensorId::FACTORY;
    let dtpml = dtpml_rs485::ReadTemperatures::new(id);
    let thermoblock = thermoblock_rs485::ReadTemperatures::new(id);
    let read = dtpml_rs485::ReadEmissivity::new(id);
    let store = dtpml_rs485::StoreEmissivity::new(id, STORED_EMISSIVITY);
    let laser = dtpml_rs485::SwitchLaserOn::new(id);
    let uart_store = uart::StoreEmissivity::new(STORED_EMISSIVITY);
    let hundredths = meaning::thermoblock_temperatures;
    vec![
        decoder(
            "DTPML temperatures",
            dtpml,
            counted(3, "01 6D 00 FA"),
            meaning::dtpml_temperatures,
        ),
        decoder(
            "ThermoBlock temperatures",
            thermoblock,
            counted(3, "F8 2B 27 11"),
            hundredths,
        ),
        decoder(
            "read emissivity",
            read,
            counted(4, "00 61"),
            meaning::emissivity,
        ),
        decoder(
            "store emissivity",
            store,
            confirmed("06 03 20 00 5F"),
            meaning::nothing,
        ),
        decoder(
            "laser",
            laser,
            confirmed("06 04 4C 00 01"),
            meaning::nothing,
        ),
        id_change(2),
        decoder(
            "UART temperatures",
            uart::ReadTemperatures,
            on_uart("F8 2B 27 11"),
            hundredths,
        ),
        decoder(
            "UART read emissivity",
            uart::ReadEmissivity,
            on_uart("61"),
            meaning::emissivity,
        ),
        decoder(
            "UART store emissivity",
            uart_store,
            on_uart("5F"),
            meaning::exactly::<95>,
        ),
    ]
}

/// The Cdaq1812. A single channel is AI 1.
pub fn cdaq1812() -> Vec<Decoder> {
    let (at, [first, .., last]) = (Address::FACTORY, Channel::ALL);
    let channel = |format| cdaq::ReadChannel::new(at, first, format);
    let format = counted(4, &"00 01 ".repeat(9));
    let store = cdaq::StoreSetting::format(at, Format::Bcd);
    vec![
        decoder(
            "HEX channel",
            channel(Format::Hex),
            counted(4, "08 00"),
            meaning::counts,
        ),
        decoder(
            "BCD channel",
            channel(Format::Bcd),
            counted(4, "2B 00 02 05 00 01"),
            meaning::digits,
        ),
        decoder(
            "eight channels",
            cdaq::ReadUpTo::new(at, last),
            counted(4, &"0F FF 01 04 ".repeat(4)),
            meaning::counts,
        ),
        decoder(
            "read format",
            cdaq::ReadFormat::new(at),
            format,
            meaning::format,
        ),
        decoder(
            "read settings",
            cdaq::ReadSettings::new(at),
            counted(3, "00 01 00 06 00 00"),
            meaning::settings,
        ),
        decoder(
            "store format",
            store,
            confirmed("06 01 68 00 01"),
            meaning::nothing,
        ),
    ]
}

/// The RGB controller. Every write has the same reply but for its command.
pub fn rgb() -> Vec<Decoder> {
    let data = hex("01 2D 01 A5 00 8B 02 44 00 46 05 64 01 F2 69 84 04");
    let write = WriteSetting::brightness(WRITTEN_BRIGHTNESS);
    vec![
        decoder(
            "sensor data",
            ReadSensorData,
            acknowledged(0, data),
            meaning::sensor_data,
        ),
        decoder(
            "status",
            ReadStatus,
            acknowledged(1, (1..=55).collect()),
            meaning::status,
        ),
        decoder(
            "brightness",
            write,
            acknowledged(2, vec![0]),
            meaning::exactly::<0>,
        ),
    ]
}

/// All of them.
pub fn all() -> Vec<Decoder> {
    [modbus, thermometers, cdaq1812, rgb]
        .into_iter()
        .flat_map(|family| family())
        .collect()
}

/// The one with this name.
pub fn named(name: &str) -> Decoder {
    let found = all().into_iter().find(|decoder| decoder.name == name);
    found.unwrap_or_else(|| panic!("no decoder is named {name}"))
}
