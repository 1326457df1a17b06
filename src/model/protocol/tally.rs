//! A frame's check so far, and the mistakes that would explain another value.

use super::Protocol;
use crate::model::Check;
use std::fmt;

/// The checks that a protocol can use.
pub(super) const CHECKS: [Check; 5] =
    [Check::Xor, Check::XorOdd, Check::Sum, Check::SumMod128, Check::SumMod256];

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
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OpenerCovered => f.write_str("opener covered"),
            Self::OpenerLeftOut => f.write_str("opener left out"),
            Self::CloserCovered => f.write_str("closer covered"),
            Self::CloserLeftOut => f.write_str("closer left out"),
            Self::HexTextSummed => f.write_str("hex text summed"),
            Self::OtherCheck { used, proper } => match (is_xor(*used), is_xor(*proper)) {
                (false, true) => write!(f, "sum instead of XOR ({used})"),
                (true, false) => write!(f, "XOR instead of sum ({used})"),
                _ => write!(f, "{used} instead of {proper}"),
            },
        }
    }
}

/// Any run of bytes has the same one-byte checks as its XOR or its sum alone.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    xor: u8,
    sum: u8,
}

impl Span {
    pub fn add(&mut self, byte: u8) {
        self.xor ^= byte;
        self.sum = self.sum.wrapping_add(byte);
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub opener: Option<u8>,
    /// What lies between opener and closer, decoded.
    pub body: Span,
    /// The same as hex digits, where the body is hex.
    pub digits: Option<Span>,
    pub closer: Option<u8>,
}

impl Tally {
    pub fn opened(protocol: &Protocol, opener: u8) -> Self {
        let stand_in = protocol.reply_stand_in.filter(|_| opener % 2 == 1);
        Self { opener: stand_in.or(Some(opener)), ..Self::default() }
    }

    pub fn expected(&self, protocol: &Protocol) -> u8 {
        self.value(protocol.check, protocol.opener_covered, self.body, protocol.closer_covered)
    }

    fn value(&self, check: Check, with_opener: bool, mut span: Span, with_closer: bool) -> u8 {
        let ends = [self.opener.filter(|_| with_opener), self.closer.filter(|_| with_closer)];
        ends.into_iter().flatten().for_each(|byte| span.add(byte));
        check.of(&[if is_xor(check) { span.xor } else { span.sum }]) as u8
    }

    /// The single mistakes that would give `carried`.
    pub fn causes(&self, protocol: &Protocol, carried: u8) -> Vec<Cause> {
        let (check, opener, closer) = (protocol.check, protocol.opener_covered, protocol.closer_covered);
        let mut guesses = vec![
            (
                if opener { Cause::OpenerLeftOut } else { Cause::OpenerCovered },
                self.value(check, !opener, self.body, closer),
            ),
            (
                if closer { Cause::CloserLeftOut } else { Cause::CloserCovered },
                self.value(check, opener, self.body, !closer),
            ),
        ];
        guesses.extend(
            self.digits.map(|digits| (Cause::HexTextSummed, self.value(check, opener, digits, closer))),
        );
        guesses.extend(CHECKS.map(|other| {
            (Cause::OtherCheck { used: other, proper: check }, self.value(other, opener, self.body, closer))
        }));
        guesses.retain(|(_, value)| *value == carried);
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
