//! Reads a capture on a PC, so that each character is in one good frame, in one bad frame, or outside.
//!
//! A search after a bad frame makes many tries that overlap it. A circuit must judge each at once, but a PC can hold
//! the bad frame back until it sees which of them were frames too.

use super::Stretch;
use crate::model::protocol::{Fault, Finder, Found, Frame, Protocol, UNCONFIRMED};
use std::collections::VecDeque;
use std::ops::Range;

/// The most tries that are held inside a bad frame, and the most characters that are kept of each.
const MOST_TRIES: usize = 64;
const KEPT: usize = 1 << 16;

const BY_CHANCE: Fault = Fault::Malformed("its check holds, but chance could explain that");

/// Where tries were given up to keep the time and the memory in bounds. A long frame there would be missed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CutShort {
    /// Where the first of them starts.
    pub first: u64,
    /// How many there were.
    pub places: u64,
    /// The characters in the shortest.
    pub shortest: u64,
}

/// A bad frame that has not been reported yet.
#[derive(Clone, Debug)]
struct Held {
    /// Where its preamble starts.
    lead: u64,
    /// This has no characters and no payload, since it cannot own them.
    frame: Frame<'static>,
    characters: Vec<u8>,
    payload: Vec<u8>,
}

impl Held {
    fn new(frame: Frame, lead: u64) -> Self {
        let kept = |bytes: &[u8]| bytes[..bytes.len().min(KEPT)].to_vec();
        let (characters, payload) = (kept(frame.characters), kept(frame.payload));
        Self { lead, frame: Frame { characters: &[], payload: &[], ..frame }, characters, payload }
    }

    fn span(&self) -> &Range<u64> {
        &self.frame.span
    }
}

/// Decides which tries are frames, and cuts those so that none overlap.
#[derive(Clone, Debug, Default)]
struct Ledger {
    rescans: bool,
    /// The characters that a start has. With none, a try starts everywhere, so it shows nothing.
    start_size: usize,
    /// The latest bad frame, and the tries that start inside it and lack only a right check or a confirmation.
    bad: Option<Held>,
    tries: VecDeque<Held>,
    /// Where the latest frame that was reported ends, and where the latest try or stray has left the search.
    reported: u64,
    searched: u64,
    cut_short: Option<CutShort>,
}

impl Ledger {
    fn report(&mut self, frame: Frame, lead: u64, until: u64, report: &mut impl FnMut(Found)) {
        let span = lead.max(self.reported)..frame.span.end.min(until);
        self.reported = span.end;
        report(Found::Frame(Frame { span, ..frame }));
    }

    fn release(&mut self, held: Held, until: u64, report: &mut impl FnMut(Found)) {
        let Held { lead, frame, characters, payload } = held;
        self.report(Frame { characters: &characters, payload: &payload, ..frame }, lead, until, report);
    }

    /// Reports the bad frame, since something else starts at `next`, or the line ends there.
    fn settle(&mut self, next: Range<u64>, report: &mut impl FnMut(Found)) {
        let Some(mut bad) = self.bad.take() else { return };
        // If its own end is wrong, it may have swallowed real frames. A start of one character is too common to show that.
        let is_misjudged = bad.span().end > next.end || bad.frame.outcome == Err(Fault::Unfinished);
        let (mut from, end) = (bad.span().start, bad.span().end);
        for inner in std::mem::take(&mut self.tries) {
            let Range { start, end: its_end } = *inner.span();
            let leads_on = (next.start..=next.end).contains(&its_end) && (is_misjudged || its_end != end);
            if start >= from && its_end <= next.end && (leads_on || (is_misjudged && self.start_size > 1)) {
                from = its_end;
                let earlier = std::mem::replace(&mut bad, inner);
                self.release(earlier, start, report);
            }
        }
        self.release(bad, next.end, report);
    }

    #[inline]
    fn take(&mut self, found: Found, report: &mut impl FnMut(Found)) {
        let frame = match found {
            Found::Frame(frame) => frame,
            Found::Stray(.., at) => {
                self.searched = at + 1;
                self.settle_if_passed(at, report);
                return if self.bad.is_none() {
                    report(found)
                };
            }
        };
        let (Range { start, end }, lead) = (frame.span.clone(), self.searched.min(frame.span.start));
        if frame.is_cut_short {
            let first = CutShort { first: start, places: 0, shortest: u64::MAX };
            let cuts = self.cut_short.get_or_insert(first);
            (cuts.places, cuts.shortest) = (cuts.places + 1, cuts.shortest.min(end - start));
        }
        let goes_back = self.rescans && frame.outcome.is_err();
        self.searched = if goes_back { start + 1 } else { end };
        // A try that ends just where another starts is a frame, and so is that other.
        let follows = |held: &Held| (lead..=start).contains(&held.span().end);
        let is_inside = self.bad.as_ref().is_some_and(|bad| start < bad.span().end);
        if goes_back && is_inside && !self.tries.iter().any(follows) {
            let is_whole = frame
                .outcome
                .as_ref()
                .is_err_and(|fault| fault.wrong_check().is_some() || *fault == UNCONFIRMED);
            if is_whole && self.start_size > 0 {
                self.tries.drain(..self.tries.len().saturating_sub(MOST_TRIES - 1));
                self.tries.push_back(Held::new(frame, lead));
            }
            return;
        }
        self.settle(lead..start, report);
        if goes_back {
            self.bad = Some(Held::new(frame, lead));
        } else {
            self.report(frame, lead, end, report);
        }
    }

    /// The search has come to `place`, with no frame open before it.
    #[inline]
    fn settle_if_passed(&mut self, place: u64, report: &mut impl FnMut(Found)) {
        let Some(bad) = &self.bad else { return };
        // A try that runs beyond the bad frame's end may yet be borne out by what follows it.
        let awaits = |inner: &Held| inner.span().end > bad.span().end && inner.span().end >= place;
        if place >= bad.span().end && !self.tries.iter().any(awaits) {
            self.settle(bad.span().end..bad.span().end, report);
        }
    }
}

/// Finds the frames in a capture. A frame's span takes in its preamble, and stops where the next frame starts.
#[derive(Clone, Debug)]
pub struct Capture {
    finder: Finder,
    ledger: Ledger,
    strays: Vec<u8>,
}

impl Capture {
    /// It `rescans` after a bad frame only where that could find another.
    pub fn new(protocol: &Protocol, rescans: bool) -> Self {
        let layout = &protocol.layout;
        let start_size = layout.start.map_or(0, |_| 1 + layout.lead_in.len());
        let ledger = Ledger { rescans: rescans && layout.can_rescan(), start_size, ..Ledger::default() };
        Self { finder: Finder::for_capture(protocol, rescans), ledger, strays: protocol.strays().to_vec() }
    }

    /// As the latest character has left it.
    pub fn finder(&self) -> &Finder {
        &self.finder
    }

    /// Where the search has been cut short, if it has.
    pub fn cut_short(&self) -> Option<CutShort> {
        self.ledger.cut_short
    }

    /// Takes a character; `has_error` says that the port found it damaged.
    #[inline]
    pub fn push(&mut self, character: u8, has_error: bool, report: &mut impl FnMut(Found)) {
        self.finder.push(character, has_error, &mut |found| self.ledger.take(found, report));
        self.ledger.settle_if_passed(self.finder.start(), report);
    }

    /// The line has gone quiet, or the capture is over. `stretch` says what the characters since the last silence are.
    pub fn go_quiet(&mut self, stretch: Stretch, report: &mut impl FnMut(Found)) {
        self.finder.timeout(&mut |found| match (found, stretch) {
            (_, Stretch::Break) => {}
            (Found::Frame(frame), Stretch::Damage | Stretch::Unbounded) => self
                .ledger
                .take(Found::Frame(Frame { outcome: frame.outcome.and(Err(BY_CHANCE)), ..frame }), report),
            (found, _) => self.ledger.take(found, report),
        });
        let end = self.finder.characters();
        self.ledger.settle(end..end, report);
        self.ledger.searched = end;
    }

    /// How many good frames a silence would bring out, one after another up to the latest character. On a live
    /// line they show that the open frame's length is damaged, long before it ends.
    pub fn swallowed_frames(&self) -> usize {
        let (mut trial, mut frames, mut end) = (self.clone(), 0, 0);
        trial.go_quiet(Stretch::Plain, &mut |found| match found {
            Found::Frame(frame) if frame.outcome.is_ok() => (frames, end) = (frames + 1, frame.span.end),
            Found::Frame(_) => frames = 0,
            Found::Stray(stray, _, at) => end += u64::from(at == end && self.strays.contains(&stray)),
        });
        if self.ledger.rescans && end == self.finder.characters() { frames } else { 0 }
    }
}
