//! Serial protocols as values: which bytes make a frame, and which of them its check covers.
//!
//! ```
//! use lrc_hdl::model::Check;
//! use lrc_hdl::model::protocol::{Description, Protocol};
//!
//! let modbus: Protocol = "modbus-ascii".parse()?;
//! assert_eq!(modbus.frame(&[0x01, 0x03, 0x02, 0x01, 0x36])?, b":0103020136C3\r\n");
//!
//! // A meter that follows IEC 62056-21, but adds where the standard XORs.
//! let meter = "iec62056-21".parse::<Protocol>()?.with(&Description::new().check(Check::SumMod128))?;
//! assert_eq!(meter.frame(b"\x01B0\x03")?, b"\x01B0\x03\x75");
//! # Ok::<(), lrc_hdl::Error>(())
//! ```

mod coder;
mod confirmation;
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
mod migrate;
mod named;
mod outcome;
mod overrun;
mod sample;
mod tally;
mod usage;
mod walk;

#[doc(hidden)]
pub use confirmation::SHORTEST_LINE;
pub use deframer::Deframer;
pub use endpoint::Endpoint;
pub use field::{Field, FieldList};
#[doc(hidden)]
pub use finder::{Finder, Found, Frame};
pub use framer::Framer;
pub use line_code::LineCode;
pub use migrate::{CheckPosition, Coding, Description};
pub use outcome::{Event, Fault, Refusal};
pub use tally::Cause;
#[doc(hidden)]
pub use usage::{LogHabit, PLAIN_BAUD, Quirk};

pub(crate) use confirmation::UNCONFIRMED;
pub(crate) use fit::{Fit, Pattern};
pub(crate) use history::SearchRules;
pub(crate) use migrate::{CHOICES, Dialect};

use super::Check;
use super::uart::Format;
use crate::Error;
use layout::{Flaw, Form, Layout};
use std::sync::Arc;
use usage::{PLAIN_FORMAT, Usage};

/// The name of a protocol that starts from no other.
const CUSTOM: &str = "custom";

/// Lengths can contradict one another in too many ways to list, so a list must frame one of this many samples.
const TRIALS: usize = 2000;

/// How a frame's end is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// At one of its closers.
    Closer,
    /// At its terminator, such as CR LF. The check comes just before.
    Terminator,
    /// By a length field.
    Length,
    /// Every frame is as long.
    Fixed,
    /// At a time-out. The check comes last.
    Silence,
    /// By the chain of indicator bytes in ISO 7816-3's answer to reset.
    Atr,
    /// For a [`Description`]: by the two forms of IEC 60870-5's FT1.2. Its protocol ends by a length.
    Ft12,
}

/// A [`FieldList`] that can be sent and received, and the rules of its line. A named one parses from its
/// `--protocol` name.
#[derive(Clone, Debug)]
pub struct Protocol {
    name: &'static str,
    list: Arc<FieldList>,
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
    fn laid_out(list: &FieldList) -> Result<Self, Flaw> {
        let layout = Layout::new(list)?.into();
        Ok(Self { name: CUSTOM, list: list.clone().into(), layout, usage: Arc::default(), sent: None })
    }

    fn of_list(list: &FieldList) -> Result<Self, Flaw> {
        let (protocol, mut random) = (Self::laid_out(list)?, sample::seeded_bytes());
        let can_frame = |trial: usize| protocol.frame(&protocol.sample(trial % 8, &mut random)).is_ok();
        match protocol.layout.counts.first() {
            Some(count) if !(0..TRIALS).any(can_frame) => Err(Flaw {
                place: Ok(count.lengths.iter().next().unwrap_or(0)),
                reason:
                    "cannot give the bytes in its span; check what it counts, and raise its max or its bytes"
                        .into(),
            }),
            _ => Ok(protocol),
        }
    }

    /// The same frame, with the rules that a file `stated` in place of its own. No name stands for other rules.
    fn stating(self, stated: &Usage) -> Self {
        let usage = stated.or(&self.usage);
        Self {
            name: if usage.agrees_with(&self.usage) { self.name } else { CUSTOM },
            usage: usage.into(),
            ..self
        }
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

    /// Whether the two have the same fields, and read them in the same way.
    #[doc(hidden)]
    pub fn has_frame_of(&self, other: &Self) -> bool {
        self.layout == other.layout
    }

    /// What the device also sends, that this does not describe.
    pub fn leaves_out(&self) -> Option<&str> {
        self.usage.leaves_out.as_deref().map(str::trim)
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

    /// Its file says that nothing comes between its frames.
    fn has_only_frames(&self) -> bool {
        self.usage.strays.as_ref().is_some_and(Vec::is_empty)
    }

    /// Each quirk that its devices are known for, and the words for it.
    #[doc(hidden)]
    pub fn quirks(&self) -> impl Iterator<Item = (Quirk, &str)> {
        self.usage.quirks.iter().flatten().map(|(quirk, words)| (*quirk, words.trim()))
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
        self.layout.closer().map_or(&[], |closer| self.layout.beginnings(closer))
    }

    /// The characters that come last in every frame. A protocol may have none.
    pub fn terminator(&self) -> &[u8] {
        let last = self.layout.fields.len() - 1;
        match &self.layout.fields[last].form {
            Form::Constant(bytes) if self.layout.closer() != Some(last) => bytes,
            _ => &[],
        }
    }

    /// How a frame's end is found.
    pub fn end(&self) -> End {
        let Layout { text, counts, .. } = &*self.layout;
        match text {
            Some(text) if text.mark.is_none() => End::Silence,
            Some(_) if self.layout.closer().is_some() => End::Closer,
            Some(_) => End::Terminator,
            None if !counts.is_empty() => End::Length,
            None if self.layout.has_atr() => End::Atr,
            None => End::Fixed,
        }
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

    /// The most bytes in a frame that a transmitter sends without taking one, unless a length or a coding decides that.
    #[doc(hidden)]
    pub fn longest_filling(&self) -> Option<usize> {
        let Layout { fields, counts, text, withholds, .. } = &*self.layout;
        let pads_to_length = !withholds && (text.is_none() || !counts.is_empty());
        let own = fields.iter().filter(|part| !part.in_payload || !withholds).filter_map(|part| part.size());
        (!pads_to_length && !self.stores_blocks()).then(|| own.sum())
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
        self.usage.format.unwrap_or(PLAIN_FORMAT)
    }

    /// The bits in a second at which it usually runs.
    pub fn usual_baud(&self) -> u32 {
        self.usage.baud.unwrap_or(PLAIN_BAUD)
    }

    /// Whether both ends usually share one pair of wires.
    pub fn is_usually_half_duplex(&self) -> bool {
        self.usage.half_duplex == Some(true)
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
}
