//! References for `accumulator`, `append` and `verify`.

use super::{Reference, status};
use crate::{Beat, Expect};
use lrc_hdl::Latency;
use lrc_hdl::model::{ByteOrder, Check, Digest};

pub(super) struct Accumulator {
    pub digest: Digest,
    pub latency: Latency,
}

impl Reference for Accumulator {
    fn reset(&mut self) {
        self.digest.finish();
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        self.digest.update(&beat.bytes());
        if beat.last {
            expect.pulse("check_valid", &[("check", self.digest.finish())], self.latency.data);
        }
    }
}

/// A frame in progress on a checked bus.
pub(super) struct Bus {
    check: Check,
    lanes: usize,
    order: ByteOrder,
    latency: Latency,
    digest: Digest,
    marked: bool,
    /// In `verify`, bytes that may yet turn out to be the check.
    held: Vec<u8>,
    has_sent: bool,
}

impl Bus {
    pub fn new(check: Check, lanes: usize, order: ByteOrder, latency: Latency) -> Self {
        Self {
            check,
            lanes,
            order,
            latency,
            digest: check.digest(),
            marked: false,
            held: vec![],
            has_sent: false,
        }
    }

    /// Ends the frame, and gives its check as it travels.
    fn finish(&mut self) -> Vec<u8> {
        (self.marked, self.has_sent) = (false, false);
        self.held.clear();
        self.check.to_wire(self.digest.finish(), self.order)
    }

    /// Sends a frame's last bytes, a beat on each clock from `delay` clocks late.
    fn send_tail(&self, bytes: &[u8], is_bad: bool, delay: usize, expect: &mut Expect) -> usize {
        let beats = bytes.len().div_ceil(self.lanes).max(1);
        for at in 0..beats {
            let (part, last) = (bytes.chunks(self.lanes).nth(at).unwrap_or_default(), at + 1 == beats);
            expect.beat(
                Beat::of_bytes(part, last).with_user(last && is_bad),
                self.latency.data.map(|clocks| clocks + delay + at),
            );
        }
        beats
    }
}

pub(super) struct Append(pub Bus);

impl Reference for Append {
    fn reset(&mut self) {
        self.0.finish();
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        let (bus, mut bytes) = (&mut self.0, beat.bytes());
        bus.digest.update(&bytes);
        bus.marked |= beat.user;
        if !beat.last {
            return expect.beat(*beat, bus.latency.data);
        }
        let inversion = if bus.marked { 0xff } else { 0 };
        bytes.extend(bus.finish().iter().map(|byte| byte ^ inversion));
        let beats = bus.send_tail(&bytes, false, 0, expect);
        expect.gap(beats as u64 - 1);
    }
}

pub(super) struct Verify(pub Bus);

impl Reference for Verify {
    fn reset(&mut self) {
        self.0.finish();
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        let bus = &mut self.0;
        // Until a check's worth of beats is held, the frame's end comes out a clock later.
        let is_primed = bus.held.len() >= bus.check.bytes();
        bus.held.extend(beat.bytes());
        bus.marked |= beat.user;
        if !beat.last {
            if is_primed {
                let payload: Vec<u8> = bus.held.drain(..bus.lanes).collect();
                bus.digest.update(&payload);
                bus.has_sent = true;
                expect.beat(Beat::of_bytes(&payload, false), bus.latency.data);
            }
            return;
        }
        let mut payload = std::mem::take(&mut bus.held);
        let carried = payload.split_off(payload.len().saturating_sub(bus.check.bytes()));
        bus.digest.update(&payload);
        let (is_runt, is_marked) = (payload.is_empty() && !bus.has_sent, bus.marked);
        let is_good = bus.finish() == carried && !is_marked && !is_runt;
        let delay = usize::from(!is_primed);
        let beats = if is_runt { 1 } else { bus.send_tail(&payload, !is_good, delay, expect) };
        expect.pulse(status(is_good), &[], bus.latency.status.map(|clocks| clocks + delay + beats - 1));
    }
}
