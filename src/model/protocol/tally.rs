//! A frame's check so far, and the mistakes that would explain another value.

use super::{Coding, Rules};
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

/// The bytes that a frame's check may cover, boiled down.
#[derive(Clone, Debug)]
enum Span {
    /// Any run of bytes has the same one-byte checks as its XOR or its sum alone.
    Narrow {
        xor: u8,
        sum: u8,
    },
    Wide(Digest),
}

impl Span {
    fn new(check: Check) -> Self {
        if CHECKS.contains(&check) { Self::Narrow { xor: 0, sum: 0 } } else { Self::Wide(check.digest()) }
    }

    fn clear(&mut self) {
        match self {
            Self::Narrow { xor, sum } => (*xor, *sum) = (0, 0),
            Self::Wide(digest) => drop(digest.finish()),
        }
    }

    fn add(&mut self, byte: u8) {
        match self {
            Self::Narrow { xor, sum } => (*xor, *sum) = (*xor ^ byte, sum.wrapping_add(byte)),
            Self::Wide(digest) => digest.update(&[byte]),
        }
    }

    fn value(&self, check: Check, closer: Option<u8>) -> u64 {
        let mut span = self.clone();
        closer.into_iter().for_each(|closer| span.add(closer));
        match span {
            Self::Narrow { xor, sum } => check.of(&[if is_xor(check) { xor } else { sum }]),
            Self::Wide(mut digest) => digest.finish(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Tally {
    covered: Span,
    /// The same with the other choice about the opener.
    but_for_opener: Span,
    /// The same with a hex text's digits in place of its bytes.
    digits: Span,
    /// Only a line of 7-bit characters has a use for a sum modulo 128.
    is_seven_bit: bool,
    pub closer: Option<u8>,
}

impl Tally {
    pub fn new(rules: &Rules) -> Self {
        let span = Span::new(rules.check);
        Self {
            covered: span.clone(),
            but_for_opener: span.clone(),
            digits: span,
            is_seven_bit: true,
            closer: None,
        }
    }

    /// Starts a frame, which has no opener if it is chained to the one before.
    pub fn open(&mut self, rules: &Rules, opener: Option<u8>) {
        [&mut self.covered, &mut self.but_for_opener, &mut self.digits].into_iter().for_each(Span::clear);
        (self.closer, self.is_seven_bit) = (None, true);
        let Some(opener) = opener else { return };
        let stand_in = rules.reply_stand_in.first().filter(|_| opener % 2 == 1);
        for byte in rules.sync_prefix().iter().chain([stand_in.unwrap_or(&opener)]) {
            if rules.opener_covered {
                self.covered.add(*byte);
                self.digits.add(*byte);
            } else {
                self.but_for_opener.add(*byte);
            }
        }
    }

    pub fn add(&mut self, byte: u8) {
        self.covered.add(byte);
        self.but_for_opener.add(byte);
        self.is_seven_bit &= byte.is_ascii();
    }

    pub fn add_digits(&mut self, digits: [u8; 2]) {
        digits.into_iter().for_each(|digit| self.digits.add(digit));
    }

    pub fn expected(&self, rules: &Rules) -> u64 {
        self.covered.value(rules.check, self.closer.filter(|_| rules.closer_covered))
    }

    /// The single mistakes that would give the `carried` bytes.
    pub fn causes(&self, rules: &Rules, carried: &[u8]) -> Vec<Cause> {
        let (check, closer) = (rules.check, self.closer.filter(|_| rules.closer_covered));
        let mut guesses = vec![
            (
                if rules.opener_covered { Cause::OpenerLeftOut } else { Cause::OpenerCovered },
                self.but_for_opener.value(check, closer),
            ),
            (
                if rules.closer_covered { Cause::CloserLeftOut } else { Cause::CloserCovered },
                self.covered.value(check, self.closer.filter(|_| !rules.closer_covered)),
            ),
        ];
        guesses.extend(
            (rules.coding == Coding::Hex).then(|| (Cause::HexTextSummed, self.digits.value(check, closer))),
        );
        let others = CHECKS
            .into_iter()
            .filter(|used| CHECKS.contains(&check) && (self.is_seven_bit || *used != Check::SumMod128));
        guesses.extend(
            others.map(|used| (Cause::OtherCheck { used, proper: check }, self.covered.value(used, closer))),
        );
        let swapped =
            rules.byte_order.reversed().read(&check.to_wire(self.expected(rules), rules.byte_order));
        guesses.push((Cause::BytesSwapped, swapped));
        guesses.retain(|(_, value)| *value == rules.byte_order.read(carried));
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
