//! What the reference receiver and transmitter report.

use super::Cause;
use std::fmt;

/// What a character, or a timeout, led to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// This character starts a frame: it is its opener, the last byte of its sync, or its first byte.
    Start,
    /// The frame's next payload byte.
    Payload(u8),
    /// The frame is over.
    End(Result<(), Fault>),
    /// The character lies outside any frame.
    Stray(u8),
}

/// Why a frame is bad.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A one-byte check does not fit.
    WrongCheck {
        /// What the frame carried.
        carried: u8,
        /// What the protocol gives.
        expected: u8,
        /// The known mistakes that would give `carried`.
        causes: Vec<Cause>,
    },
    /// A character came with a parity, framing or overrun error.
    CharacterError,
    /// The frame breaks the rule that is quoted.
    Malformed(&'static str),
    /// It is longer than the protocol allows.
    Overlong,
    /// It stopped before its end.
    Unfinished,
    /// A check of several bytes does not fit.
    #[non_exhaustive]
    WrongWideCheck {
        /// Its bytes as the frame carried them.
        carried: Vec<u8>,
        /// The bytes that the protocol gives.
        expected: Vec<u8>,
        /// The known mistakes that would give `carried`.
        causes: Vec<Cause>,
    },
}

impl Fault {
    /// For a wrong check of any width: the bytes carried and those expected, in hex, and the likely causes.
    pub fn wrong_check(&self) -> Option<(String, String, &[Cause])> {
        let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ");
        match self {
            Self::WrongCheck { carried, expected, causes } => {
                Some((hex(&[*carried]), hex(&[*expected]), causes))
            }
            Self::WrongWideCheck { carried, expected, causes } => Some((hex(carried), hex(expected), causes)),
            _ => None,
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongCheck { .. } | Self::WrongWideCheck { .. } => self
                .wrong_check()
                .iter()
                .try_for_each(|(carried, expected, _)| write!(f, "carried {carried}, expected {expected}")),
            Self::CharacterError => f.write_str("character error"),
            Self::Malformed(rule) => write!(f, "malformed: {rule}"),
            Self::Overlong => f.write_str("longer than the protocol allows"),
            Self::Unfinished => f.write_str("unfinished"),
        }
    }
}

/// Why a payload did not go out as a good frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// Its source marked it as not to be trusted.
    Marked,
    /// It does not start with an opener.
    NoOpener,
    /// It does not end with a closer.
    NoCloser,
    /// It holds this character where a receiver would act on it.
    Reserved(u8),
    /// Its length is outside the protocol's limits, or is not what it says it is.
    Length,
    /// It has this byte where a field allows only some values.
    Value(u8),
    /// It holds all the bytes of the constant that ends its text.
    HoldsEnd,
    /// It starts with this byte, which a receiver would pass over between frames.
    IdleFirst(u8),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Marked => f.write_str("it is marked bad"),
            Self::NoOpener => f.write_str("it must start with an opener"),
            Self::NoCloser => f.write_str("it must end with a closer"),
            Self::Reserved(character) => write!(f, "it must not hold {character:02x} in its text"),
            Self::Value(byte) => write!(f, "it has {byte:02x} where a field allows only other values"),
            Self::HoldsEnd => f.write_str("it must not hold the bytes that end its text"),
            Self::IdleFirst(byte) => {
                write!(f, "it must not start with {byte:02x}, which a receiver passes over between frames")
            }
            Self::Length => {
                f.write_str("its length must be within the protocol's limits and match any length field")
            }
        }
    }
}
