//! Turns payloads into line characters, and spoils or withholds what must not pass.

use super::coder::Encoder;
use super::layout::{Form, Layout};
use super::tally::Tallies;
use super::walk::Walk;
use super::{Protocol, Refusal};
use std::sync::Arc;

type Outcome = Result<(), Refusal>;

/// The reference transmitter.
#[derive(Clone, Debug)]
pub struct Framer {
    layout: Arc<Layout>,
    specials: Vec<u8>,
    stored_limit: Option<usize>,
    is_open: bool,
    /// The frame is over but its payload is not.
    discarding: bool,
    /// The last frame's closer lets this one go without an opener.
    chained: bool,
    marked: bool,
    /// Bytes of payload so far, and those of them in the text.
    payload_bytes: usize,
    text_bytes: usize,
    /// The text's latest bytes, which may be the start of its mark.
    latest_text: Vec<u8>,
    /// The closer that came with the payload.
    own_closer: Option<u8>,
    last_field: usize,
    walk: Walk,
    tallies: Tallies,
    encoder: Encoder,
    /// Characters that have not been released yet.
    unsent: Vec<u8>,
    /// For a bench: a check's field, and the bits of it to send wrong. Also what that check last came to.
    error: Option<(usize, u64)>,
    true_check: u64,
}

impl Framer {
    /// A transmitter that is between frames.
    pub fn new(protocol: Protocol) -> Self {
        Self { stored_limit: protocol.stored_limit(), ..Self::with_no_store(protocol) }
    }

    /// The same for a PC, which has room for any frame.
    #[doc(hidden)]
    pub fn with_no_store(protocol: Protocol) -> Self {
        let layout = protocol.layout;
        Self {
            stored_limit: layout.stored_limit(None).filter(|_| layout.has_atr()),
            latest_text: vec![],
            specials: layout.specials(),
            is_open: false,
            discarding: false,
            chained: false,
            marked: false,
            payload_bytes: 0,
            text_bytes: 0,
            own_closer: None,
            last_field: 0,
            walk: Walk::new(&layout),
            tallies: Tallies::new(&layout),
            encoder: Encoder::default(),
            unsent: vec![],
            error: None,
            true_check: 0,
            layout,
        }
    }

    /// The characters for a whole payload.
    ///
    /// # Errors
    /// If the protocol cannot carry it.
    pub fn frame(&mut self, payload: &[u8]) -> Result<Vec<u8>, Refusal> {
        // Nothing is sent of a payload that is refused, so it needs no padding, which could take gigabytes.
        let (mut line, was_chained) = (vec![], self.chained);
        let each =
            |(at, byte): (usize, &u8)| self.step(*byte, at + 1 == payload.len(), false, false, &mut line);
        let outcome = payload.iter().enumerate().filter_map(each).last().unwrap_or(Err(Refusal::Length));
        self.chained = if outcome.is_ok() { self.chained } else { was_chained };
        outcome.map(|()| line)
    }

    /// The characters for `payload`, with what `edit` makes of the protocol's `nth` check in its place.
    #[doc(hidden)]
    pub fn with_wrong_check(
        mut self,
        payload: &[u8],
        nth: usize,
        edit: impl Fn(u64) -> u64,
    ) -> Option<Vec<u8>> {
        let (field, _) = self.layout.checks().nth(nth)?;
        self.error = Some((field, 0));
        let mut trial = self.clone();
        trial.frame(payload).ok()?;
        self.error = Some((field, edit(trial.true_check) ^ trial.true_check));
        self.frame(payload).ok()
    }

    /// Takes a payload byte and adds any characters that it releases to `line`. Once for each
    /// payload, with the frame's last character, it returns how the frame went.
    pub fn push(
        &mut self,
        byte: u8,
        last: bool,
        marked: bool,
        line: &mut Vec<u8>,
    ) -> Option<Result<(), Refusal>> {
        self.step(byte, last, marked, !self.layout.withholds, line)
    }

    /// A refused frame is finished and spoiled if it `pads`, and is otherwise withheld.
    fn step(
        &mut self,
        byte: u8,
        last: bool,
        marked: bool,
        pads: bool,
        line: &mut Vec<u8>,
    ) -> Option<Outcome> {
        if self.discarding {
            self.discarding = !last;
            return None;
        }
        let layout = &*self.layout.clone();
        if !self.is_open {
            if let Some(refusal) = self.refuses_to_open(layout, byte, last) {
                self.discarding = !last;
                return Some(Err(refusal));
            }
            self.open(layout);
        }
        self.marked |= marked;
        let outcome = self.take(layout, byte, last).map(|outcome| self.finish(layout, outcome, pads));
        match outcome {
            Some(_) => (self.is_open, self.marked, self.discarding) = (false, false, !last),
            None => self.send_up_to_payload(layout),
        }
        if outcome.is_some() || !layout.withholds {
            line.append(&mut self.unsent);
        }
        outcome
    }

    fn refuses_to_open(&self, layout: &Layout, byte: u8, last: bool) -> Option<Refusal> {
        let first = &layout.fields[layout.first()];
        let is_idle = !first.is_coded && layout.idle_characters().contains(&byte);
        match first.values(0) {
            _ if self.chained || !first.in_payload => None,
            _ if is_idle => Some(Refusal::IdleFirst(byte)),
            values if !(values.is_empty() || values.contains(&byte)) => Some(Refusal::NoOpener),
            _ => (last && layout.has_own_closer()).then_some(Refusal::NoCloser),
        }
    }

    fn open(&mut self, layout: &Layout) {
        (self.is_open, self.payload_bytes, self.text_bytes, self.own_closer) = (true, 0, 0, None);
        self.tallies.clear();
        self.latest_text.clear();
        self.walk.begin_at(usize::from(self.chained));
        self.send_up_to_payload(layout);
    }

    /// Gives the outcome if the payload ends here, as it should or otherwise.
    fn take(&mut self, layout: &Layout, byte: u8, last: bool) -> Option<Outcome> {
        let part = &layout.fields[self.walk.field];
        self.payload_bytes += 1;
        if let Some(text) = layout.text.as_ref().filter(|text| text.field == self.walk.field) {
            if last && layout.has_own_closer() {
                let outcome =
                    if layout.marks().contains(&byte) { self.length(layout) } else { Err(Refusal::NoCloser) };
                self.own_closer = outcome.is_ok().then_some(byte);
                return Some(outcome);
            } else if self.specials.contains(&byte) {
                return Some(Err(Refusal::Reserved(byte)));
            } else if self.latest_text.ends_with(&text.mark_start)
                && layout.marks().contains(&byte)
                && !layout.fields[text.field].is_coded
            {
                return Some(Err(Refusal::HoldsEnd));
            } else if text.most == Some(self.text_bytes) {
                return Some(Err(Refusal::Length));
            }
            self.text_bytes += 1;
            self.latest_text.push(byte);
            self.latest_text.drain(..self.latest_text.len().saturating_sub(text.mark_start.len()));
        } else if self.walk.would_exceed_max(layout, byte) {
            // Padding to such a length could take hours, so the byte is left out, and padded in its turn.
            return Some(Err(Refusal::Length));
        } else if (!part.values(0).is_empty() && !part.values(0).contains(&byte)) || !part.parities.hold(byte)
        {
            return Some(Err(Refusal::Value(byte)));
        }
        self.send(layout, byte);
        let needs_more = self.walk.needs_payload(layout);
        let has_room = needs_more || layout.text.as_ref().is_some_and(|text| self.walk.field <= text.field);
        if self.walk.fault.is_some()
            || if last { needs_more } else { !has_room }
            || self.is_too_long_to_store()
        {
            return Some(Err(Refusal::Length));
        }
        last.then(|| self.length(layout))
    }

    fn is_too_long_to_store(&self) -> bool {
        self.stored_limit.is_some_and(|limit| self.payload_bytes > limit)
    }

    /// Whether a whole payload is as long as it should be.
    fn length(&self, layout: &Layout) -> Outcome {
        let is_short = layout.text.as_ref().is_some_and(|text| self.text_bytes < text.least);
        if is_short || self.walk.falls_short(layout) || self.is_too_long_to_store() {
            Err(Refusal::Length)
        } else {
            Ok(())
        }
    }

    fn send(&mut self, layout: &Layout, byte: u8) {
        let field = self.walk.field;
        if layout.fields[field].ends_code && self.walk.offset == 0 {
            self.encoder.end(&layout.code);
        }
        match layout.fields[field].is_coded {
            true => self.encoder.write(&layout.code, byte, &mut self.unsent),
            false => self.encoder.write_raw(byte, &mut self.unsent),
        }
        if Some(field) == layout.mark() {
            self.chained = layout.chains == Some(byte);
        }
        self.last_field = field;
        self.tallies.add(layout, field, (byte, [0; 2]));
        self.walk.take(layout, byte);
    }

    /// Sends a byte that the payload does not give: a constant, a check, or padding.
    fn send_own(&mut self, layout: &Layout, is_spoiled: bool) {
        let (field, offset) = (self.walk.field, self.walk.offset);
        let part = &layout.fields[field];
        let usual = part.values(offset).first().copied().unwrap_or(0);
        let byte = match part.form {
            Form::Check(checked) => {
                let value = self.tallies.value(field);
                let inverted = if is_spoiled {
                    (checked.check.spoiled(value) ^ value) & layout.spoilable_bits(field)
                } else {
                    0
                };
                let error = self.error.filter(|(wrong, _)| *wrong == field).map(|(_, bits)| bits);
                self.true_check = error.map_or(self.true_check, |_| value);
                checked.check.to_wire(value ^ inverted ^ error.unwrap_or(0), checked.order)[offset]
            }
            _ if is_spoiled && layout.spoilable_end() == Some(field) && part.size() == Some(offset + 1) => {
                !usual
            }
            _ => self.own_closer.filter(|_| Some(field) == layout.mark()).unwrap_or(usual),
        };
        self.send(layout, byte);
    }

    fn send_up_to_payload(&mut self, layout: &Layout) {
        while layout.fields.get(self.walk.field).is_some_and(|part| !part.in_payload) {
            self.send_own(layout, self.marked);
        }
    }

    fn finish(&mut self, layout: &Layout, outcome: Outcome, pads: bool) -> Outcome {
        let verdict = outcome.and(if self.marked { Err(Refusal::Marked) } else { Ok(()) });
        let is_stopped = !pads && outcome.is_err();
        // A frame that fell short of its length would take in the next one, so it is padded.
        while !is_stopped && self.walk.field < layout.fields.len() {
            match layout.text.as_ref().filter(|text| text.field == self.walk.field) {
                Some(text) => {
                    let more_text = text.trailing.iter().filter(|field| layout.fields[*field].in_payload);
                    self.walk.enter(layout, text.field + 1 + more_text.count());
                }
                None => self.send_own(layout, verdict.is_err()),
            }
        }
        // With no check to spoil, a marked frame can only be withheld.
        if is_stopped || (verdict.is_err() && !layout.can_be_spoiled(self.last_field)) {
            (self.unsent, self.encoder) = Default::default();
        }
        verdict
    }
}
