//! rmodbus's RTU server on a thread. It frames, parses, stores and encodes; only the I/O is ours.

use std::io::{ErrorKind, Read, Write};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rmodbus::server::ModbusFrame;
use rmodbus::server::storage::ModbusStorage;
use rmodbus::{ModbusProto, guess_request_frame_len};
use serialport::{SerialPort, TTYPort};

use crate::server::{Entry, TABLE_SIZE, Table};

const SIZE: usize = TABLE_SIZE as usize;
type Tables = ModbusStorage<SIZE, SIZE, SIZE, SIZE>;

pub(crate) struct RmodbusServer(Option<(Sender<()>, JoinHandle<()>)>);

impl RmodbusServer {
    pub(crate) fn start(mut port: TTYPort, unit: u8, entries: impl Iterator<Item = Entry>) -> Self {
        let mut tables = Tables::default();
        for (table, index, value) in entries {
            let index = usize::from(index);
            match table {
                Table::Coil => tables.coils[index] = value != 0,
                Table::Discrete => tables.discretes[index] = value != 0,
                Table::Holding => tables.holdings[index] = value,
                Table::Input => tables.inputs[index] = value,
            }
        }
        port.set_timeout(Duration::from_millis(10)).unwrap();
        let (stop, stopped) = mpsc::channel();
        let thread = thread::spawn(move || {
            while let Some(request) = receive(&mut port, &stopped) {
                port.write_all(&reply(&request, unit, &mut tables)).unwrap();
            }
        });
        Self(Some((stop, thread)))
    }
}

impl Drop for RmodbusServer {
    fn drop(&mut self) {
        let (stop, thread) = self.0.take().unwrap();
        drop(stop);
        let clean = thread.join().is_ok();
        assert!(clean || thread::panicking(), "rmodbus failed");
    }
}

fn receive(port: &mut TTYPort, stopped: &Receiver<()>) -> Option<Vec<u8>> {
    let mut request = Vec::new();
    while stopped.try_recv() == Err(TryRecvError::Empty) {
        let mut byte = [0];
        match port.read_exact(&mut byte) {
            Err(error) if error.kind() == ErrorKind::TimedOut => continue,
            other => other.unwrap(),
        }
        request.extend(byte);
        let len = guess_request_frame_len(&request, ModbusProto::Rtu);
        if len.is_ok_and(|len| request.len() == usize::from(len)) {
            return Some(request);
        }
    }
    None
}

fn reply(request: &[u8], unit: u8, tables: &mut Tables) -> Vec<u8> {
    let mut reply = Vec::new();
    let mut frame = ModbusFrame::new(unit, request, ModbusProto::Rtu, &mut reply);
    frame.parse().unwrap();
    if frame.processing_required && frame.readonly {
        frame.process_read(tables).unwrap();
    } else if frame.processing_required {
        frame.process_write(tables).unwrap();
    }
    if !frame.response_required {
        return Vec::new();
    }
    frame.finalize_response().unwrap();
    reply
}
