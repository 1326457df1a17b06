//! References for the two-dimensional parity cores.

use super::{Reference, Timing};
use crate::{Beat, Expect};
use lrc_hdl::Latency;
use lrc_hdl::model::Row;
use lrc_hdl::model::parity2d::{Code, Verdict};

pub(crate) struct Encoder {
    code: Code,
    latency: Latency,
    /// The XOR of the block's rows so far.
    lrc: u32,
    marked: bool,
}

impl Encoder {
    pub fn new(code: Code, latency: Latency) -> Self {
        Self { code, latency, lrc: 0, marked: false }
    }
}

impl Reference for Encoder {
    fn reset(&mut self) {
        *self = Self::new(self.code, self.latency);
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        // The rows so far have the same LRC row as their XOR alone.
        let coded = self.code.encode(&[self.lrc, beat.row().data]);
        (self.lrc, self.marked) = (self.lrc ^ beat.row().data, self.marked || beat.user);
        expect.beat(Beat::of_row(coded[1], false), self.latency.data);
        if beat.last {
            let inversion = if self.marked { u32::MAX >> (32 - self.code.data_bits) } else { 0 };
            let lrc_row = Row::new(coded[2].data ^ inversion, self.code.parity);
            expect.beat(Beat::of_row(lrc_row, true), self.latency.data.map(|clocks| clocks + 1));
            expect.gap(1);
            self.reset();
        }
    }
}

pub(crate) struct Corrector {
    code: Code,
    max_rows: usize,
    is_exact: bool,
    timing: Timing,
    block: Vec<Row>,
    has_overflowed: bool,
}

impl Corrector {
    pub fn new(code: Code, max_rows: usize, is_exact: bool, timing: Timing) -> Self {
        Self { code, max_rows, is_exact, timing, block: vec![], has_overflowed: false }
    }

    /// Sends all but the latest row, which is or may be the LRC row.
    fn release(&mut self, ends: bool, is_bad: bool, expect: &mut Expect) {
        let rows = self.block.len() - 1;
        // A small core sends an overlong block in parts, each once it has filled half the RAM.
        let latency = self.timing.of_block(expect).filter(|_| !(self.timing.is_small && self.has_overflowed));
        for (at, row) in self.block.drain(..rows).enumerate() {
            let last = ends && at + 1 == rows;
            expect.beat(Beat::word(row.data, last).with_user(last && is_bad), latency);
        }
    }
}

impl Reference for Corrector {
    fn reset(&mut self) {
        self.block.clear();
        self.has_overflowed = false;
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        self.block.push(beat.row());
        self.has_overflowed |= !beat.last && self.block.len() > self.max_rows;
        if !beat.last {
            if self.has_overflowed && (!self.timing.is_small || self.block.len() > self.max_rows) {
                self.release(false, true, expect);
            }
            return;
        }
        let verdict = match self.is_exact && (self.has_overflowed || self.block.len() <= self.max_rows) {
            true => Some(Verdict::Bad),
            false => (!self.has_overflowed).then(|| self.code.correct(&mut self.block)),
        };
        let (status, with) = match verdict {
            None => ("status_overflow", vec![]),
            Some(Verdict::Bad) => ("status_bad", vec![]),
            Some(Verdict::Good) => ("status_good", vec![]),
            Some(Verdict::Corrected { row, bit }) => {
                ("status_corrected", vec![("repaired_row", row as u64), ("repaired_bit", bit as u64)])
            }
        };
        expect.pulse(status, &with, self.timing.latency.status);
        self.release(true, matches!(verdict, None | Some(Verdict::Bad)), expect);
        self.reset();
    }
}
