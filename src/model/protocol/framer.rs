//! Turns payloads into line characters, and spoils or withholds what must not pass.

use super::count::Count;
use super::tally::Tally;
use super::{Coding, End, LONGEST_ATR, Protocol, Refusal, Rules};
use std::sync::Arc;

type Outcome = Result<(), Refusal>;

/// The reference transmitter.
#[derive(Clone, Debug)]
pub struct Framer {
    rules: Arc<Rules>,
    specials: Vec<u8>,
    escaped_bytes: Vec<u8>,
    is_open: bool,
    /// The frame is over but its payload is not.
    discarding: bool,
    /// The last frame's closer lets this one go without an opener.
    chained: bool,
    marked: bool,
    count: Count,
    tally: Tally,
    /// Characters that have not been released yet.
    unsent: Vec<u8>,
}

impl Framer {
    /// A transmitter that is between frames.
    pub fn new(protocol: Protocol) -> Self {
        let rules = protocol.rules;
        Self {
            specials: rules.specials(),
            escaped_bytes: rules.escaped_bytes(),
            is_open: false,
            discarding: false,
            chained: false,
            marked: false,
            count: Count::default(),
            tally: Tally::new(&rules),
            unsent: vec![],
            rules,
        }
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
        if self.discarding {
            self.discarding = !last;
            return None;
        }
        self.marked |= marked;
        let outcome = self.take(byte, last).map(|outcome| self.finish(outcome, byte));
        if outcome.is_some() {
            (self.is_open, self.marked, self.discarding) = (false, false, !last);
        }
        if outcome.is_some() || !self.rules.withhold {
            line.append(&mut self.unsent);
        }
        outcome
    }

    /// Gives the outcome if the frame's text ends here.
    fn take(&mut self, byte: u8, last: bool) -> Option<Outcome> {
        let is_opener = !self.is_open && !self.chained && self.rules.opener_in_payload;
        if is_opener && !self.rules.opens(byte) {
            return Some(Err(Refusal::NoOpener));
        }
        if is_opener && last && self.rules.closer_in_payload {
            return Some(Err(Refusal::NoCloser));
        }
        if !self.is_open {
            self.open(if is_opener { byte } else { self.rules.openers.first().copied().unwrap_or(0) });
        }
        if !is_opener {
            if let Some(outcome) = self.refuses_or_closes(byte, last) {
                return Some(outcome);
            }
            self.send_text(byte);
        }
        if self.rules.end.is_counted() {
            let runs_on = self.rules.end == End::Atr && self.count.seen == LONGEST_ATR;
            if self.count.fault.is_some() || runs_on || self.count.is_complete() != last {
                return Some(Err(Refusal::Length));
            }
        }
        last.then(|| self.length())
    }

    fn length(&self) -> Outcome {
        let is_short = !self.rules.end.is_counted() && self.count.seen <= self.rules.least_text();
        if is_short { Err(Refusal::Length) } else { Ok(()) }
    }

    fn refuses_or_closes(&self, byte: u8, last: bool) -> Option<Outcome> {
        let rules = &self.rules;
        if last && rules.closer_in_payload {
            Some(if rules.closers.contains(&byte) { self.length() } else { Err(Refusal::NoCloser) })
        } else if rules.coding == Coding::Raw && self.specials.contains(&byte) {
            Some(Err(Refusal::Reserved(byte)))
        } else {
            rules.most_text().is_some_and(|most| self.count.seen > most).then_some(Err(Refusal::Length))
        }
    }

    fn open(&mut self, opener: u8) {
        self.is_open = true;
        self.count = Count::opened(&self.rules, opener);
        self.tally.open(&self.rules, (!self.chained).then_some(opener));
        if !self.chained {
            self.unsent.extend(self.rules.lead_in().iter().chain([&opener]));
        }
    }

    fn send_text(&mut self, byte: u8) {
        if self.count.covers_next(&self.rules) {
            self.tally.add(byte);
        }
        self.count.push(&self.rules, byte);
        self.write(byte, self.rules.coding);
    }

    fn write(&mut self, byte: u8, coding: Coding) {
        match coding {
            Coding::Hex => self.unsent.extend(format!("{byte:02X}").bytes()),
            _ if coding.escapes() && self.escaped_bytes.contains(&byte) => {
                self.unsent.extend([self.rules.escape, byte ^ self.rules.escape_xor])
            }
            _ => self.unsent.push(byte),
        }
    }

    /// Ends the frame, whose text ended at the payload byte `latest`.
    fn finish(&mut self, outcome: Outcome, latest: u8) -> Outcome {
        let rules = self.rules.clone();
        let verdict = outcome.and(if self.marked { Err(Refusal::Marked) } else { Ok(()) });
        // With no check to spoil, a marked frame can only be withheld.
        if !self.is_open || (rules.withhold && (outcome.is_err() || (self.marked && !self.count.checked))) {
            self.unsent.clear();
            return verdict;
        }
        // A frame that fell short of its length would take in the next one.
        while rules.end.is_counted() && !self.count.is_complete() {
            self.send_text(0);
        }
        let has_own_closer = rules.closer_in_payload && outcome.is_ok();
        self.tally.closer = if has_own_closer { Some(latest) } else { rules.closers.first().copied() };
        self.chained = rules.chains().is_some() && rules.chains() == self.tally.closer;
        let closer: Vec<u8> = self
            .tally
            .closer
            .iter()
            .flat_map(|closer| {
                (rules.coding == Coding::Doubled).then_some(rules.escape).into_iter().chain([*closer])
            })
            .collect();
        let (before, after) = if rules.check_comes_first() { (vec![], closer) } else { (closer, vec![]) };
        self.unsent.extend(before);
        let value = self.tally.expected(&rules);
        let check = rules
            .check
            .to_wire(if verdict.is_ok() { value } else { rules.check.spoiled(value) }, rules.byte_order);
        for byte in if self.count.checked { check } else { vec![] } {
            self.write(byte, if rules.check_escaped { rules.coding } else { rules.check_coding });
        }
        self.unsent.extend(after.iter().chain(&rules.terminator));
        verdict
    }
}
