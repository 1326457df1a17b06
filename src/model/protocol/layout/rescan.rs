//! What searching again after a bad frame needs to know of a layout.

use super::{Count, Fields, Form, Layout, Part, Text};
use crate::model::protocol::LineCode;
use std::collections::BTreeSet;

/// With no start to look for, a narrower check than this would let the search invent frames.
const TRUSTED_CHECK_BITS: usize = 16;

impl Layout {
    /// A damaged frame can take in the start of the next, and that one could be found again.
    pub fn can_rescan(&self) -> bool {
        let hides_opener = |field: usize| {
            let part = &self.fields[field];
            (part.implied..part.size().unwrap_or(1).min(8)).any(|offset| !self.restarts_at(field, offset))
        };
        let can_swallow = self.start.is_none_or(|start| (start + 1..self.fields.len()).any(hides_opener));
        can_swallow && !self.shares_flag && !self.ends_in_silence()
    }

    pub fn usually_rescans(&self) -> bool {
        let sure_checks = self.checks().filter(|(field, _)| self.fields[*field].when.is_none());
        let bits: usize = sure_checks.map(|(_, checked)| checked.check.width()).sum();
        // An answer to reset comes once, so no frame follows it.
        self.can_rescan()
            && !self.has_atr()
            && (self.start.is_some() || (self.text.is_none() && bits >= TRUSTED_CHECK_BITS))
    }

    /// A length or a size says where the frame ends, so damage can make it run over any number of others.
    /// A frame that only a mark ends stops where the first of those would.
    pub fn is_counted(&self) -> bool {
        self.text.is_none() || !self.counts.is_empty()
    }

    /// The values that each character of a start may have, if a start is to confirm the frame before it. That needs a
    /// counted frame: what is found inside any other shares its end, so the same thing follows both.
    pub fn confirming_start(&self) -> Vec<Vec<u8>> {
        if !self.is_counted() || self.start.is_none() {
            return vec![];
        }
        let start: Vec<&[u8]> = self.lead_in.chunks(1).chain([self.openers()]).collect();
        // A preamble has any length, so it can push each character of the start back.
        let values = |place: usize| {
            let earliest = if self.preamble().is_empty() { place } else { 0 };
            let all = [self.preamble(), &start[earliest..=place].concat()].concat();
            BTreeSet::from_iter(all).into_iter().collect()
        };
        (0..start.len()).map(values).collect()
    }

    /// False only if no characters can break its rules, so that a bad frame is always down to a check, a damaged
    /// character or a time-out. `limits_lengths` says that a length over its `max` counts as breaking them.
    pub fn can_be_malformed(&self, limits_lengths: bool) -> bool {
        let can_differ = |field: usize| {
            let part = &self.fields[field];
            let is_whole_mark = Some(field) == self.mark()
                && part.size() == Some(1 + self.mark_start().len())
                && !self.is_line_end(field);
            !part.values(0).is_empty() && field > self.first() && !is_whole_mark
        };
        let is_choosy =
            |text: &Text| text.least > 0 || text.most.is_some() || text.trailing != Fields::default();
        let can_misfit = |count: &Count| {
            let lengths: Vec<_> = count.lengths.iter().filter_map(|field| self.length(field)).collect();
            let is_plain =
                count.sized == Fields::default() && count.also_counts == 0 && count.open.iter().count() == 1;
            let is_limited = limits_lengths && lengths[0].max < lengths[0].highest();
            !is_plain
                || lengths.len() > 1
                || is_limited
                || count.open.iter().any(|open| self.fields[open].when.is_some())
        };
        // Where silence ends a frame, one that stops before its text is too short, and has not timed out.
        let characters = |part: &Part| part.size().map_or(2, |size| size - part.implied);
        let can_stop_short = |text: &Text| {
            text.mark.is_none()
                && self.fields[self.first()..text.field].iter().map(characters).sum::<usize>() > 1
        };
        self.code != LineCode::Raw
            || self.restarts
            || self.fields.iter().any(|part| !part.parities.is_empty())
            || !self.reserved.is_empty()
            || (0..self.fields.len()).any(can_differ)
            || self.text.iter().any(|text| is_choosy(text) || can_stop_short(text))
            || self.counts.len() > 1
            || self.counts.iter().any(can_misfit)
    }

    /// The checks that more of the payload follows, which can be judged before the frame ends.
    pub fn header_checks(&self) -> Fields {
        let last_data = self.select(Part::is_data).iter().next_back();
        self.checks()
            .map(|(field, _)| field)
            .filter(|field| self.is_counted() && Some(*field) < last_data)
            .collect()
    }

    /// The same frame, with no length that would make its payload longer than `max_bytes`.
    pub fn within(&self, max_bytes: usize) -> Self {
        let bytes = |fields: &mut dyn Iterator<Item = usize>| -> usize {
            fields.filter_map(|field| self.fields[field].size()).sum()
        };
        let mut limited = self.clone();
        for count in self.counts.iter().filter(|count| count.open != Fields::default()) {
            let sure_payload = self.select(|part| part.in_payload && part.when.is_none());
            let uncounted = bytes(&mut sure_payload.iter().filter(|field| !count.sized.has(*field)));
            let not_payload = bytes(&mut count.sized.iter().filter(|field| !self.fields[*field].in_payload));
            for field in count.lengths.iter() {
                if let Form::Length(length) = &mut limited.fields[field].form {
                    length.max = length
                        .max
                        .min((max_bytes + not_payload + count.also_counts).saturating_sub(uncounted));
                }
            }
        }
        limited
    }
}
