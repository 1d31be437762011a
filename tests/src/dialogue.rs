//! One request and its right reply, for each protocol and each shape of reply.

use std::fmt::Debug;

use fieldwire_serial::{Command, Error};
use fieldwire_sim::serial::PortError;
use modbus_rtu_core::UnitId;
use modbus_rtu_core::protocol::{ReadRegisters, WriteMultiple, WriteSingle};
use thermoblock::protocol::uart;

use crate::frames::{ACK, NAK, big_endian, hex, modbus, modbus_counted, rgb, thermoblock_uart};
use crate::host::{Host, map_error};
use crate::numbers::Numbers;

/// The unit that the Modbus dialogues go to.
pub const UNIT: UnitId = UnitId::new(1).unwrap();

/// The numbers that a call gave, or its error. A protocol's own error is its `Debug` text.
pub type Answer = Result<Vec<i32>, Error<PortError, String>>;

/// A call, with the bytes and the value that its specification gives.
#[derive(Clone, Debug)]
pub struct Dialogue {
    /// For the report of a failed test.
    pub name: &'static str,
    /// Makes the call. `None` if it was given up.
    pub call: fn(&mut Host) -> Option<Answer>,
    /// What the call sends.
    pub request: Vec<u8>,
    /// What the device answers.
    pub reply: Vec<u8>,
    /// What that means.
    pub values: Vec<i32>,
    /// An intact reply to the same request that means something else.
    pub stale: Vec<u8>,
    /// Intact frames that are no reply to this request.
    pub foreign: Vec<Vec<u8>>,
}

/// Runs a command, and reduces its outcome to an [`Answer`].
pub fn call<C: Command<Output: Numbers, Error: Debug>>(
    host: &mut Host,
    command: C,
) -> Option<Answer> {
    let outcome = host.attempt(command)?.map(|value| value.numbers());
    Some(outcome.map_err(|error| map_error(error, |port| port, |own| format!("{own:?}"))))
}

/// The [`Answer`] for a protocol's own error.
pub fn refusal(error: impl Debug) -> Answer {
    Err(Error::Protocol(format!("{error:?}")))
}

impl Dialogue {
    /// All but the two longest.
    pub fn all() -> Vec<Self> {
        vec![
            Self::modbus_read(),
            Self::modbus_write_single(),
            Self::modbus_write_multiple(),
            Self::thermoblock_read(),
            Self::rgb_read(),
            Self::rgb_write(),
        ]
    }

    /// Whether the right reply is a copy of the request.
    pub fn is_mirrored(&self) -> bool {
        self.request == self.reply
    }

    /// Function 03, as the thermometers' manuals show it.
    pub fn modbus_read() -> Self {
        Self {
            name: "Modbus 03",
            call: |host| {
                let command = ReadRegisters::<2>::holding(UNIT, 0x04B0, 2).unwrap();
                call(host, command)
            },
            request: hex("01 03 04 B0 00 02 C4 DC"),
            reply: hex("01 03 04 01 6D 00 FA EA 51"),
            values: vec![365, 250],
            stale: modbus(1, &hex("03 04 00 01 00 02")),
            foreign: vec![
                modbus(2, &hex("03 04 00 01 00 02")),
                modbus(1, &hex("04 04 00 01 00 02")),
                modbus(1, &hex("03 02 00 01")),
                modbus(1, &hex("03 06 00 01 00 02 00 03")),
                modbus(2, &hex("83 02")),
                modbus(1, &hex("84 02")),
                modbus_counted(2, 0x03, &[0x01, 0x03, 0x04].repeat(82)),
            ],
        }
    }

    /// Function 03 with the longest reply.
    pub fn modbus_longest_read() -> Self {
        let registers: Vec<u16> = (0..125).map(|index| 0x0103 + 500 * index).collect();
        Self {
            name: "Modbus 03, 125 registers",
            call: |host| {
                let command = ReadRegisters::<125>::holding(UNIT, 0, 125).unwrap();
                call(host, command)
            },
            request: modbus(1, &hex("03 00 00 00 7D")),
            reply: modbus_counted(1, 0x03, &big_endian(&registers)),
            values: registers.numbers(),
            stale: modbus_counted(1, 0x03, &[7; 250]),
            foreign: vec![modbus_counted(2, 0x03, &[7; 250])],
        }
    }

    /// Function 06, whose reply is a copy of the request.
    pub fn modbus_write_single() -> Self {
        let frame = modbus(1, &hex("06 03 20 00 5F"));
        Self {
            name: "Modbus 06",
            call: |host| call(host, WriteSingle::register(UNIT, 800, 95)),
            request: frame.clone(),
            reply: frame,
            values: vec![],
            stale: modbus(1, &hex("86 04")),
            foreign: vec![
                modbus(2, &hex("06 03 20 00 5F")),
                modbus(1, &hex("05 03 20 00 5F")),
                modbus(1, &hex("06 04 20 00 5F")),
                modbus(1, &hex("06 03 21 00 5F")),
                modbus(1, &hex("06 03 20 01 5F")),
                modbus(1, &hex("06 03 20 00 60")),
            ],
        }
    }

    /// Function 10, whose reply starts as the request does.
    pub fn modbus_write_multiple() -> Self {
        Self {
            name: "Modbus 10",
            call: |host| {
                let command = WriteMultiple::<2>::registers(UNIT, 1, &[0x000A, 0x0102]).unwrap();
                call(host, command)
            },
            request: modbus(1, &hex("10 00 01 00 02 04 00 0A 01 02")),
            reply: modbus(1, &hex("10 00 01 00 02")),
            values: vec![],
            stale: modbus(1, &hex("90 04")),
            foreign: vec![
                modbus(2, &hex("10 00 01 00 02")),
                modbus(1, &hex("10 00 02 00 02")),
                modbus(1, &hex("10 00 01 00 01")),
            ],
        }
    }

    /// Function 10 with the longest request.
    pub fn modbus_longest_write() -> Self {
        Self {
            name: "Modbus 10, 123 registers",
            call: |host| {
                let command = WriteMultiple::<123>::registers(UNIT, 1, &[0x0110; 123]).unwrap();
                call(host, command)
            },
            request: modbus(
                1,
                &hex(&format!("10 00 01 00 7B F6{}", " 01 10".repeat(123))),
            ),
            reply: modbus(1, &hex("10 00 01 00 7B")),
            ..Self::modbus_write_multiple()
        }
    }

    /// The worked example of the ThermoBlock's UART protocol.
    pub fn thermoblock_read() -> Self {
        Self {
            name: "ThermoBlock UART",
            call: |host| call(host, uart::ReadTemperatures),
            request: hex("11 03 01 98"),
            reply: hex("16 04 F8 2B 27 11 75 9C"),
            values: vec![-2005, 10_001],
            stale: thermoblock_uart(&[0, 1, 0, 2]),
            foreign: vec![thermoblock_uart(&[97]), hex("01 03 04 01 6D 00 FA EA 51")],
        }
    }

    /// The RGB controller's sensor data, as the vendor's documents show it.
    pub fn rgb_read() -> Self {
        let data = hex("01 2D 01 A5 00 8B 02 44 00 46 05 64 01 F2 69 84 04");
        Self {
            name: "RGB sensor data",
            call: |host| call(host, rgb_ctrl::protocol::ReadSensorData),
            request: hex("05 00 00 00 01 00 00 03 09"),
            reply: rgb(ACK, 0, &data),
            values: vec![301, 421, 139, 580, 70, 1380, 498, 0x69, 0x84, 0x04],
            stale: rgb(ACK, 0, &[1; 17]),
            foreign: vec![
                rgb(ACK, 1, &[1; 55]),
                rgb(ACK, 1, &[1; 17]),
                rgb(ACK, 0, &[0]),
                rgb(ACK, 2, &[0]),
                rgb(NAK, 1, &[3]),
            ],
        }
    }

    /// The RGB controller's brightness.
    pub fn rgb_write() -> Self {
        Self {
            name: "RGB brightness",
            call: |host| call(host, rgb_ctrl::protocol::WriteSetting::brightness(6)),
            request: hex("05 00 00 02 02 06 00 00 03 12"),
            reply: hex("06 00 00 02 01 00 00 03 0C"),
            values: vec![],
            stale: rgb(NAK, 2, &[3]),
            foreign: [0, 1, 3, 4, 5, 6]
                .into_iter()
                .flat_map(|command| [rgb(ACK, command, &[0]), rgb(NAK, command, &[3])])
                .collect(),
        }
    }
}
