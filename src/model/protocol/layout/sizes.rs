//! How long a frame can be.

use super::{Form, Layout, Part};

/// The most bytes after TS in an answer to reset. The standard allows 32.
const LONGEST_ATR: usize = 257;

/// A transmitter that must store a frame has room for a payload of this many bytes if the list says that it may be so long.
const LONGEST_STORED: usize = 1024;

/// Otherwise, unless it is told a number, it has room for this many; or for this many more, if its fixed fields fill that.
const USUALLY_STORED: usize = 256;
const MOST_STORED: usize = 4096;

impl Layout {
    /// The most that `size` can add up to over the fields of one frame.
    fn most(&self, size: impl Fn(usize, &Part) -> usize) -> usize {
        let total = |is_wanted: &dyn Fn(&Part) -> bool| -> usize {
            self.select(is_wanted).iter().map(|field| size(field, &self.fields[field])).sum()
        };
        // Fields that need different values in the same bits are never there together.
        let mut tests: Vec<_> =
            self.fields.iter().filter_map(|part| part.when).filter(|when| when.is_equal).collect();
        tests.sort_by_key(|when| (when.field, when.mask));
        let rivals = tests.chunk_by(|one, other| (one.field, one.mask) == (other.field, other.mask));
        let longest = rivals
            .filter_map(|rivals| rivals.iter().map(|when| total(&|part| part.when == Some(*when))).max());
        total(&|part| part.when.is_none_or(|when| !when.is_equal)) + longest.sum::<usize>()
    }

    /// The most bytes in a counted open field.
    fn longest_open(&self, field: usize) -> usize {
        let counts = self.counts.iter().filter(|count| count.ends(field));
        let longest = counts.map(|count| {
            let always =
                count.sized.iter().map(|field| &self.fields[field]).filter(|part| part.when.is_none());
            let highest =
                count.lengths.iter().filter_map(|field| self.length(field)).map(|length| length.max).max();
            highest
                .unwrap_or(0)
                .saturating_sub(count.also_counts + always.filter_map(Part::size).sum::<usize>())
        });
        longest.max().unwrap_or(0)
    }

    /// The most bytes in a good payload, if there is a limit.
    pub fn longest_payload(&self) -> Option<usize> {
        let size = |field: usize, part: &Part| match part.form {
            _ if !part.in_payload => 0,
            Form::Atr => LONGEST_ATR,
            _ => part.size().unwrap_or_else(|| self.longest_open(field)),
        };
        if self.text.is_some() { self.max_payload } else { Some(self.most(size)) }
    }

    /// The fewest bytes in a good payload, going by the fields that every frame has.
    pub fn shortest_payload(&self) -> usize {
        let is_in_text = |field: &usize| self.text.as_ref().is_some_and(|text| text.trailing.has(*field));
        let sure = self.select(|part| part.in_payload && part.when.is_none());
        let fixed: usize = sure
            .iter()
            .filter(|field| !is_in_text(field))
            .filter_map(|field| self.fields[field].size())
            .sum();
        (fixed + self.text.as_ref().map_or(0, |text| text.least)).max(1)
    }

    /// The most bytes of payload that a transmitter takes, where only its store limits them.
    pub fn stored_limit(&self, max_bytes: Option<usize>) -> Option<usize> {
        if self.has_atr() {
            return Some(LONGEST_ATR);
        }
        let fixed = self.most(|_, part| if part.in_payload { part.size().unwrap_or(0) } else { 0 });
        let usual =
            if fixed < USUALLY_STORED { USUALLY_STORED } else { MOST_STORED.min(fixed + USUALLY_STORED) };
        let (room, always) = max_bytes.map_or((usual, usual.max(LONGEST_STORED)), |room| (room, room));
        (self.withholds && self.longest_payload().is_none_or(|longest| longest > always)).then_some(room)
    }

    /// The most characters in a frame whose payload has `payload` bytes.
    pub fn longest_frame(&self, payload: usize) -> usize {
        let bytes = payload + self.most(|_, part| if part.in_payload { 0 } else { part.size().unwrap_or(0) });
        if self.fields.iter().any(|part| part.is_coded) { 2 * bytes } else { bytes }
    }

    /// The same for the longest payload, if there is a limit on that.
    pub fn longest_of_any_frame(&self) -> Option<usize> {
        self.longest_payload().map(|payload| self.longest_frame(payload))
    }

    /// Whether a circuit counts the field's bytes, instead of giving each a state.
    pub fn is_run(&self, field: usize) -> bool {
        let is_tested = self.fields.iter().any(|part| part.when.is_some_and(|when| when.field == field));
        matches!(self.fields[field].form, Form::Preamble { repeats: 3.., .. } | Form::Sized(3..))
            && !is_tested
    }

    /// The most states that a circuit needs for the fields up to and including `last`.
    pub(super) fn states(&self, last: usize) -> usize {
        let states =
            |field: usize| if self.is_run(field) { 2 } else { self.fields[field].size().unwrap_or(1) };
        (0..=last).map(|field| states(field) + usize::from(self.is_line_end(field))).sum()
    }
}
