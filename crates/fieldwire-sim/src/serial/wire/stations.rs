//! The devices on a wire: what they hear, and how their replies get onto it.

use std::time::Duration;

use super::{Source, Station, Wire, garble};
use crate::device::SharedSlot;
use crate::serial::SerialDevice;
use crate::serial::faults::Reply;
use crate::{Output, lock};

impl Wire {
    pub(in crate::serial) fn attach(&mut self, slot: SharedSlot<dyn SerialDevice>) {
        let tx_done = Duration::ZERO;
        self.stations.push(Station { slot, tx_done });
        self.clock.schedule(self.clock.now());
    }

    fn suits(&self, device: &dyn SerialDevice) -> bool {
        self.baud_rate.is_none_or(|rate| rate == device.baud_rate())
    }

    fn send_reply(&mut self, index: usize, at: Duration, bytes: Vec<u8>) {
        let mut reply = Reply {
            bytes,
            ..Reply::default()
        };
        for (skip, fault) in std::mem::take(&mut self.reply_faults) {
            if skip == 0 {
                self.dice.count += 1;
                reply.suffer(fault);
            } else {
                self.reply_faults.push((skip - 1, fault));
            }
        }
        reply.take_chances(&mut self.dice);

        let station = &self.stations[index];
        let in_tune = self.suits(&lock(&station.slot).device);
        let mut start = (at.max(self.clock.now()) + reply.late_by).max(station.tx_done);
        for (position, &byte) in reply.bytes.iter().enumerate() {
            let prompt = position == 0 && reply.late_by.is_zero();
            let byte = if in_tune { byte } else { garble(byte) };
            let error = reply.error_at == Some(position);
            start = self.launch(start, byte, Source::Device { index, prompt }, error);
            self.stations[index].tx_done = start;
        }
    }

    fn act_on(&mut self, index: usize, out: Output) {
        for (at, bytes) in out.replies {
            self.send_reply(index, at, bytes);
        }
        self.clock.judge(out.violations);
    }

    pub(super) fn tell_devices(&mut self, now: Duration, host_byte: Option<u8>) {
        for index in 0..self.stations.len() {
            let mut out = Output::default();
            let mut slot = lock(&self.stations[index].slot);
            match host_byte {
                _ if !slot.is_live() => {}
                Some(byte) if self.suits(&slot.device) => {
                    slot.device.receive(now, byte, &mut out);
                    if slot.bridges {
                        self.clock.schedule(now);
                    }
                }
                _ => slot.device.overhear(now),
            }
            drop(slot);
            self.act_on(index, out);
        }
    }

    pub(super) fn poll_devices(&mut self, now: Duration) {
        for index in 0..self.stations.len() {
            let mut out = Output::default();
            let next = lock(&self.stations[index].slot).device.poll(now, &mut out);
            if let Some(next) = next.filter(|&next| next > now) {
                self.clock.schedule(next);
            }
            self.act_on(index, out);
        }
    }
}
