//! Draws a damaged block as the corrector saw it.

use lrc_hdl::model::parity2d::Code;
use lrc_hdl::model::{Parity, Row, orc};
use lrc_sim::feed::Damaged;

/// A block longer than this shows only its ends and the rows around its damage.
const MOST_ROWS: usize = 24;

struct Grid<'a> {
    block: &'a Damaged,
    data_bits: usize,
    parity: Parity,
    /// The block after correction.
    repaired: Vec<Row>,
    last_row: &'a str,
    /// The tracks to point at, and why.
    marked: Vec<usize>,
    mark: &'a str,
}

pub fn parity2d(block: &Damaged, code: Code) -> String {
    let mut repaired = block.received.clone();
    code.correct(&mut repaired);
    let marked = code.failures(&block.received).columns.iter_ones().collect();
    Grid {
        block,
        data_bits: code.data_bits,
        parity: code.parity,
        repaired,
        last_row: "LRC",
        marked,
        mark: "column fails",
    }
    .draw()
}

pub fn orc(block: &Damaged) -> String {
    let mut repaired = block.received.clone();
    orc::correct(&mut repaired, block.erased);
    let is_damaged = |track: &usize| {
        block
            .sent
            .iter()
            .zip(&block.received)
            .any(|(sent, received)| bit(*sent, *track, 8) != bit(*received, *track, 8))
    };
    let marked = (0..9).filter(is_damaged).collect();
    Grid {
        block,
        data_bits: 8,
        parity: Parity::Odd,
        repaired,
        last_row: "check",
        marked,
        mark: "dead or damaged track",
    }
    .draw()
}

fn bit(row: Row, track: usize, data_bits: usize) -> bool {
    if track == data_bits { row.parity } else { row.data >> track & 1 == 1 }
}

impl Grid<'_> {
    /// The parity track stands on the right, after the data bits from the highest down.
    fn line(&self, label: &str, cell: impl Fn(usize) -> String, note: &str) -> String {
        let data: String = (0..self.data_bits).rev().map(|track| format!("{:^3}", cell(track))).collect();
        format!("{label:>10} {data} {:^3} {note}", cell(self.data_bits)).trim_end().to_owned() + "\n"
    }

    fn draw(&self) -> String {
        let Damaged { first_row, sent, received, .. } = self.block;
        let is_notable = |at: usize| {
            at == 0 || at + 1 >= sent.len() || sent[at] != received[at] || received[at] != self.repaired[at]
        };
        let is_shown = |at: usize| sent.len() <= MOST_ROWS || (at.saturating_sub(1)..=at + 1).any(is_notable);
        let mut text = self.line(
            "bit",
            |track| if track == self.data_bits { "P".into() } else { track.to_string() },
            "",
        );
        for (at, row) in received.iter().enumerate() {
            if !is_shown(at) {
                text += if is_shown(at - 1) { "       ...\n" } else { "" };
                continue;
            }
            let cell = |track| match [*row, self.repaired[at]]
                .map(|row| u8::from(bit(row, track, self.data_bits)))
            {
                [was, now] if was != now => format!("[{was}]"),
                [was, _] => was.to_string(),
            };
            let label = format!(
                "{} {}",
                if at + 1 == sent.len() { self.last_row } else { "row" },
                first_row + at as u64
            );
            text += &self.line(&label, cell, if row.fails(self.parity) { "<- row fails" } else { "" });
        }
        if !self.marked.is_empty() {
            text +=
                &self.line("", |track| if self.marked.contains(&track) { "^" } else { "" }.into(), self.mark);
        }
        text + match (&self.repaired == sent, &self.repaired == received) {
            (true, _) => "           [ ] marks what was repaired\n",
            (false, false) => {
                "           [ ] marks what was changed, wrongly: the damage is beyond this code\n"
            }
            (false, true) => "           nothing was changed\n",
        }
    }
}
