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
mod description;
mod diagram;
mod endpoint;
mod file;
mod framer;
mod named;
mod outcome;
mod rules;
mod sample;
mod setting;
mod tally;
mod validate;

pub use deframer::Deframer;
pub use description::Description;
pub use endpoint::Endpoint;
pub use framer::Framer;
pub use outcome::{Event, Fault, Refusal};
pub use setting::{CheckPosition, Coding, End};
pub use tally::Cause;

pub(crate) use description::{CHOICES, Mistake, Rules};
pub(crate) use rules::{FT12_OPENERS, LONGEST_ATR};

use super::Check;
use super::uart::Format;
use crate::Error;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

/// The name of a protocol that starts from no other.
const CUSTOM: &str = "custom";

/// A valid [`Description`]. A named one parses from its `--protocol` name.
#[derive(Clone, Debug)]
pub struct Protocol {
    name: &'static str,
    description: Arc<Description>,
    pub(crate) rules: Arc<Rules>,
}

impl PartialEq for Protocol {
    fn eq(&self, other: &Self) -> bool {
        (self.name, &self.rules) == (other.name, &other.rules)
    }
}

impl Eq for Protocol {}

impl Description {
    /// The protocol that this describes. It is called `custom`, unless it equals a named one.
    ///
    /// # Errors
    /// If such frames could not be sent, or could be misread.
    pub fn build(&self) -> Result<Protocol, Error> {
        Ok(self.on(None)?)
    }

    /// These choices, made on top of `base`'s. A new start or a new kind of end replaces the old one whole.
    pub(crate) fn on(&self, base: Option<&Protocol>) -> Result<Protocol, Mistake> {
        let Some(base) = base else {
            let custom = Protocol::new(CUSTOM, self.clone(), self)?;
            return Ok(Protocol::all()
                .into_iter()
                .find(|named| named.rules == custom.rules)
                .unwrap_or(custom));
        };
        if base.closers().is_empty() && self.implied_end() == Some(End::Closer) && !self.has("end") {
            let reason = format!(
                "has nothing to change, since {} has no closer; leave it out, or give the end as well",
                base.name
            );
            return Err(Mistake { choices: vec!["closers"], reason });
        }
        Protocol::new(base.name, self.over(base), self)
    }

    fn over(&self, base: &Protocol) -> Self {
        let mut inherited = (*base.description).clone().end(base.rules.end);
        let names_end = ["end", "length-offset", "frame-bytes"].iter().any(|choice| self.has(choice));
        if names_end && self.implied_end() != Some(base.rules.end) {
            ["end", "closers", "length-offset", "frame-bytes"]
                .iter()
                .for_each(|choice| inherited.forget(choice));
        }
        if self.has("openers") {
            inherited.forget("sync");
        }
        self.or(&inherited)
    }
}

impl From<Mistake> for Error {
    fn from(Mistake { choices, reason }: Mistake) -> Self {
        Self::new(choices.first().map_or(reason.clone(), |choice| format!("--{choice} {reason}")))
    }
}

impl Protocol {
    fn new(name: &'static str, description: Description, strict: &Description) -> Result<Self, Mistake> {
        let (rules, _) = description.settle(strict)?;
        rules.validate(name)?;
        Ok(Self { name, description: description.into(), rules: rules.into() })
    }

    /// Every protocol that has a name.
    pub fn all() -> Vec<Self> {
        static ALL: LazyLock<Vec<Protocol>> = LazyLock::new(|| {
            let row = |(name, row): (_, Description)| {
                Protocol::new(name, row.clone(), &row).expect("the table is valid")
            };
            named::named().into_iter().map(row).collect()
        });
        ALL.clone()
    }

    /// The name of the protocol that this is, or is a dialect of; or `custom`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The characters that start a frame. With none, any character does. Of a sync, this is its last byte.
    pub fn openers(&self) -> &[u8] {
        &self.rules.openers
    }

    /// The characters that must come just before an opener: the rest of a sync, or an escape.
    pub fn lead_in(&self) -> &[u8] {
        self.rules.lead_in()
    }

    /// The characters that end a frame's text. A protocol may have none.
    pub fn closers(&self) -> &[u8] {
        &self.rules.closers
    }

    /// The characters that come last in every frame. A protocol may have none.
    pub fn terminator(&self) -> &[u8] {
        &self.rules.terminator
    }

    /// How a frame's end is found.
    pub fn end(&self) -> End {
        self.rules.end
    }

    /// The most bytes in a good payload, if its description sets `max-payload`.
    pub fn max_payload(&self) -> Option<usize> {
        Some(self.rules.max_payload).filter(|most| *most > 0)
    }

    /// Its check.
    pub fn check(&self) -> Check {
        self.rules.check
    }

    /// Its check is written in hex digits, so its frames can be saved as text.
    #[doc(hidden)]
    pub fn is_text(&self) -> bool {
        (self.rules.has_hex_check() && self.rules.end.is_marked()) || self.rules.coding == Coding::Hex
    }

    #[doc(hidden)]
    pub fn takes_lf_or_cr_lf(&self) -> bool {
        self.rules.cr_optional
    }

    /// Whether a line of seven data bits can carry its frames.
    #[doc(hidden)]
    pub fn may_have_seven_bits(&self) -> bool {
        let is_ascii =
            [self.openers(), self.lead_in(), self.closers(), self.terminator()].concat().is_ascii();
        let is_marked_text = self.rules.end.is_marked() && self.rules.coding == Coding::Raw;
        let has_narrow_check = matches!(self.check(), Check::Xor | Check::SumMod128);
        is_ascii && (self.is_text() || (is_marked_text && has_narrow_check))
    }

    /// The character format that it usually runs on.
    pub fn usual_format(&self) -> Format {
        self.rules.usual_format
    }

    /// A dialect that makes these choices differently.
    ///
    /// # Errors
    /// As for [`Description::build`].
    pub fn with(self, choices: &Description) -> Result<Self, Error> {
        Ok(choices.on(Some(&self))?)
    }

    /// A dialect with other openers. A transmitter that adds the opener adds the first.
    ///
    /// # Errors
    /// If there are not 1 to 8, or one could not be told from the rest of a frame.
    pub fn with_openers(self, openers: &[u8]) -> Result<Self, Error> {
        self.with(&Description::new().openers(at_least_one("openers", openers)?))
    }

    /// A dialect with other closers. A transmitter that adds the closer adds the first.
    ///
    /// # Errors
    /// As for openers, or if the protocol has no closer.
    pub fn with_closers(self, closers: &[u8]) -> Result<Self, Error> {
        self.having_closers()?.with(&Description::new().closers(at_least_one("closers", closers)?))
    }

    /// A dialect whose check does, or does not, cover a frame's opener or sync.
    pub fn covering_opener(self, covered: bool) -> Self {
        self.with(&Description::new().opener_covered(covered))
            .expect("any frame's start may be covered or not")
    }

    /// A dialect whose check does, or does not, cover the closer.
    ///
    /// # Errors
    /// If the protocol has no closer before its check.
    pub fn covering_closer(self, covered: bool) -> Result<Self, Error> {
        self.having_closers()?.with(&Description::new().closer_covered(covered))
    }

    /// A dialect with another check.
    ///
    /// # Errors
    /// If the frame has no room for it.
    pub fn with_check(self, check: Check) -> Result<Self, Error> {
        self.with(&Description::new().check(check))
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

    /// The fewest options that make this from the protocol that it is named after, as names and values.
    pub fn options(&self) -> Vec<(&'static str, String)> {
        let base = self.name.parse::<Self>().ok();
        let settled = |description: &Description| {
            description.settle(&Description::new()).map_or(vec![], |(_, all)| all)
        };
        let (mut chosen, mut options) = (Description::new(), vec![]);
        for wanted in settled(&self.description) {
            let so_far = settled(&base.as_ref().map_or(chosen.clone(), |base| chosen.over(base)));
            let adds_closer = wanted.name == "end"
                && !self.closers().is_empty()
                && base.as_ref().is_some_and(|base| base.closers().is_empty());
            let is_needed = adds_closer
                || so_far.iter().all(|each| (each.name, &each.text) != (wanted.name, &wanted.text));
            if is_needed && chosen.choose(wanted.name, &wanted.text).is_ok() {
                options.push((wanted.name, wanted.text));
            }
        }
        options
    }

    fn having_closers(self) -> Result<Self, Error> {
        if self.closers().is_empty() {
            return Err(Error::new(format!("{} has no closer to change; leave that option out", self.name)));
        }
        Ok(self)
    }
}

fn at_least_one<'a>(kind: &str, characters: &'a [u8]) -> Result<&'a [u8], Error> {
    if characters.is_empty() {
        Err(Error::new(format!("give 1 to 8 different {kind}")))
    } else {
        Ok(characters)
    }
}

impl FromStr for Protocol {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let all = Self::all();
        let found = all.iter().find(|protocol| protocol.name.eq_ignore_ascii_case(name)).cloned();
        found.ok_or_else(|| Error::unknown("protocol", name, all.iter().map(Self::name)))
    }
}
