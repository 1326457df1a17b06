//! The reference for `bip-monitor`.

use super::Reference;
use crate::{Beat, Expect, Pins};
use lrc_hdl::Latency;
use lrc_hdl::model::{Check, Digest, bip};
use std::collections::VecDeque;

pub(crate) struct Monitor {
    delay: usize,
    total_bits: usize,
    latency: Latency,
    digest: Digest,
    model: bip::Monitor,
    carried: u8,
    /// Error counts, each with the clock on which it is reported.
    coming: VecDeque<(u64, u32)>,
    total: u64,
}

impl Monitor {
    pub fn new(delay: usize, total_bits: usize, latency: Latency) -> Self {
        let (digest, model) = (Check::Xor.digest(), bip::Monitor::new(delay));
        Self { delay, total_bits, latency, digest, model, carried: 0, coming: VecDeque::new(), total: 0 }
    }
}

impl Reference for Monitor {
    fn reset(&mut self) {
        *self = Self::new(self.delay, self.total_bits, self.latency);
    }

    fn clock(&mut self, pins: Pins, expect: &mut Expect) {
        self.carried = pins.value("carried").byte(0);
        expect.now("total", self.total.min((1 << self.total_bits) - 1));
        if pins.is_high("clear") {
            self.total = 0;
        }
        if let Some(&(_, errors)) = self.coming.front().filter(|(due, _)| *due == expect.clock()) {
            self.total += u64::from(errors);
            self.coming.pop_front();
        }
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        self.digest.update(&beat.bytes());
        if !beat.last {
            return;
        }
        let bip = self.digest.finish();
        expect.pulse("bip_valid", &[("bip", bip)], self.latency.data);
        if let Some(errors) = self.model.frame(bip as u8, self.carried) {
            expect.pulse("errors_valid", &[("errors", errors.into())], self.latency.status);
            self.coming.extend(self.latency.status.map(|clocks| (expect.clock() + clocks as u64, errors)));
        }
    }
}
