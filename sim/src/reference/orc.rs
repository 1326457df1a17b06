//! References for the Optimal Rectangular Code's cores.

use super::{Reference, Timing};
use crate::{Beat, Expect, Pins};
use lrc_hdl::Latency;
use lrc_hdl::model::Row;
use lrc_hdl::model::orc::{self, Verdict};

pub(crate) struct Encoder {
    pub data: Vec<u8>,
    pub latency: Latency,
}

impl Reference for Encoder {
    fn reset(&mut self) {
        self.data.clear();
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        let at = self.data.len();
        self.data.push(beat.data.byte(0));
        let group = orc::encode(std::array::from_fn(|row| self.data.get(row).copied().unwrap_or(0)));
        let through = if beat.last || at == 6 { 7 } else { at };
        (at..=through).for_each(|row| expect.beat(Beat::of_row(group[row], row == 7), self.latency.data));
        expect.gap((through - at) as u64);
        if through == 7 {
            self.reset();
        }
    }
}

pub(crate) struct Corrector {
    pub group: Vec<Row>,
    pub erased: u16,
    pub timing: Timing,
}

impl Reference for Corrector {
    fn reset(&mut self) {
        self.group.clear();
    }

    fn beat(&mut self, beat: &Beat, expect: &mut Expect) {
        self.group.push(beat.row());
        if !beat.last && self.group.len() < 8 {
            return;
        }
        let verdict = orc::correct(&mut self.group, self.erased);
        match verdict {
            Verdict::Good => expect.pulse("status_good", &[], self.timing.latency.status),
            Verdict::Corrected { tracks } => expect.pulse(
                "status_corrected",
                &[("repaired_tracks", tracks.into())],
                self.timing.latency.status,
            ),
            Verdict::Bad => expect.pulse("status_bad", &[], self.timing.latency.status),
        }
        let (rows, latency) = (self.group.len().min(7), self.timing.of_block(expect));
        for (at, row) in self.group.drain(..).take(rows).enumerate() {
            let last = at + 1 == rows;
            expect.beat(Beat::word(row.data, last).with_user(last && verdict == Verdict::Bad), latency);
        }
    }

    fn clock(&mut self, pins: Pins, _: &mut Expect) {
        self.erased = pins.value("erased").low() as u16;
    }
}
