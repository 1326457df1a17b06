//! Works out from a group's syndromes which tracks to repair, and how.
//!
//! With errors `a` and `b` on tracks of weights `u` and `v`, the failed rows give
//! `pattern = a + b` and the check gives `remainder = u a + v b`. So one track is the one whose
//! weight turns the pattern into the remainder, and for two, `b = (remainder + u pattern) / (u + v)`.

use super::field::{Multiplier, Shuffle, pair_inverse};
use crate::cores::parts::{BitLocator, Delay, Register, constant};
use crate::model::orc::POWERS;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Syndromes {
    /// The rows whose parity fails; bit 7 is row 0.
    pub pattern: Bits<8>,
    pub remainder: Bits<8>,
    pub erased: Bits<9>,
    pub is_short: Bit,
}

/// A row's repair is `on_failure` if its parity failed, XOR `on_share` if `share` names it.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Repair {
    pub bad: Bit,
    pub on_failure: Bits<8>,
    pub on_share: Bits<8>,
    /// For the seven data rows; bit 6 is row 0.
    pub share: Bits<7>,
}

/// What is known of a group while the multipliers are still at work.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Findings {
    pattern: Bits<8>,
    is_damaged: Bit,
    is_short: Bit,
    /// The lowest erased track, and the others.
    lower: Bits<9>,
    upper: Bits<9>,
    /// The tracks whose damage alone would explain the syndromes.
    fits: Bits<9>,
}

#[derive(LogicBlock)]
pub(super) struct Solver {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub syndromes: Signal<In, Syndromes>,
    pub solved: Signal<Out, Bit>,
    pub repair: Signal<Out, Repair>,
    pub is_good: Signal<Out, Bit>,
    pub is_corrected: Signal<Out, Bit>,
    pub is_bad: Signal<Out, Bit>,
    pub tracks: Signal<Out, Bits<9>>,
    taken: Delay<Syndromes>,
    lower: Register<Bits<9>>,
    lower_weight: Shuffle,
    numerator: Multiplier,
    is_pair: Vec<Register<Bit>>,
    next_inverse: Signal<Local, Bits<8>>,
    inverse: Register<Bits<8>>,
    late_inverse: Register<Bits<8>>,
    has_pair: Register<Bit>,
    others: BitLocator,
    too_many: Register<Bit>,
    quotient: Multiplier,
    fits: Signal<Local, Bits<9>>,
    findings: Delay<Findings>,
    fails: Signal<Local, Bit>,
    lower_changes: Signal<Local, Bits<9>>,
    upper_changes: Signal<Local, Bits<9>>,
    done: Register<Bit>,
    verdict: Register<Repair>,
    good: Register<Bit>,
    corrected: Register<Bit>,
    bad: Register<Bit>,
    changed: Register<Bits<9>>,
    pair_tracks: Vec<Constant<Bits<9>>>,
    pair_inverse: Vec<Constant<Bits<8>>>,
    track_of_power: Vec<Constant<Bits<8>>>,
}

impl Solver {
    pub const LATENCY: usize = 5;

    pub fn new() -> Self {
        let pairs = || (0..9).flat_map(|other| (0..other).map(move |one| (one, other)));
        let track_of = |power| (0..8).filter(|track| POWERS[*track] == power).sum::<usize>();
        assemble!(
            Self {
                taken: Delay::new(1),
                lower_weight: Shuffle::to_powers(),
                is_pair: pairs().map(|_| Register::default()).collect(),
                others: BitLocator::new(9),
                findings: Delay::new(3),
                pair_tracks: pairs().map(|(one, other)| constant((1 << one) | (1 << other))).collect(),
                pair_inverse: pairs().map(|(one, other)| constant(pair_inverse(one, other))).collect(),
                track_of_power: (0..8).map(|power| constant(track_of(power))).collect(),
            },
            [
                clock, rst, valid, syndromes, solved, repair, is_good, is_corrected, is_bad, tracks, lower,
                numerator, next_inverse, inverse, late_inverse, has_pair, too_many, quotient, fits, fails,
                lower_changes, upper_changes, done, verdict, good, corrected, bad, changed
            ]
        )
    }
}

impl Logic for Solver {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, taken, numerator, others, quotient, findings);
        dff_setup!(self, clock, lower, inverse, late_inverse, has_pair, too_many);
        dff_setup!(self, clock, done, verdict, good, corrected, bad, changed);
        self.solved.next = self.done.q.val();
        self.repair.next = self.verdict.q.val();
        self.is_good.next = self.good.q.val();
        self.is_corrected.next = self.corrected.q.val();
        self.is_bad.next = self.bad.q.val();
        self.tracks.next = self.changed.q.val();
        self.taken.rst.next = self.rst.val();
        self.taken.enable.next = true;
        self.taken.valid.next = self.valid.val();
        self.taken.payload.next = self.syndromes.val();

        comment!("Erasures: the lowest track, and the pair's 1 / (u + v).");
        self.lower.d.next = self.syndromes.val().erased & !(self.syndromes.val().erased - 1);
        self.next_inverse.next = 0.into();
        for pair in 0..self.is_pair.len() {
            self.is_pair[pair].clock.next = self.clock.val();
            self.is_pair[pair].d.next = (self.syndromes.val().erased | !self.pair_tracks[pair].val()).all();
            for bit in 0..8 {
                self.next_inverse.next = self.next_inverse.val().replace_bit(
                    bit,
                    self.next_inverse.val().get_bit(bit)
                        || (self.is_pair[pair].q.val() && self.pair_inverse[pair].val().get_bit(bit)),
                );
            }
        }
        self.inverse.d.next = self.next_inverse.val();
        self.late_inverse.d.next = self.inverse.q.val();
        self.has_pair.d.next = self.late_inverse.q.val().any();
        self.others.word.next = bit_cast::<32, 9>(self.taken.late.val().erased ^ self.lower.q.val());
        self.too_many.d.next = self.others.several.val();

        self.lower_weight.bits.next = bit_cast::<8, 9>(self.lower.q.val());
        self.numerator.value.next = self.syndromes.val().pattern;
        self.numerator.factor.next = self.lower_weight.shuffled.val();
        self.numerator.addend.next = self.taken.late.val().remainder;
        self.quotient.value.next = self.numerator.product.val();
        self.quotient.factor.next = self.late_inverse.q.val();
        self.quotient.addend.next = 0.into();

        comment!("One track: try every weight. The parity track's is zero.");
        self.fits.next = 0.into();
        self.fits.next = self.fits.val().replace_bit(8, self.taken.late.val().remainder == 0);
        for power in 0..8 {
            self.fits.next = self.fits.val().replace_bit(
                self.track_of_power[power].val().index(),
                self.numerator.multiples[power].val() == self.taken.late.val().remainder,
            );
        }
        self.findings.rst.next = self.rst.val();
        self.findings.enable.next = true;
        self.findings.valid.next = self.taken.late_valid.val();
        self.findings.payload.next.pattern = self.taken.late.val().pattern;
        self.findings.payload.next.is_damaged =
            (self.taken.late.val().pattern | self.taken.late.val().remainder) != 0;
        self.findings.payload.next.is_short = self.taken.late.val().is_short;
        self.findings.payload.next.lower = self.lower.q.val();
        self.findings.payload.next.upper = self.taken.late.val().erased ^ self.lower.q.val();
        self.findings.payload.next.fits = self.fits.val();

        comment!("Judge. The quotient is the upper erased track's errors.");
        self.fails.next = self.findings.late.val().is_short
            || self.too_many.q.val()
            || (!self.has_pair.q.val() && (self.findings.late.val().fits == 0));
        self.done.d.next = self.findings.late_valid.val();
        self.bad.d.next = self.findings.late_valid.val() && self.fails.val();
        self.good.d.next =
            self.findings.late_valid.val() && !self.fails.val() && !self.findings.late.val().is_damaged;
        self.corrected.d.next =
            self.findings.late_valid.val() && !self.fails.val() && self.findings.late.val().is_damaged;
        self.lower_changes.next = 0.into();
        if self.quotient.product.val() != self.findings.late.val().pattern {
            self.lower_changes.next = self.findings.late.val().lower;
        }
        self.upper_changes.next = 0.into();
        if self.quotient.product.val() != 0 {
            self.upper_changes.next = self.findings.late.val().upper;
        }
        self.verdict.d.next.bad = self.fails.val();
        self.verdict.d.next.share = self.quotient.product.val().get_bits::<7>(1);
        self.verdict.d.next.on_share =
            bit_cast::<8, 9>(self.findings.late.val().lower | self.findings.late.val().upper);
        if self.has_pair.q.val() {
            self.verdict.d.next.on_failure = bit_cast::<8, 9>(self.findings.late.val().lower);
            self.changed.d.next = self.lower_changes.val() | self.upper_changes.val();
        } else {
            self.verdict.d.next.on_failure = bit_cast::<8, 9>(self.findings.late.val().fits);
            self.changed.d.next = self.findings.late.val().fits;
        }

        if self.rst.val() {
            self.done.d.next = false;
            self.good.d.next = false;
            self.corrected.d.next = false;
            self.bad.d.next = false;
        }
    }
}
