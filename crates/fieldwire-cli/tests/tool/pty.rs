//! A pseudo-terminal whose far end the test plays: a device, a cable, or a person.

use std::fs::File;
use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::rig::PATIENCE;

pub(crate) struct Pty {
    pub(crate) path: String,
    /// Held open, so that the terminal outlives each program that uses it.
    pub(crate) near_end: File,
    pub(crate) far_end: File,
    pub(crate) received: Receiver<u8>,
}

impl Pty {
    pub(crate) fn open() -> Self {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        fcntl_setfd(&master, FdFlags::CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let path = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let near_end = rustix::fs::open(&path, flags, Mode::empty())
            .unwrap()
            .into();

        let far_end = File::from(master);
        let (sender, received) = mpsc::channel();
        let mut bytes = std::io::BufReader::new(far_end.try_clone().unwrap()).bytes();
        thread::spawn(move || bytes.try_for_each(|byte| sender.send(byte.ok()?).ok()));
        Self {
            path,
            near_end,
            far_end,
            received,
        }
    }

    #[track_caller]
    pub(crate) fn next_byte(&self) -> u8 {
        self.received.recv_timeout(PATIENCE).expect("nothing came")
    }

    pub(crate) fn send(&self, bytes: &[u8]) {
        (&self.far_end).write_all(bytes).unwrap();
    }
}
