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

mod capture;
mod coder;
mod damage;
mod deframer;
mod diagram;
mod endpoint;
mod field;
mod file;
mod finder;
mod fit;
mod framer;
mod history;
pub(crate) mod layout;
pub(crate) mod line_code;
mod named;
mod origin;
mod outcome;
mod overrun;
mod sample;
mod silences;
mod silent_ends;
mod tally;
mod usage;
mod version1;
mod walk;

#[doc(hidden)]
pub use capture::{Capture, CutShort};
pub use deframer::Deframer;
pub use endpoint::Endpoint;
pub use field::{Field, FieldList};
#[doc(hidden)]
pub use finder::{Finder, Found, Frame};
pub use framer::Framer;
pub use line_code::LineCode;
pub use outcome::{Event, Fault, Refusal};
#[doc(hidden)]
pub use silences::{Burst, Next, Silences, Stretch};
pub use tally::Cause;
#[doc(hidden)]
pub use usage::{LogHabit, Quirk};
pub use version1::{CheckPosition, Coding, Description, End};

pub(crate) use fit::{Fit, Pattern};
pub(crate) use history::SearchRules;
pub(crate) use version1::{CHOICES, Mistake};

use super::Check;
use super::uart::Format;
use crate::Error;
use layout::{Form, Layout};
use origin::Origin;
use std::str::FromStr;
use std::sync::Arc;
use usage::Usage;

/// A frame that can be sent and received, from a [`FieldList`] or a [`Description`]. A named one parses from its
/// `--protocol` name.
#[derive(Clone, Debug)]
pub struct Protocol {
    name: &'static str,
    origin: Arc<Origin>,
    pub(crate) layout: Arc<Layout>,
    usage: Arc<Usage>,
    /// Its file's `send-fields`.
    sent: Option<Arc<Protocol>>,
}

impl PartialEq for Protocol {
    fn eq(&self, other: &Self) -> bool {
        (self.name, &self.layout, &self.usage, &self.sent)
            == (other.name, &other.layout, &other.usage, &other.sent)
    }
}

impl Eq for Protocol {}

impl Protocol {
    /// Every protocol that has a name.
    pub fn all() -> Vec<Self> {
        named::NAMED.clone()
    }

    /// The name of the protocol that this is, or is a dialect of; or `custom`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The protocol of the frames that are sent. It differs from this one only if its file has `send-fields`.
    pub fn sent(&self) -> Self {
        self.sent.as_deref().map_or(self.clone(), |sent| Self { usage: self.usage.clone(), ..sent.clone() })
    }

    /// This protocol without its `send-fields`, which nothing but [`sent`](Self::sent) reads.
    pub(crate) fn received(&self) -> Self {
        Self { sent: None, ..self.clone() }
    }

    /// What the device also sends, that this does not describe.
    pub fn leaves_out(&self) -> Option<&str> {
        self.usage.leaves_out.as_deref()
    }

    #[doc(hidden)]
    pub fn logs_have(&self, habit: LogHabit) -> bool {
        self.usage.logs.iter().flatten().any(|each| *each == habit)
    }

    /// The characters that its devices send between frames.
    #[doc(hidden)]
    pub fn strays(&self) -> &[u8] {
        self.usage.strays.as_deref().unwrap_or_default()
    }

    /// Each quirk that its devices are known for, and the words for it.
    #[doc(hidden)]
    pub fn quirks(&self) -> &[(Quirk, String)] {
        self.usage.quirks.as_deref().unwrap_or_default()
    }

    /// What a receiver of its frames can misread, if anything.
    #[doc(hidden)]
    pub fn warning(&self) -> Option<String> {
        let (field, byte) = self.layout.mistakable_for_preamble().filter(|_| self.layout.start.is_none())?;
        Some(format!(
            "a receiver takes a first byte of {byte:02x} for more of the preamble, so {} must never begin with it",
            self.layout.fields[field].name
        ))
    }

    /// The most bytes of payload that a transmitter has room for, where only its store limits them.
    #[doc(hidden)]
    pub fn stored_limit(&self) -> Option<usize> {
        self.layout.stored_limit(self.usage.max_bytes)
    }

    /// The same protocol, as if its file had this `max-bytes`.
    pub(crate) fn with_max_bytes(self, max_bytes: usize) -> Self {
        Self { usage: Usage { max_bytes: Some(max_bytes), ..(*self.usage).clone() }.into(), ..self }
    }

    /// The characters that start a frame. With none, any character does. Of a sync, this is its last byte.
    pub fn openers(&self) -> &[u8] {
        self.layout.openers()
    }

    /// The characters that must come just before an opener: the rest of a sync, or an escape.
    pub fn lead_in(&self) -> &[u8] {
        &self.layout.lead_in
    }

    /// The byte that may come any number of times before a frame, if there is one.
    pub fn preamble(&self) -> Option<u8> {
        self.layout.preamble().first().copied()
    }

    /// The characters that end a frame's text. A protocol may have none.
    pub fn closers(&self) -> &[u8] {
        let closer = self.layout.closer().map_or(&[][..], |closer| self.layout.beginnings(closer));
        self.origin.rules().map_or(closer, |rules| &rules.closers)
    }

    /// The characters that come last in every frame. A protocol may have none.
    pub fn terminator(&self) -> &[u8] {
        let last = self.layout.fields.len() - 1;
        match (self.origin.rules(), &self.layout.fields[last].form) {
            (Some(rules), _) => &rules.terminator,
            (_, Form::Constant(bytes)) if self.layout.closer() != Some(last) => bytes,
            _ => &[],
        }
    }

    /// How a frame's end is found.
    pub fn end(&self) -> End {
        let Layout { text, counts, .. } = &*self.layout;
        self.origin.rules().map_or_else(
            || match text {
                Some(text) if text.mark.is_none() => End::Silence,
                Some(_) if self.layout.closer().is_some() => End::Closer,
                Some(_) => End::Terminator,
                None if !counts.is_empty() => End::Length,
                None if self.layout.has_atr() => End::Atr,
                None => End::Fixed,
            },
            |rules| rules.end,
        )
    }

    /// The most bytes in a good payload, if its description sets `max-payload`.
    pub fn max_payload(&self) -> Option<usize> {
        self.layout.max_payload
    }

    /// The most characters in a frame whose payload has so many bytes.
    #[doc(hidden)]
    pub fn longest_frame(&self, payload: usize) -> usize {
        self.layout.longest_frame(payload)
    }

    /// Its checks, in the order in which they are sent. A list of fields may have none, or two.
    pub fn checks(&self) -> Vec<Check> {
        self.layout.checks().map(|(_, checked)| checked.check).collect()
    }

    /// The last of its [`checks`](Self::checks). If it has none, this is the default of `--check`, which is XOR.
    pub fn check(&self) -> Check {
        self.checks().pop().unwrap_or(Check::Xor)
    }

    /// A damaged payload could state a length of more than 255.
    #[doc(hidden)]
    pub fn has_wide_length(&self) -> bool {
        (0..self.layout.fields.len())
            .filter_map(|field| self.layout.length(field))
            .any(|length| length.highest() > 255)
    }

    /// The transmitter stores each frame until it is known to be whole.
    #[doc(hidden)]
    pub fn withholds(&self) -> bool {
        self.layout.withholds
    }

    /// Its coding stores a block of bytes before it sends them.
    #[doc(hidden)]
    pub fn stores_blocks(&self) -> bool {
        self.layout.code.delimiter().is_some()
    }

    /// Each byte that has a meaning somewhere in its frames.
    #[doc(hidden)]
    pub fn meaningful_bytes(&self) -> Vec<u8> {
        let values = self
            .layout
            .fields
            .iter()
            .flat_map(|part| (0..part.size().unwrap_or(0).min(8)).flat_map(|offset| part.values(offset)));
        values.copied().chain(self.layout.code.escape()).collect()
    }

    /// Its check is written in hex digits, so its frames can be saved as text.
    #[doc(hidden)]
    pub fn is_text(&self) -> bool {
        let is_hex_throughout = self.layout.fields.iter().all(|part| part.is_coded || !part.is_data());
        self.layout.code == LineCode::Hex && (self.layout.mark().is_some() || is_hex_throughout)
    }

    #[doc(hidden)]
    pub fn takes_lf_or_cr_lf(&self) -> bool {
        self.layout.cr_optional
    }

    /// Whether a line of seven data bits can carry its frames.
    #[doc(hidden)]
    pub fn may_have_seven_bits(&self) -> bool {
        let is_ascii =
            [self.openers(), self.lead_in(), self.closers(), self.terminator()].concat().is_ascii();
        let is_marked_text = self.layout.mark().is_some() && self.layout.code == LineCode::Raw;
        let has_narrow_check =
            self.checks().iter().all(|check| matches!(check, Check::Xor | Check::SumMod128));
        is_ascii && (self.is_text() || (is_marked_text && has_narrow_check))
    }

    /// Whether a receiver of whole frames searches again after a bad one, unless it is told otherwise.
    pub fn usually_rescans(&self) -> bool {
        self.layout.usually_rescans()
    }

    /// The character format that it usually runs on.
    pub fn usual_format(&self) -> Format {
        self.layout.usual_format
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

    /// A dialect whose check does, or does not, cover a frame's opener or sync. A list of fields with no opener, or
    /// without exactly one check, stays as it is.
    pub fn covering_opener(self, covered: bool) -> Self {
        self.clone().with(&Description::new().opener_covered(covered)).unwrap_or(self)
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
        Framer::with_no_store(self.clone()).frame(payload).map_err(|refusal| self.explain(refusal))
    }

    /// Why it cannot carry a payload, with any limit that applies.
    #[doc(hidden)]
    pub fn explain(&self, refusal: Refusal) -> Error {
        let limits = match (self.layout.shortest_payload(), self.layout.longest_payload()) {
            _ if refusal != Refusal::Length => String::new(),
            (least, Some(most)) if least == most => format!("; a payload has {most} bytes"),
            (least, Some(most)) => format!("; a payload has {least} to {most} bytes"),
            (least, None) => format!("; a payload has {least} or more bytes"),
        };
        Error::new(format!("{} cannot carry this payload: {refusal}{limits}", self.name))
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
