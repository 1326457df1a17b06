//! Follows a frame through its fields, a byte at a time. Both the reference receiver and transmitter use it.

use super::layout::{Count, Fields, Form, Layout};
use super::{Fault, Protocol};

/// What a frame has said of one span's length, and the bytes that its open fields have had.
#[derive(Clone, Copy, Debug, Default)]
struct Stated {
    length: u32,
    is_given: bool,
    open_bytes: usize,
}

/// Where an answer to reset stands in its chain of indicator bytes, counting from T0.
#[derive(Clone, Copy, Debug)]
struct Chain {
    bytes: usize,
    next_indicator: Option<usize>,
}

const AT_T0: Chain = Chain { bytes: 1, next_indicator: Some(0) };

#[derive(Clone, Debug)]
pub(super) struct Walk {
    /// Where the next byte falls. Past the last field, the frame is whole.
    pub field: usize,
    pub offset: usize,
    /// The field's value so far.
    value: u32,
    /// The fields whose conditions are known to hold.
    met: Fields,
    stated: Vec<Stated>,
    chain: Chain,
    /// What is wrong with the frame's lengths.
    pub fault: Option<Fault>,
    /// The latest byte contradicts an earlier length.
    pub disagrees: bool,
}

impl Walk {
    pub fn new(layout: &Layout) -> Self {
        let stated = vec![Stated::default(); layout.counts.len()];
        Self {
            field: 0,
            offset: 0,
            value: 0,
            met: Fields::default(),
            stated,
            chain: AT_T0,
            fault: None,
            disagrees: false,
        }
    }

    pub fn begin_at(&mut self, field: usize) {
        self.stated.fill(Stated::default());
        (self.met, self.fault, self.disagrees) = (Fields::default(), None, false);
        self.jump_to(field);
    }

    pub fn jump_to(&mut self, field: usize) {
        (self.field, self.offset, self.value, self.chain) = (field, 0, 0, AT_T0);
    }

    pub fn is_present(&self, layout: &Layout, field: usize) -> bool {
        layout.fields[field].when.is_none() || self.met.has(field)
    }

    /// The bytes that a length leaves for its last open field. It is negative if the length is too small.
    fn left_over(&self, layout: &Layout, count: &Count, stated: Stated) -> i64 {
        let present = count.sized.iter().filter(|field| self.is_present(layout, *field));
        let sized: usize = present.filter_map(|field| layout.fields[field].size()).sum();
        i64::from(stated.length) - (count.also_counts + sized + stated.open_bytes) as i64
    }

    fn each_left_over<'a>(&'a self, layout: &'a Layout) -> impl Iterator<Item = (&'a Count, i64)> {
        let given = layout.counts.iter().zip(&self.stated).filter(|(_, stated)| stated.is_given);
        given.map(|(count, stated)| (count, self.left_over(layout, count, *stated)))
    }

    /// Whether a field, which has had `offset` bytes, takes no more. A text never says so itself.
    fn is_over(&self, layout: &Layout, field: usize, offset: usize) -> bool {
        let part = &layout.fields[field];
        match part.form {
            _ if !self.is_present(layout, field) => true,
            Form::Atr => offset == self.chain.bytes,
            Form::Open if layout.is_text(field) => false,
            Form::Open => {
                let left =
                    self.each_left_over(layout).filter(|(count, _)| count.ends(field)).map(|(_, left)| left);
                left.min().is_none_or(|left| left <= 0)
            }
            _ => part.size() == Some(offset),
        }
    }

    /// Whether a field of the payload, other than a text, still lacks a byte.
    pub fn needs_payload(&self, layout: &Layout) -> bool {
        let is_text = |field: usize| {
            layout.text.as_ref().is_some_and(|text| text.field == field || text.trailing.has(field))
        };
        let offset = |field: usize| if field == self.field { self.offset } else { 0 };
        (self.field..layout.fields.len()).any(|field| {
            layout.fields[field].in_payload && !is_text(field) && !self.is_over(layout, field, offset(field))
        })
    }

    /// Once the payload is whole: whether a length gave more bytes than its span had.
    pub fn falls_short(&self, layout: &Layout) -> bool {
        self.each_left_over(layout).any(|(_, left)| left > 0)
    }

    /// Whether `byte` would put the length that is being read over its limit, whatever bytes of it follow.
    pub fn would_exceed_max(&self, layout: &Layout, byte: u8) -> bool {
        layout.length(self.field).is_some_and(|length| {
            let bits = (self.value | u32::from(byte) << length.weight(self.offset)) & length.mask;
            (bits >> length.mask.trailing_zeros()) as usize > length.max
        })
    }

    /// Steps over a byte of the present field, and then over each field that takes no more.
    pub fn take(&mut self, layout: &Layout, byte: u8) {
        let (field, offset) = (self.field, self.offset);
        match layout.fields[field].form {
            Form::Length(length) => {
                self.value |= u32::from(byte) << length.weight(offset);
                self.read_length(layout, byte);
            }
            Form::Atr => self.read_indicator(byte),
            Form::Open => {
                let counting =
                    layout.counts.iter().zip(&mut self.stated).filter(|(count, _)| count.open.has(field));
                counting.for_each(|(_, stated)| stated.open_bytes += 1);
            }
            _ => self.value = self.value << 8 | u32::from(byte),
        }
        self.offset += 1;
        if self.is_over(layout, field, self.offset) {
            for (later, part) in layout.fields.iter().enumerate() {
                if part.when.is_some_and(|when| {
                    when.field == field && (self.value & when.mask == when.value) == when.is_equal
                }) {
                    self.met.insert(later);
                }
            }
            self.enter(layout, field + 1);
        }
        if self.fault.is_none() && self.each_left_over(layout).any(|(_, left)| left < 0) {
            self.fault = Some(Fault::Malformed("the length is too small"));
        }
    }

    /// Goes to the first field from `field` on that takes a byte.
    pub fn enter(&mut self, layout: &Layout, field: usize) {
        self.jump_to(field);
        while self.field < layout.fields.len() && self.is_over(layout, self.field, 0) {
            self.field += 1;
        }
    }

    fn read_length(&mut self, layout: &Layout, byte: u8) {
        let at = layout.counts.iter().position(|count| count.lengths.has(self.field));
        let (Some(length), Some(stated)) = (layout.length(self.field), at.map(|at| &mut self.stated[at]))
        else {
            return;
        };
        let value = stated.length & !length.settled_by(self.offset) | length.share(self.offset, byte);
        self.disagrees = stated.is_given && value != stated.length;
        stated.length = value;
        let is_whole = self.offset + 1 == length.bytes;
        stated.is_given |= is_whole;
        if is_whole && value as usize > length.max {
            self.fault.get_or_insert(Fault::Overlong);
        } else if self.disagrees {
            self.fault.get_or_insert(Fault::Malformed("two lengths disagree"));
        }
    }

    /// T0 and each TD say which interface bytes follow. T0 counts the historical bytes, and a TD names a protocol.
    fn read_indicator(&mut self, byte: u8) {
        if self.chain.next_indicator == Some(self.offset) {
            let (interface_bytes, low) = ((byte >> 4).count_ones() as usize, byte & 0xf);
            self.chain.bytes += interface_bytes + if self.offset == 0 { usize::from(low) } else { 0 };
            self.chain.next_indicator = (byte >= 0x80).then_some(self.offset + interface_bytes);
            self.value |= u32::from(if self.offset == 0 { 0 } else { low });
        }
    }
}

impl Protocol {
    /// The first length that `payload` gives, if it has one.
    #[doc(hidden)]
    pub fn stated_length(&self, payload: &[u8]) -> Option<usize> {
        let (layout, mut bytes) = (&*self.layout, payload.iter().copied());
        let mut walk = Walk::new(layout);
        walk.begin_at(0);
        loop {
            let part = layout.fields.get(walk.field).filter(|_| !layout.is_text(walk.field))?;
            if let Form::Length(length) = part.form {
                return (0..length.bytes)
                    .map(|offset| Some(length.share(offset, bytes.next()?) as usize))
                    .sum();
            }
            walk.take(layout, if part.in_payload { bytes.next()? } else { 0 });
        }
    }
}
