//! Finds whole frames on a line. After a bad one it can search again, from that frame's second character.

use super::layout::Layout;
use super::overrun::{RUNS_OVER, runs_over_frames};
use super::{Deframer, Endpoint, Event, Fault, Protocol};
use std::sync::Arc;

/// The most characters that are kept of one frame, unless it may be searched again, so that memory does not grow with the input.
const KEPT: usize = 1 << 18;

/// Text that is full of openers would be read again for each. So a reader of files may read each character only this
/// many times over, beyond a first allowance. It gives up a try that has used half of what was left, or is very long.
const MOST_READINGS: u64 = 32;
const ALLOWANCE: u64 = 1 << 24;
const LONGEST_TRY: u64 = ALLOWANCE / 2;

/// What a [`Finder`] reports, in the order of the line.
#[derive(Clone, Debug)]
pub enum Found<'a> {
    /// A frame has ended.
    Frame(Frame<'a>),
    /// A character lies outside any frame, has or has not come with an error, and has this place.
    Stray(u8, bool, u64),
}

/// A good or a bad frame.
#[derive(Clone, Debug)]
pub struct Frame<'a> {
    /// Its place, in characters since the first.
    pub span: std::ops::Range<u64>,
    /// As it stood on the line. This and the payload may be incomplete if the frame `is_too_long`.
    pub characters: &'a [u8],
    /// As far as it was read.
    pub payload: &'a [u8],
    /// The first thing that was found wrong with it, if anything was.
    pub outcome: Result<(), Fault>,
    /// A character of it was damaged, whatever was wrong first.
    pub had_character_error: bool,
    /// A silence cut it off.
    pub timed_out: bool,
    /// The protocol may allow it, but the receiver has no room for it.
    pub is_too_long: bool,
    /// A reader of files could not afford to follow it to its end.
    pub is_cut_short: bool,
}

/// The reference for everything that receives whole frames. It searches again in the plainest way: it keeps
/// the characters, and hands them to a [`Deframer`] once more.
#[derive(Clone, Debug)]
pub struct Finder {
    layout: Arc<Layout>,
    deframer: Deframer,
    rescans: bool,
    /// It reports the tries and the strays inside a bad frame too, and doubts a frame that is full of others.
    serves_capture: bool,
    /// The entries in a circuit's history. A reader of files has no such limit.
    ring: Option<u64>,
    /// It has lowered the protocol's limit on a length, so one that is too great is so only for want of room.
    limits_lengths: bool,
    /// The characters from `base` on, and the places of the damaged ones among them.
    history: Vec<u8>,
    base: u64,
    damaged: Vec<u64>,
    /// Where the open frame starts or the next one could, and the next character to read.
    start: u64,
    read: u64,
    payload: Vec<u8>,
    /// Where the latest bad frame that was reported ends. What starts before this is a false start.
    mark: u64,
    /// That frame was broken off, so the rest of it may reach as far as this.
    remains_until: u64,
    steps: u64,
    allowance: u64,
}

impl Finder {
    /// For a file, in which a frame may have any length.
    pub fn new(protocol: &Protocol, rescans: bool) -> Self {
        Self::reading(protocol.layout.clone(), rescans && protocol.layout.can_rescan())
    }

    /// For a transceiver, with its limits.
    pub fn at(endpoint: &Endpoint) -> Self {
        if !endpoint.rescans() {
            return Self::new(endpoint.protocol(), false);
        }
        let layout = endpoint.protocol().layout.within(endpoint.max_bytes());
        Self {
            ring: Some(endpoint.history() as u64),
            limits_lengths: layout != *endpoint.protocol().layout,
            ..Self::reading(layout.into(), true)
        }
    }

    fn reading(layout: Arc<Layout>, rescans: bool) -> Self {
        Self {
            deframer: Deframer::of(layout.clone()),
            layout,
            rescans,
            serves_capture: false,
            ring: None,
            limits_lengths: false,
            history: vec![],
            base: 0,
            damaged: vec![],
            start: 0,
            read: 0,
            payload: vec![],
            mark: 0,
            remains_until: 0,
            steps: 0,
            allowance: ALLOWANCE,
        }
    }

    /// For a quick search of so many characters, which reads each only a few times over.
    pub(super) fn for_glance(layout: Arc<Layout>, characters: usize) -> Self {
        Self { allowance: 2 * characters as u64, ..Self::reading(layout, true) }
    }

    pub(super) fn for_capture(self) -> Self {
        Self { serves_capture: true, ..self }
    }

    /// Where the open frame starts, or the next one could.
    pub(super) fn start(&self) -> u64 {
        self.start
    }

    /// How many characters and silences it has read, and how many times it has gone back, in all.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// How many characters it has been given.
    pub fn characters(&self) -> u64 {
        self.read
    }

    /// The deframer, as the latest character has left it.
    pub fn deframer(&self) -> &Deframer {
        &self.deframer
    }

    /// Takes a character; `has_error` says that the UART found it damaged.
    #[inline]
    pub fn push(&mut self, character: u8, has_error: bool, report: &mut impl FnMut(Found)) {
        if self.history.len() >= 2 * KEPT {
            self.forget();
        }
        self.damaged.extend(has_error.then_some(self.read));
        self.history.push(character);
        self.catch_up(report);
    }

    /// Drops the older half of the history, unless the search may go back into it.
    fn forget(&mut self) {
        let half = self.history.len() / 2;
        if !self.rescans || self.start >= self.base + half as u64 {
            self.history.drain(..half);
            self.base += half as u64;
            self.damaged.retain(|at| *at >= self.base);
        }
    }

    /// The line has gone quiet, or the capture is over.
    pub fn timeout(&mut self, report: &mut impl FnMut(Found)) {
        loop {
            self.deframer.timeout();
            let went_back = self.follow(true, report);
            if !went_back {
                break;
            }
            self.catch_up(report);
        }
        (self.start, self.mark, self.remains_until) = (self.read, 0, 0);
    }

    #[inline]
    fn catch_up(&mut self, report: &mut impl FnMut(Found)) {
        while let Some(&character) = self.history.get((self.read - self.base) as usize) {
            self.deframer.push(character, self.damaged.binary_search(&self.read).is_ok());
            self.read += 1;
            self.follow(false, report);
        }
    }

    /// Acts on what the deframer made of a character or a silence. Says whether it has gone back.
    #[inline]
    fn follow(&mut self, is_silence: bool, report: &mut impl FnMut(Found)) -> bool {
        self.steps += 1;
        for at in 0..self.deframer.events().len() {
            match &self.deframer.events()[at] {
                Event::Payload(byte) if self.payload.len() <= KEPT => self.payload.push(*byte),
                Event::Payload(_) | Event::Start => {}
                Event::Stray(stray) => self.pass(*stray, report),
                Event::End(outcome) => {
                    // An opener that cuts a frame short belongs to the next one.
                    let is_cut = self.deframer.events()[at..].contains(&Event::Start);
                    let next = if is_cut { 1 + self.layout.lead_in.len() as u64 } else { 0 };
                    let ending = if is_silence { Ending::Silence } else { Ending::Character };
                    let outcome = if outcome.is_ok() && self.has_run_over_frames() {
                        Err(RUNS_OVER)
                    } else {
                        outcome.clone()
                    };
                    if self.end(outcome, ending, (self.read - next).max(self.start), report) {
                        return true;
                    }
                }
            }
        }
        if let Some(undecided) = self.deframer.undecided() {
            self.start = self.read - undecided as u64;
        } else if self.rescans {
            // A ring has an address that it never visits, and another that stays empty.
            let tried = self.read - self.start;
            let is_full = self.ring.is_some_and(|ring| tried + 2 >= ring);
            let is_too_dear = self.ring.is_none()
                && (tried >= LONGEST_TRY
                    || self.steps + tried >= self.allowance + MOST_READINGS * self.start);
            let (fault, ending) = match self.deframer.doom().or(is_full.then_some(Fault::Overlong)) {
                Some(fault) => (fault, Ending::GivenUp { is_full }),
                None if is_too_dear => (Fault::Unfinished, Ending::CutShort),
                None => return false,
            };
            self.deframer.give_up();
            return self.end(Err(fault), ending, self.read, report);
        }
        false
    }

    #[inline]
    fn has_run_over_frames(&self) -> bool {
        let frame = || &self.history[(self.start - self.base) as usize..(self.read - self.base) as usize];
        self.serves_capture && self.rescans && runs_over_frames(&self.layout, frame())
    }

    fn pass(&mut self, stray: u8, report: &mut impl FnMut(Found)) {
        // A preamble's bytes have passed without a word.
        let passed =
            self.history[(self.start - self.base) as usize..].iter().take_while(|each| **each != stray);
        self.start += passed.count() as u64;
        if self.serves_capture || self.start >= self.mark.max(self.remains_until) {
            report(Found::Stray(stray, self.damaged.binary_search(&self.start).is_ok(), self.start));
        }
        self.start += 1;
    }

    fn end(
        &mut self,
        outcome: Result<(), Fault>,
        ending: Ending,
        end: u64,
        report: &mut impl FnMut(Found),
    ) -> bool {
        let (is_good, had_character_error) = (outcome.is_ok(), self.deframer.had_character_error());
        let is_false_start =
            self.start < self.mark || (self.start < self.remains_until && !had_character_error);
        if is_good || !is_false_start || self.serves_capture {
            let is_whole = ending == Ending::Character
                && (!self.layout.is_counted()
                    || outcome.as_ref().is_err_and(|fault| fault.wrong_check().is_some()));
            let lap = self.ring.filter(|_| !is_whole).map_or(0, |ring| ring - 1);
            (self.mark, self.remains_until) = match ending {
                _ if is_good || !self.rescans => (0, 0),
                Ending::Silence => (u64::MAX, 0),
                _ => (self.read, self.read + lap),
            };
            let kept = |at: u64| at.saturating_sub(self.base) as usize;
            report(Found::Frame(Frame {
                span: self.start..end,
                characters: &self.history[kept(self.start)..kept(end)],
                payload: &self.payload,
                outcome,
                had_character_error,
                timed_out: ending == Ending::Silence && !self.layout.ends_in_silence(),
                is_too_long: ending == (Ending::GivenUp { is_full: true })
                    || (self.limits_lengths && self.deframer.has_too_great_a_length())
                    || end - self.start > KEPT as u64,
                is_cut_short: ending == Ending::CutShort,
            }));
        }
        self.payload.clear();
        if is_good || !self.rescans {
            self.start = end;
            return false;
        }
        self.deframer.give_up();
        self.start += 1;
        (self.read, self.steps) = (self.start, self.steps + 1);
        true
    }
}

/// What has ended a frame.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Character,
    Silence,
    GivenUp { is_full: bool },
    CutShort,
}
