//! A frame's checks so far, and the mistakes that would explain another value.

use super::Fault;
use super::layout::{Checked, Layout};
use super::line_code::LineCode;
use crate::model::{Check, Digest};
use std::fmt;

/// The one-byte checks that get taken for one another.
const CHECKS: [Check; 6] =
    [Check::Xor, Check::XorOdd, Check::Sum, Check::SumMod128, Check::SumMod256, Check::SumInverted];

fn is_xor(check: Check) -> bool {
    matches!(check, Check::Xor | Check::XorOdd)
}

/// A common mistake that gives exactly the check that a bad frame carried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The sender covered the opener.
    OpenerCovered,
    /// The sender left the opener out.
    OpenerLeftOut,
    /// The sender covered the closer.
    CloserCovered,
    /// The sender left the closer out.
    CloserLeftOut,
    /// The sender checked the hex digits, not the bytes that they stand for.
    HexTextSummed,
    /// The sender used another check.
    OtherCheck {
        /// The sender's.
        used: Check,
        /// The protocol's.
        proper: Check,
    },
    /// The sender put the check's bytes in the other order.
    BytesSwapped,
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OpenerCovered => f.write_str("opener covered"),
            Self::OpenerLeftOut => f.write_str("opener left out"),
            Self::CloserCovered => f.write_str("closer covered"),
            Self::CloserLeftOut => f.write_str("closer left out"),
            Self::HexTextSummed => f.write_str("hex text summed"),
            Self::BytesSwapped => f.write_str("the check's bytes swapped"),
            Self::OtherCheck { used, proper } => match (is_xor(*used), is_xor(*proper)) {
                (false, true) => write!(f, "sum instead of XOR ({used})"),
                (true, false) => write!(f, "XOR instead of sum ({used})"),
                _ => write!(f, "{used} instead of {proper}"),
            },
        }
    }
}

/// A byte, and the two characters that it was written in if those were hex digits.
pub(super) type Unit = (u8, [u8; 2]);

/// Causes are looked for only in a frame of up to this many bytes, since that takes a copy of it.
const LONGEST_EXPLAINED: usize = 1 << 16;

#[derive(Clone, Debug)]
struct Tally {
    field: usize,
    checked: Checked,
    is_in_header: bool,
    digest: Digest,
    /// Covered bytes of data so far, skipped ones included.
    data_bytes: usize,
    carried: Vec<u8>,
}

/// A byte of a frame, its field, and a bit for each check that takes it in.
type Entry = (Unit, u8, u8);

#[derive(Clone, Debug)]
pub(super) struct Tallies {
    each: Vec<Tally>,
    frame: Vec<Entry>,
    pub explains: bool,
}

impl Tallies {
    pub fn new(layout: &Layout) -> Self {
        let tally = |(field, checked): (usize, Checked)| Tally {
            field,
            checked,
            is_in_header: layout.header_checks().has(field),
            digest: checked.check.digest(),
            data_bytes: 0,
            carried: vec![],
        };
        Self { each: layout.checks().map(tally).collect(), frame: vec![], explains: true }
    }

    pub fn clear(&mut self) {
        self.frame.clear();
        for tally in &mut self.each {
            tally.digest.finish();
            tally.carried.clear();
            tally.data_bytes = 0;
        }
    }

    #[inline]
    pub fn add(&mut self, layout: &Layout, field: usize, (mut byte, digits): Unit) {
        if let Some(stand_in) = layout.stand_in {
            let is_first =
                field == layout.first() && self.frame.last().is_none_or(|entry| usize::from(entry.1) < field);
            byte = if is_first && byte & stand_in.mask == stand_in.value { stand_in.byte } else { byte };
        }
        let mut takers = 0;
        for (at, tally) in self.each.iter_mut().enumerate() {
            if field == tally.field {
                tally.carried.push(byte);
            } else if tally.checked.covers.has(field) {
                let is_data = tally.checked.skips != 0 && layout.fields[field].is_data();
                let is_skipped =
                    is_data && tally.data_bytes < 32 && tally.checked.skips >> tally.data_bytes & 1 == 1;
                tally.data_bytes += usize::from(is_data);
                if !is_skipped {
                    tally.digest.push(byte);
                    takers |= 1 << at;
                }
            }
        }
        if (self.explains || self.frame.is_empty()) && self.frame.len() < LONGEST_EXPLAINED {
            self.frame.push(((byte, digits), field as u8, takers));
        }
    }

    /// What the check in `field` should be.
    pub fn value(&self, field: usize) -> u64 {
        self.each.iter().find(|tally| tally.field == field).map_or(0, |tally| tally.digest.value())
    }

    /// Compares each check that the frame carried.
    pub fn judge(&self, layout: &Layout) -> Result<(), Fault> {
        self.judge_those(layout, |_| true)
    }

    /// The same for the header's checks that lie before `field`.
    pub fn judge_before(&self, layout: &Layout, field: usize) -> Result<(), Fault> {
        self.judge_those(layout, |tally| tally.is_in_header && tally.field < field)
    }

    fn judge_those(&self, layout: &Layout, is_due: impl Fn(&Tally) -> bool) -> Result<(), Fault> {
        for (at, tally) in
            self.each.iter().enumerate().filter(|(_, tally)| is_due(tally) && !tally.carried.is_empty())
        {
            let (Checked { check, order, .. }, value) = (tally.checked, tally.digest.value());
            if !check.accepts(value, order.read(&tally.carried)) {
                let (expected, causes) = (check.to_wire(value, order), self.causes(layout, at));
                return Err(match (&tally.carried[..], &expected[..]) {
                    (&[carried], &[expected]) => Fault::WrongCheck { carried, expected, causes },
                    _ => Fault::WrongWideCheck { carried: tally.carried.clone(), expected, causes },
                });
            }
        }
        Ok(())
    }

    /// The single mistakes that would give what the check at `at` carried.
    fn causes(&self, layout: &Layout, at: usize) -> Vec<Cause> {
        let Tally { checked: Checked { check, order, .. }, carried, digest, .. } = &self.each[at];
        if !self.explains || self.frame.len() == LONGEST_EXPLAINED {
            return vec![];
        }
        let is_taken = |entry: &Entry| entry.2 >> at & 1 == 1;
        let of = |bytes: &[u8]| {
            let mut digest = digest.clone();
            digest.finish();
            digest.update(bytes);
            digest.finish()
        };
        // The check with the other choice about some bytes, and whether it covers those now.
        let toggled = |is_toggled: &dyn Fn(usize, usize) -> bool| {
            let places = || {
                self.frame.iter().enumerate().map(|(place, entry)| (entry, is_toggled(place, entry.1.into())))
            };
            let bytes: Vec<u8> = places()
                .filter(|(entry, toggles)| is_taken(entry) != *toggles)
                .map(|(entry, _)| entry.0.0)
                .collect();
            (of(&bytes), places().any(|(entry, toggles)| toggles && is_taken(entry)))
        };
        let (but_for_opener, covers_opener) =
            toggled(&|place, field| field == layout.first() && (place == 0 || layout.start.is_some()));
        let (but_for_closer, covers_closer) = toggled(&|_, field| Some(field) == layout.closer());
        let mut guesses = vec![
            (if covers_opener { Cause::OpenerLeftOut } else { Cause::OpenerCovered }, but_for_opener),
            (if covers_closer { Cause::CloserLeftOut } else { Cause::CloserCovered }, but_for_closer),
        ];
        let taken = || self.frame.iter().filter(|entry| is_taken(entry));
        if layout.code == LineCode::Hex {
            let spelt = |((byte, digits), field, _): &Entry| {
                if layout.fields[usize::from(*field)].is_coded { digits.to_vec() } else { vec![*byte] }
            };
            guesses.push((Cause::HexTextSummed, of(&taken().flat_map(spelt).collect::<Vec<u8>>())));
        }
        // Only a line of 7-bit characters has a use for a sum modulo 128.
        let covered: Vec<u8> = taken().map(|entry| entry.0.0).collect();
        let others = CHECKS
            .into_iter()
            .filter(|used| CHECKS.contains(check) && (covered.is_ascii() || *used != Check::SumMod128));
        guesses.extend(others.map(|used| (Cause::OtherCheck { used, proper: *check }, used.of(&covered))));
        guesses.push((Cause::BytesSwapped, order.reversed().read(&check.to_wire(digest.value(), *order))));
        guesses.retain(|(_, value)| *value == order.read(carried));
        // The plain sums agree half the time, and one of them says enough.
        guesses.dedup_by_key(|(cause, _)| match *cause {
            Cause::OtherCheck { used: Check::SumMod256, proper } => {
                Cause::OtherCheck { used: Check::SumMod128, proper }
            }
            other => other,
        });
        guesses.into_iter().map(|(cause, _)| cause).collect()
    }
}
