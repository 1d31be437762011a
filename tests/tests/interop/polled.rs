//! Every function on the front end that never waits.

use std::fmt::Debug;
use std::thread::sleep;
use std::time::Instant;

use modbus_rtu_core::protocol::{
    ReadBits, ReadRegisters, ReadWriteRegisters, WriteMultiple, WriteSingle,
};
use modbus_rtu_core::serial::nb::Line;
use modbus_rtu_core::serial::{Command, Error};
use modbus_rtu_core::{Exception, ProtocolError};

use crate::port::{Port, TICK};
use crate::scenario::Setup;
use crate::server::Table::{Discrete, Holding, Input};
use crate::server::{CONFIG, TABLE_SIZE, UNIT};

scenarios!([rmodbus, pymodbus, libmodbus]: reads_and_writes);
scenarios!([pymodbus, libmodbus]: writes_and_reads_in_one_request);

struct Superloop<'a> {
    line: Line<&'a mut Port>,
    started: Instant,
}

impl<'a> Superloop<'a> {
    fn new(port: &'a mut Port) -> Self {
        Self {
            line: Line::new(port, CONFIG),
            started: Instant::now(),
        }
    }

    fn run<C: Command>(&mut self, command: C) -> Result<C::Output, Error<impl Debug, C::Error>> {
        let mut pending = self.line.start(command);
        nb::block!({
            sleep(TICK);
            let now_us = self.started.elapsed().as_micros() as u32;
            self.line.poll(&mut pending, now_us)
        })
    }

    fn bits(&mut self, read: Result<ReadBits<1>, ProtocolError>) -> Vec<bool> {
        self.run(read.unwrap()).unwrap().iter().collect()
    }

    fn registers(&mut self, read: Result<ReadRegisters<4>, ProtocolError>) -> Vec<u16> {
        self.run(read.unwrap()).unwrap().to_vec()
    }
}

fn reads_and_writes(setup: Setup) {
    let presets = [(Discrete, 7, &[1, 0, 1][..]), (Input, 9, &[365, 0xFFF1])];
    setup.start(&presets).with_port(|port| {
        let mut master = Superloop::new(port);
        let inputs = master.bits(ReadBits::discrete_inputs(UNIT, 7, 3));
        assert_eq!(inputs, [true, false, true]);
        let inputs = master.registers(ReadRegisters::input(UNIT, 9, 2));
        assert_eq!(inputs, [365, 0xFFF1]);

        master.run(WriteSingle::coil(UNIT, 20, true)).unwrap();
        let write = WriteMultiple::<1>::coils(UNIT, 21, &[false, true]);
        master.run(write.unwrap()).unwrap();
        let coils = master.bits(ReadBits::coils(UNIT, 20, 4));
        assert_eq!(coils, [true, false, true, false]);

        master.run(WriteSingle::register(UNIT, 30, 0xA1B2)).unwrap();
        let write = WriteMultiple::<2>::registers(UNIT, 31, &[5, 6]);
        master.run(write.unwrap()).unwrap();
        let registers = master.registers(ReadRegisters::holding(UNIT, 30, 4));
        assert_eq!(registers, [0xA1B2, 5, 6, 0]);

        let refusal = ProtocolError::Exception(Exception::ILLEGAL_DATA_ADDRESS);
        let result = master.run(WriteSingle::register(UNIT, 2 * TABLE_SIZE, 1));
        assert!(matches!(result, Err(Error::Protocol(error)) if error == refusal));
    });
}

fn writes_and_reads_in_one_request(setup: Setup) {
    setup.start(&[(Holding, 3, &[1, 2, 3])]).with_port(|port| {
        let command = ReadWriteRegisters::<3, 1>::new(UNIT, 3, 3, 4, &[0x00FF]);
        let registers = Superloop::new(port).run(command.unwrap()).unwrap();
        assert_eq!(*registers, [1, 0x00FF, 3]);
    });
}
