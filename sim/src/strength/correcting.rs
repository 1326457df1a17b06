//! What becomes of errors in the codes that correct.

use super::WEIGHTS;
use super::counting::choose;
use lrc_hdl::model::Row;
use lrc_hdl::model::orc::{self, Verdict};
use lrc_hdl::model::parity2d::Code;

/// Exact counts of one class of errors, by what the corrector does with them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Fates {
    /// Repaired rightly.
    pub corrected: f64,
    /// Marked bad.
    pub flagged: f64,
    /// "Repaired" into something else.
    pub miscorrected: f64,
    /// Passed as good.
    pub missed: f64,
}

impl Fates {
    /// How many errors there are in the class.
    pub fn total(&self) -> f64 {
        self.corrected + self.flagged + self.miscorrected + self.missed
    }

    fn count(&mut self, mut group: [Row; 8], sent: &[Row; 8]) {
        *match orc::correct(&mut group, 0) {
            Verdict::Good => &mut self.missed,
            Verdict::Bad => &mut self.flagged,
            Verdict::Corrected { .. } if group == *sent => &mut self.corrected,
            Verdict::Corrected { .. } => &mut self.miscorrected,
        } += 1.0;
    }
}

/// One to four flips in a 2D block of `data_rows`.
///
/// Four flips pass on the corners of a rectangle, and any three of those corners look like the fourth.
pub fn parity2d_flips(code: Code, data_rows: usize) -> [Fates; WEIGHTS] {
    let (rows, tracks) = (data_rows + 1, code.data_bits + 1);
    let rectangles = choose(rows, 2) * choose(tracks, 2);
    let fates = |flips, corrected, miscorrected, missed| Fates {
        corrected,
        flagged: choose(rows * tracks, flips) - corrected - miscorrected - missed,
        miscorrected,
        missed,
    };
    [
        fates(1, (rows * tracks) as f64, 0.0, 0.0),
        fates(2, 0.0, 0.0, 0.0),
        fates(3, 0.0, 4.0 * rectangles, 0.0),
        fates(4, 0.0, 0.0, rectangles),
    ]
}

/// Every error of one to four flips in an ORC group, with no track flagged. The code is linear, so
/// one group stands for all.
pub fn orc_flips() -> [Fates; WEIGHTS] {
    fn flip_more(group: [Row; 8], sent: &[Row; 8], from: usize, fates: &mut [Fates]) {
        let Some((these, heavier)) = fates.split_first_mut() else { return };
        for place in from..72 {
            let mut flipped = group;
            flipped[place / 9].flip(place % 9, 8);
            these.count(flipped, sent);
            flip_more(flipped, sent, place + 1, heavier);
        }
    }
    let (sent, mut fates) = (orc::encode([0; 7]), [Fates::default(); WEIGHTS]);
    flip_more(sent, &sent, 0, &mut fates);
    fates
}

/// Every error in exactly one track, and in exactly two, with no track flagged.
pub fn orc_tracks() -> [Fates; 2] {
    let (sent, mut fates) = (orc::encode([0; 7]), [Fates::default(); 2]);
    let damages = |below: usize| (0..below).flat_map(|track| (1..=255).map(move |pattern| (track, pattern)));
    for (track, pattern) in damages(9) {
        let mut once = sent;
        orc::damage(&mut once, track, pattern);
        fates[0].count(once, &sent);
        for (other, pattern) in damages(track) {
            let mut twice = once;
            orc::damage(&mut twice, other, pattern);
            fates[1].count(twice, &sent);
        }
    }
    fates
}
