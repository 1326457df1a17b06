//! Makes up payloads that fit a protocol, for tests and test traffic.

use super::layout::{Form, Layout};
use super::walk::Walk;
use super::{FieldList, Protocol};

/// The same bytes on every run, for trying out what a frame can carry.
pub(super) fn seeded_bytes() -> impl FnMut() -> u8 {
    let mut state = 1u32;
    move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 24) as u8
    }
}

impl Protocol {
    /// A payload whose open fields have about `length` bytes, drawn from `random`. Now and then it cannot be framed.
    #[doc(hidden)]
    pub fn sample(&self, length: usize, random: &mut dyn FnMut() -> u8) -> Vec<u8> {
        self.sample_of(&vec![length; self.layout.fields.len()], random)
    }

    /// The same frame with no limits on its payload, for frames whose only fault is their size.
    #[doc(hidden)]
    pub fn without_limits(&self) -> Option<Self> {
        Self::laid_out(&FieldList { min_payload: None, max_payload: None, ..(*self.list).clone() }).ok()
    }

    /// Frames with right checks, whose payloads are empty or shorter than its `min-payload`.
    #[doc(hidden)]
    pub fn too_short_frames(&self) -> Vec<Vec<u8>> {
        let Some(lenient) = self.without_limits() else { return vec![] };
        let least = self.layout.shortest_payload();
        let payloads = (0..least).map(|length| lenient.sample(length, &mut || 0x35));
        let short = payloads.filter(|payload| payload.len() < least);
        let mut frames: Vec<Vec<u8>> = short.filter_map(|payload| lenient.frame(&payload).ok()).collect();
        // No framer sends an empty payload. A zero changes no sum, so cut one out of its frame.
        if let (Ok(zero), Ok(other)) = (lenient.frame(&[0]), lenient.frame(&[0x11])) {
            let from = zero.iter().zip(&other).take_while(|(own, other)| own == other).count();
            let width = lenient.frame(&[0, 0]).map_or(1, |longer| longer.len().saturating_sub(zero.len()));
            frames.extend(zero.get(from + width..).map(|rest| [&zero[..from], rest].concat()));
        }
        frames.dedup();
        frames
    }

    /// A sample with about so many bytes in all of its open fields together.
    pub(super) fn sample_sharing(&self, bytes: usize, random: &mut dyn FnMut() -> u8) -> Vec<u8> {
        let open: Vec<usize> = self.layout.select(|part| part.form == Form::Open).iter().collect();
        let (mut lengths, mut left) = (vec![0; self.layout.fields.len()], bytes);
        for (nth, field) in open.iter().enumerate() {
            // The open fields may never be there together, so now and then each has all the bytes.
            let share =
                if nth + 1 == open.len() { left } else { left.min(usize::from(random()) * (left + 2) / 256) };
            lengths[*field] = share;
            left -= if self.layout.fields[*field].when.is_some() && random().is_multiple_of(2) {
                0
            } else {
                share
            };
        }
        self.sample_of(&lengths, random)
    }

    fn sample_of(&self, lengths: &[usize], random: &mut dyn FnMut() -> u8) -> Vec<u8> {
        let layout = &*self.layout;
        let mut fields: Vec<Vec<u8>> =
            (0..layout.fields.len()).map(|field| drawn(layout, field, lengths[field], random)).collect();
        for when in layout.fields.iter().filter_map(|part| part.when) {
            // Chance alone would seldom meet a condition on a whole byte.
            if matches!(layout.fields[when.field].form, Form::Sized(_)) && random() % 2 == 1 {
                for (place, byte) in fields[when.field].iter_mut().rev().enumerate() {
                    *byte = *byte & !(when.mask >> (8 * place)) as u8 | (when.value >> (8 * place)) as u8;
                }
            }
        }
        // A length can decide which fields there are, and so what the lengths must be.
        for _ in 0..=layout.counts.len() {
            (0..fields.len()).for_each(|field| fit_length(layout, &mut fields, field));
        }
        let is_payload =
            |field: &usize| layout.fields[*field].in_payload && is_present(layout, &fields, *field);
        (0..fields.len()).filter(is_payload).flat_map(|field| fields[field].clone()).collect()
    }
}

fn drawn(layout: &Layout, field: usize, length: usize, random: &mut dyn FnMut() -> u8) -> Vec<u8> {
    let part = &layout.fields[field];
    let text = layout.text.as_ref().filter(|text| text.field == field || text.trailing.has(field));
    let specials = if text.is_some() { layout.specials() } else { vec![] };
    let ordinary = |byte: u8| {
        (0..=255)
            .map(|step| byte.wrapping_add(step))
            .find(|byte| !specials.contains(byte) && part.parities.hold(*byte))
            .unwrap_or(0)
    };
    match &part.form {
        Form::OneOf(values) => vec![values[usize::from(random()) % values.len()]],
        Form::Atr => {
            let (mut walk, mut bytes) = (Walk::new(layout), vec![]);
            walk.begin_at(field);
            while walk.field == field && bytes.len() < 300 {
                bytes.push(random());
                walk.take(layout, bytes[bytes.len() - 1]);
            }
            bytes
        }
        _ => {
            let length =
                text.map_or(length, |text| length.max(text.least).min(text.most.unwrap_or(usize::MAX)));
            (0..part.size().unwrap_or(length)).map(|_| ordinary(random())).collect()
        }
    }
}

fn value(layout: &Layout, fields: &[Vec<u8>], field: usize) -> u32 {
    layout.length(field).map_or(crate::model::ByteOrder::Big, |length| length.order).read(&fields[field])
        as u32
}

fn is_present(layout: &Layout, fields: &[Vec<u8>], field: usize) -> bool {
    layout.fields[field].when.is_none_or(|when| {
        is_present(layout, fields, when.field)
            && (value(layout, fields, when.field) & when.mask == when.value) == when.is_equal
    })
}

/// Writes the length in `field`, having cut its open fields down to what it can give.
fn fit_length(layout: &Layout, fields: &mut [Vec<u8>], field: usize) {
    let Some(length) = layout.length(field).filter(|_| is_present(layout, fields, field)) else { return };
    let present: Vec<usize> =
        length.counts.iter().filter(|counted| is_present(layout, fields, *counted)).collect();
    let total = |fields: &[Vec<u8>]| {
        length.also_counts + present.iter().map(|counted| fields[*counted].len()).sum::<usize>()
    };
    for open in present.iter().filter(|counted| layout.fields[**counted].form == Form::Open) {
        let kept = fields[*open].len().saturating_sub(total(fields).saturating_sub(length.max));
        fields[*open].truncate(kept);
    }
    let bits =
        value(layout, fields, field) & !length.mask | (total(fields) as u32) << length.mask.trailing_zeros();
    fields[field] = (0..length.bytes).map(|offset| (bits >> length.weight(offset)) as u8).collect();
}
