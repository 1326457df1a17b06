//! Serial protocols as values: which bytes make a frame, and which of them its check covers.
//!
//! ```
//! use lrc_hdl::model::{Check, protocol::Protocol};
//!
//! let modbus: Protocol = "modbus-ascii".parse()?;
//! assert_eq!(modbus.frame(&[0x01, 0x03, 0x02, 0x01, 0x36])?, b":0103020136C3\r\n");
//!
//! // A meter that follows IEC 62056-21, but adds where the standard XORs.
//! let meter = "iec62056-21".parse::<Protocol>()?.with_check(Check::SumMod128)?;
//! assert_eq!(meter.frame(b"\x01B0\x03")?, b"\x01B0\x03\x75");
//! # Ok::<(), lrc_hdl::Error>(())
//! ```

mod count;
mod deframer;
mod framer;
mod tally;

pub use deframer::{Deframer, Event, Fault};
pub use framer::{Framer, Refusal};
pub use tally::Cause;

use super::Check;
use crate::Error;
use std::str::FromStr;

const SOH: u8 = 0x01;
const STX: u8 = 0x02;
const ETX: u8 = 0x03;
const EOT: u8 = 0x04;
const SYN: u8 = 0x16;
const ETB: u8 = 0x17;
const ITB: u8 = 0x1f;

/// The most characters that a counted frame can have: T=1's three, 254 and its check.
pub(crate) const LONGEST_COUNTED: usize = 258;

/// A framing family, with what only that family needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Framing {
    /// The check is one raw character after the closer.
    Delimited {
        /// Dropped from check and payload.
        filler: Option<u8>,
        /// After this closer and its check, the next frame needs no opener.
        chains: Option<u8>,
    },
    /// Text up to a closer, if there are closers; then hex pairs, the last of them the check; CR LF.
    HexText { fewest_pairs: usize, most_pairs: usize },
    /// The frame says how long it is.
    Counted(Layout),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// The third character holds the length of the body: `(character >> shift) & mask`.
    Length { shift: u8, mask: u8, all_ones_is_reserved: bool },
    /// ISO 7816-3's answer to reset.
    Atr,
}

/// A protocol or a dialect of one. It parses from its `--protocol` name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Protocol {
    pub(crate) name: &'static str,
    pub(crate) framing: Framing,
    /// With none, any character starts a frame.
    pub(crate) openers: Vec<u8>,
    pub(crate) closers: Vec<u8>,
    pub(crate) opener_in_payload: bool,
    pub(crate) opener_covered: bool,
    pub(crate) closer_covered: bool,
    /// What the check takes in place of an odd first character.
    pub(crate) reply_stand_in: Option<u8>,
    pub(crate) check: Check,
}

impl Protocol {
    /// Every protocol that has a name.
    pub fn all() -> Vec<Self> {
        let base = |name, framing, openers: &[u8], closers: &[u8]| Self {
            name,
            framing,
            openers: openers.to_vec(),
            closers: closers.to_vec(),
            opener_in_payload: true,
            opener_covered: false,
            closer_covered: matches!(framing, Framing::Delimited { .. }),
            reply_stand_in: None,
            check: Check::Xor,
        };
        let counted = |name, openers, shift, mask, all_ones_is_reserved| Self {
            opener_covered: true,
            ..base(name, Framing::Counted(Layout::Length { shift, mask, all_ones_is_reserved }), openers, &[])
        };
        let plain = Framing::Delimited { filler: None, chains: None };
        let hex = |fewest_pairs, most_pairs| Framing::HexText { fewest_pairs, most_pairs };
        vec![
            base("iso1155", plain, &[SOH, STX], &[ETX, ETB]),
            base("iec62056-21", plain, &[SOH, STX], &[ETX, EOT]),
            base(
                "bisync",
                Framing::Delimited { filler: Some(SYN), chains: Some(ITB) },
                &[SOH, STX],
                &[ETX, ETB, ITB],
            ),
            Self {
                opener_in_payload: false,
                check: Check::Sum,
                ..base("modbus-ascii", hex(3, 255), b":", &[])
            },
            base("nmea0183", hex(1, 1), b"$!", b"*"),
            counted("iso7816-t1", &[], 0, 0xff, true),
            base("iso7816-atr", Framing::Counted(Layout::Atr), &[0x3b, 0x3f], &[]),
            counted("access-bus", &[], 0, 0x7f, false),
            Self { reply_stand_in: Some(0x50), ..counted("ddc-ci", &[], 0, 0x7f, false) },
            Self { opener_in_payload: false, ..counted("rfc914", &[0xff], 3, 0x1f, false) },
        ]
    }

    /// The name of the protocol that this is, or is a dialect of.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The characters that start a frame. With none, any character does.
    pub fn openers(&self) -> &[u8] {
        &self.openers
    }

    /// The characters that end a frame's text. A protocol may have none.
    pub fn closers(&self) -> &[u8] {
        &self.closers
    }

    /// A dialect with other openers. A transmitter that adds the opener adds the first.
    ///
    /// # Errors
    /// If there are not 1 to 8, or one could not be told from the rest of a frame.
    pub fn with_openers(self, openers: &[u8]) -> Result<Self, Error> {
        Self { openers: distinct("openers", openers)?, ..self }.unambiguous()
    }

    /// A dialect with other closers. A transmitter that adds the closer adds the first.
    ///
    /// # Errors
    /// As for openers, or if the protocol has no closer.
    pub fn with_closers(self, closers: &[u8]) -> Result<Self, Error> {
        Self { closers: distinct("closers", closers)?, ..self.having_closers()? }.unambiguous()
    }

    /// A dialect whose check does, or does not, cover a frame's first character.
    pub fn covering_opener(self, covered: bool) -> Self {
        Self { opener_covered: covered, ..self }
    }

    /// A dialect whose check does, or does not, cover the closer.
    ///
    /// # Errors
    /// If the protocol has no closer.
    pub fn covering_closer(self, covered: bool) -> Result<Self, Error> {
        Ok(Self { closer_covered: covered, ..self.having_closers()? })
    }

    /// A dialect with another check.
    ///
    /// # Errors
    /// Unless it is a one-byte XOR or sum.
    pub fn with_check(self, check: Check) -> Result<Self, Error> {
        if !tally::CHECKS.contains(&check) {
            let names = tally::CHECKS.map(|check| check.to_string()).join(", ");
            return Err(Error::new(format!("a protocol cannot use {check}; choose from {names}")));
        }
        Ok(Self { check, ..self })
    }

    /// The line characters for one payload.
    ///
    /// # Errors
    /// If the protocol cannot carry the payload.
    pub fn frame(&self, payload: &[u8]) -> Result<Vec<u8>, Error> {
        let (mut framer, mut line) = (Framer::new(self.clone()), vec![]);
        let ends = payload
            .iter()
            .enumerate()
            .filter_map(|(at, byte)| framer.push(*byte, at + 1 == payload.len(), false, &mut line));
        let outcome = ends.last().unwrap_or(Err(Refusal::Length));
        outcome
            .map(|()| line)
            .map_err(|refusal| Error::new(format!("{} cannot carry this payload: {refusal}", self.name)))
    }

    fn having_closers(self) -> Result<Self, Error> {
        if self.closers.is_empty() {
            return Err(Error::new(format!("{} has no closer to change; leave that option out", self.name)));
        }
        Ok(self)
    }

    fn unambiguous(self) -> Result<Self, Error> {
        let is_line_end = |character: &u8| b"\r\n".contains(character);
        let clash = match self.framing {
            Framing::HexText { .. } => {
                let is_taken = |opener: &&u8| {
                    opener.is_ascii_hexdigit() || is_line_end(opener) || self.closers.contains(opener)
                };
                self.openers.iter().find(is_taken).or(self.closers.iter().find(|closer| is_line_end(closer)))
            }
            Framing::Delimited { filler, .. } => {
                self.openers.iter().chain(&self.closers).find(|each| Some(**each) == filler)
            }
            Framing::Counted(_) => None,
        };
        match clash {
            Some(character) => Err(Error::new(format!(
                "{character:02x} already has a meaning in {}; choose another character",
                self.name
            ))),
            None => Ok(self),
        }
    }

    fn opens(&self, character: u8) -> bool {
        self.openers.is_empty() || self.openers.contains(&character)
    }
}

fn distinct(kind: &str, characters: &[u8]) -> Result<Vec<u8>, Error> {
    let repeats = (1..characters.len()).any(|at| characters[..at].contains(&characters[at]));
    if repeats || !(1..=8).contains(&characters.len()) {
        return Err(Error::new(format!("give 1 to 8 different {kind}")));
    }
    Ok(characters.to_vec())
}

impl FromStr for Protocol {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let all = Self::all();
        let found = all.iter().find(|protocol| protocol.name.eq_ignore_ascii_case(name)).cloned();
        found.ok_or_else(|| Error::unknown("protocol", name, all.iter().map(Self::name)))
    }
}
