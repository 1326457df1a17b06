//! References for `accumulator`, `append` and `verify`.

use super::{Reference, Timing, status};
use crate::{Beat, Expect};
use lrc_hdl::Latency;
use lrc_hdl::model::{ByteOrder, Check, Digest};

pub(crate) struct Accumulator {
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
pub(crate) struct Bus {
    check: Check,
    lanes: usize,
    order: ByteOrder,
    has_keep: bool,
    timing: Timing,
    digest: Digest,
    marked: bool,
    /// In `verify`, bytes that may yet turn out to be the check.
    held: Vec<u8>,
    has_sent: bool,
}

impl Bus {
    pub fn new(check: Check, lanes: usize, has_keep: bool, order: ByteOrder, timing: Timing) -> Self {
        Self {
            check,
            lanes,
            order,
            has_keep,
            timing,
            digest: check.digest(),
            marked: false,
            held: vec![],
            has_sent: false,
        }
    }

    /// Ends the frame, and gives its check.
    fn finish(&mut self) -> u64 {
        (self.marked, self.has_sent) = (false, false);
        self.held.clear();
        self.digest.finish()
    }

    /// Sends a frame's last bytes, a beat on each clock from the `latency` of the first.
    fn send_tail(&self, bytes: &[u8], is_bad: bool, latency: Option<usize>, expect: &mut Expect) -> usize {
        let beats = bytes.len().div_ceil(self.lanes).max(1);
        for at in 0..beats {
            let (part, last) = (bytes.chunks(self.lanes).nth(at).unwrap_or_default(), at + 1 == beats);
            expect.beat(
                Beat::of_bytes(part, last).with_user(last && is_bad),
                latency.map(|clocks| clocks + at),
            );
        }
        beats
    }
}

pub(crate) struct Append(pub Bus);

impl Reference for Append {
    fn reset(&mut self) {
        self.0.finish();
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        let (bus, mut bytes) = (&mut self.0, beat.bytes());
        bus.digest.update(&bytes);
        bus.marked |= beat.user;
        if !beat.last {
            return expect.beat(*beat, bus.timing.latency.data);
        }
        let (is_marked, value) = (bus.marked, bus.finish());
        bytes.extend(bus.check.to_wire(if is_marked { bus.check.spoiled(value) } else { value }, bus.order));
        // A small core waits for its check, so only its pause bounds the frame's last beats.
        let Timing { latency, is_small } = bus.timing;
        let beats = bus.send_tail(&bytes, false, latency.data.filter(|_| !is_small), expect);
        expect.gap(if is_small { latency.pause } else { beats - 1 } as u64);
    }
}

pub(crate) struct Verify(pub Bus);

impl Reference for Verify {
    fn reset(&mut self) {
        self.0.finish();
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        let bus = &mut self.0;
        // Until a check's worth of beats is held, the end of a frame with `tkeep` comes out a clock later.
        let is_primed = bus.held.len() >= bus.check.bytes();
        bus.held.extend(beat.bytes());
        bus.marked |= beat.user;
        if !beat.last {
            if is_primed {
                let payload: Vec<u8> = bus.held.drain(..bus.lanes).collect();
                bus.digest.update(&payload);
                bus.has_sent = true;
                expect.beat(Beat::of_bytes(&payload, false), bus.timing.latency.data);
            }
            return;
        }
        let mut payload = std::mem::take(&mut bus.held);
        let carried = payload.split_off(payload.len().saturating_sub(bus.check.bytes()));
        bus.digest.update(&payload);
        let (is_runt, is_marked) = (payload.is_empty() && !bus.has_sent, bus.marked);
        let computed = bus.finish();
        let is_good = bus.check.accepts(computed, bus.order.read(&carried)) && !is_marked && !is_runt;
        let (latency, delay) = (bus.timing.latency, usize::from(bus.has_keep && !is_primed));
        let beats = if is_runt {
            1
        } else {
            bus.send_tail(&payload, !is_good, latency.status.map(|clocks| clocks + delay), expect)
        };
        expect.pulse(status(is_good), &[], latency.status.map(|clocks| clocks + delay + beats - 1));
        expect.gap(latency.pause as u64);
    }
}
