//! Finds whole frames on a line. After a bad one it can search again, from that frame's second character.

use super::confirmation::{Confirmation, Sequel, UNCONFIRMED};
use super::layout::Layout;
use super::overrun::{RUNS_OVER, runs_over_frames};
use super::{Deframer, Endpoint, Event, Fault, Protocol, SearchRules};
use std::ops::Range;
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
    pub span: Range<u64>,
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

/// A frame that was found among the remains of a bad one. It counts only if a start or a silence follows it.
#[derive(Clone, Debug)]
struct Awaiting {
    end: u64,
    outcome: Result<(), Fault>,
    sequel: Sequel,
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
    /// Those of a circuit. A reader of files has no limit on its history.
    rules: Option<SearchRules>,
    confirmation: Confirmation,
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
    /// How many strays have come since the latest good frame or silence.
    strays: u64,
    awaiting: Option<Awaiting>,
    /// The line has confirmed the good frame that is being read again.
    is_confirmed: bool,
    /// It takes no character until it has had a silence.
    awaits_silence: bool,
    steps: u64,
    allowance: u64,
}

impl Finder {
    /// With no limit on the length of a frame. If it `rescans`, it takes every frame that it finds, confirmed or not.
    pub fn new(protocol: &Protocol, rescans: bool) -> Self {
        Self::reading(protocol.layout.clone(), rescans && protocol.layout.can_rescan())
    }

    /// For a transceiver that has just been reset, with its limits.
    pub fn at(endpoint: &Endpoint) -> Self {
        if !endpoint.rescans() {
            let awaits_silence = endpoint.first_silence().is_some();
            return Self { awaits_silence, ..Self::new(endpoint.protocol(), false) };
        }
        let layout = endpoint.protocol().layout.within(endpoint.max_bytes());
        let rules = endpoint.search_rules();
        Self {
            confirmation: Confirmation::of_circuit(&rules),
            rules: Some(rules),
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
            rules: None,
            confirmation: Confirmation::default(),
            limits_lengths: false,
            history: vec![],
            base: 0,
            damaged: vec![],
            start: 0,
            read: 0,
            payload: vec![],
            mark: 0,
            remains_until: 0,
            strays: 0,
            awaiting: None,
            is_confirmed: false,
            awaits_silence: false,
            steps: 0,
            allowance: ALLOWANCE,
        }
    }

    /// For a quick search of so many characters, which reads each only a few times over.
    pub(super) fn for_glance(layout: Arc<Layout>, characters: usize) -> Self {
        Self { allowance: 2 * characters as u64, ..Self::reading(layout, true) }
    }

    pub(crate) fn for_capture(protocol: &Protocol, rescans: bool) -> Self {
        let plain = Self::new(protocol, rescans);
        let confirmation =
            if plain.rescans { Confirmation::of_capture(protocol) } else { Confirmation::default() };
        Self { serves_capture: true, confirmation, ..plain }
    }

    /// Where the open frame starts, or the next one could.
    pub(crate) fn start(&self) -> u64 {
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

    /// Whether it holds no character that a frame could yet be found in.
    pub fn is_idle(&self) -> bool {
        self.awaiting.is_none() && self.deframer.undecided().is_some()
    }

    /// The deframer, as the latest character has left it.
    pub fn deframer(&self) -> &Deframer {
        &self.deframer
    }

    /// Takes a character; `has_error` says that the UART found it damaged.
    #[inline]
    pub fn push(&mut self, character: u8, has_error: bool, report: &mut impl FnMut(Found)) {
        if self.awaits_silence {
            return;
        }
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
        self.awaits_silence = false;
        loop {
            if let Some(awaiting) = &self.awaiting {
                self.steps += 1;
                self.settle(awaiting.sequel.would_silence_confirm(), report);
            } else {
                self.deframer.timeout();
                if !self.follow(true, report) {
                    break;
                }
            }
            self.catch_up(report);
        }
        (self.start, self.mark, self.remains_until, self.strays) = (self.read, 0, 0, 0);
    }

    #[inline]
    fn catch_up(&mut self, report: &mut impl FnMut(Found)) {
        while let Some(&character) = self.history.get((self.read - self.base) as usize) {
            if self.awaiting.is_some() {
                self.look_for_start(character, report);
                continue;
            }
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
            let follows =
                self.rules.as_ref().is_some_and(|rules| rules.follows_long_frames) && !self.doubts_good();
            let (tried, is_full) = (self.read - self.start, self.is_full() && !follows);
            let is_too_dear = self.rules.is_none()
                && (tried >= LONGEST_TRY
                    || self.steps + tried >= self.allowance + MOST_READINGS * self.start);
            let (fault, ending) = match self.deframer.doom().or(is_full.then_some(Fault::Overlong)) {
                Some(fault) => (fault, Ending::GivenUp { is_full }),
                None if is_too_dear => (Fault::Unfinished, Ending::CutShort),
                None => {
                    self.start += u64::from(self.is_full());
                    return false;
                }
            };
            self.deframer.give_up();
            return self.end(Err(fault), ending, self.read, report);
        }
        false
    }

    /// A ring has an address that it never visits, and another that stays empty.
    fn is_full(&self) -> bool {
        self.rules.as_ref().is_some_and(|rules| self.read - self.start + 2 >= rules.history as u64)
    }

    /// How far the remains of a frame may reach that is broken off here.
    fn end_of_remains(&self) -> u64 {
        self.read.saturating_add(self.confirmation.longest_remains)
    }

    /// Takes a character after the frame that awaits the line's word.
    fn look_for_start(&mut self, character: u8, report: &mut impl FnMut(Found)) {
        let Some(awaiting) = &mut self.awaiting else { return };
        let confirms = self.confirmation.follow(&mut awaiting.sequel, character);
        (self.read, self.steps) = (self.read + 1, self.steps + 1);
        if let Some(confirms) = confirms.or(self.is_full().then_some(false)) {
            self.settle(confirms, report);
        }
    }

    /// Goes back to read that frame again if it is good and the line `confirms` it, and otherwise to search inside it.
    fn settle(&mut self, confirms: bool, report: &mut impl FnMut(Found)) {
        let Some(Awaiting { end, outcome, .. }) = self.awaiting.take() else { return };
        let fault = match outcome {
            _ if !confirms => self.serves_capture.then_some(UNCONFIRMED),
            Ok(()) => {
                self.is_confirmed = true;
                None
            }
            Err(fault) => {
                (self.mark, self.remains_until) = (self.read, self.end_of_remains());
                Some(fault)
            }
        };
        if let Some(fault) = fault {
            report(Found::Frame(Frame {
                span: self.start..end,
                characters: self.kept(self.start..end),
                payload: &self.payload,
                outcome: Err(fault),
                had_character_error: false,
                timed_out: false,
                is_too_long: false,
                is_cut_short: false,
            }));
        }
        self.start += u64::from(!self.is_confirmed);
        self.go_back();
    }

    fn is_in_remains(&self) -> bool {
        self.start < self.mark.max(self.remains_until)
    }

    /// Whether the open frame would need the line's word if it were good, or if only its check were wrong.
    fn doubts_good(&self) -> bool {
        self.confirmation.is_possible()
            && !self.is_confirmed
            && (self.is_in_remains() || self.confirmation.doubts_after(self.strays))
    }

    fn doubts_wrong(&self) -> bool {
        // Frames of one size repeat their false starts, which would confirm one another.
        let mark = if self.layout.counts.is_empty() { 0 } else { self.mark };
        self.confirmation.is_possible() && !self.serves_capture && self.start < mark.max(self.remains_until)
    }

    fn kept(&self, span: Range<u64>) -> &[u8] {
        let [from, to] = [span.start, span.end].map(|at| at.saturating_sub(self.base) as usize);
        &self.history[from..to]
    }

    fn go_back(&mut self) {
        self.payload.clear();
        self.deframer.give_up();
        (self.read, self.steps) = (self.start, self.steps + 1);
    }

    #[inline]
    fn has_run_over_frames(&self) -> bool {
        self.serves_capture
            && self.rescans
            && runs_over_frames(&self.layout, self.kept(self.start..self.read))
    }

    fn pass(&mut self, stray: u8, report: &mut impl FnMut(Found)) {
        // A preamble's bytes have passed without a word.
        let passed =
            self.history[(self.start - self.base) as usize..].iter().take_while(|each| **each != stray);
        self.start += passed.count() as u64;
        if self.serves_capture || !self.is_in_remains() {
            report(Found::Stray(stray, self.damaged.binary_search(&self.start).is_ok(), self.start));
        }
        (self.strays, self.start) = (self.strays + 1, self.start + 1);
    }

    fn end(
        &mut self,
        outcome: Result<(), Fault>,
        ending: Ending,
        end: u64,
        report: &mut impl FnMut(Found),
    ) -> bool {
        let (is_good, had_character_error) = (outcome.is_ok(), self.deframer.had_character_error());
        let is_counted = self.layout.is_counted();
        let is_whole = ending == Ending::Character
            && (is_good || !is_counted || outcome.as_ref().is_err_and(|fault| fault.wrong_check().is_some()));
        if is_whole && if is_good { self.doubts_good() } else { self.doubts_wrong() } {
            self.awaiting = Some(Awaiting { end, outcome, sequel: Sequel::default() });
            if self.is_full() {
                self.settle(false, report);
            }
            return true;
        }
        let is_false_start =
            self.start < self.mark || (self.is_in_remains() && is_counted && !had_character_error);
        if is_good || !is_false_start || self.serves_capture {
            // In a capture, a bad frame ends where a good one starts. Until then, each try adds to what is in doubt.
            let is_still_inside =
                std::mem::take(&mut self.is_confirmed) && end < self.mark && !self.serves_capture;
            let (mark, remains_until) =
                if self.serves_capture { (self.mark, self.remains_until) } else { (0, 0) };
            self.strays *= u64::from(!is_good);
            (self.mark, self.remains_until) = match ending {
                _ if is_still_inside => (self.mark, self.remains_until),
                _ if is_good || !self.rescans => (0, 0),
                Ending::Silence => (u64::MAX, 0),
                _ if is_whole => (self.read.max(mark), remains_until),
                _ => (self.read.max(mark), self.end_of_remains().max(remains_until)),
            };
            report(Found::Frame(Frame {
                span: self.start..end,
                characters: self.kept(self.start..end),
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
        if is_good || !self.rescans {
            self.payload.clear();
            self.start = end;
            return false;
        }
        self.start += 1;
        self.go_back();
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
