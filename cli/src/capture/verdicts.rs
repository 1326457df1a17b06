//! Turns what the model finds into verdicts on the frames of a file.

use super::log::{Lines, Overlooked};
use super::parity::Parity;
use super::quirks;
use super::scan::Manner;
use super::strays::{Strays, Unexpected};
use lrc_hdl::model::protocol::{End, Fault, Finder, Found, Frame, LogHabit, Protocol};
use std::collections::VecDeque;

/// A search may go back over many lines, but not over so many.
const MOST_SHIFTS: usize = 1 << 16;

pub struct Verdict {
    pub offset: u64,
    pub length: u64,
    pub fault: Option<Fault>,
    pub is_tag: bool,
    /// Parity bits would explain its fault.
    pub has_parity: bool,
    pub quirk: Option<String>,
    /// If payloads are kept, and it was not too long to hold.
    pub payload: Option<Vec<u8>>,
}

impl Verdict {
    pub fn fault_in_words(&self) -> Option<String> {
        self.fault
            .as_ref()
            .map(|fault| if self.is_tag { format!("TAG block: {fault}") } else { fault.to_string() })
    }
}

pub enum Finding {
    Frame(Verdict),
    Unexpected(Unexpected),
}

pub struct Verdicts {
    protocol: Protocol,
    lines: Option<Lines>,
    manner: Manner,
    expects_binary: bool,
    pub(super) strays: Strays,
    /// How many characters there are, once that is known.
    pub(super) last_place: Option<u64>,
    /// Where the model's characters and the file's bytes come into step again: a count of each.
    shifts: VecDeque<(u64, u64)>,
    /// The latest strays since a frame, and the bytes since a good one that no text holds.
    before: Vec<u8>,
    binary_bytes: u64,
    pub parity: Option<Parity>,
    pub overlooked: Overlooked,
    /// Those that have yet to be listed.
    pub findings: Vec<Finding>,
    pub good: u64,
    pub bad: u64,
    /// The bytes in those, and how many times the model has passed over a character.
    pub in_frames: u64,
    pub(super) stray_count: u64,
    pub unexpected_bytes: u64,
    /// The bytes of a frame that the capture's end has cut off.
    pub cut_bytes: u64,
    /// Some frame had all its parts, so that only its check or a character was wrong.
    pub has_damage: bool,
}

impl Verdicts {
    pub fn new(protocol: &Protocol, manner: Manner) -> Self {
        let Manner { strips_parity, is_strict, .. } = manner;
        Self {
            protocol: protocol.clone(),
            lines: Lines::of(protocol).filter(|_| !is_strict),
            manner,
            strays: Strays::new(protocol, protocol.is_text() && !is_strict),
            last_place: None,
            expects_binary: protocol.logs_have(LogHabit::BinaryBetweenFrames) && !is_strict,
            shifts: VecDeque::new(),
            before: vec![],
            binary_bytes: 0,
            parity: (protocol.may_have_seven_bits() && !strips_parity).then(Parity::new),
            overlooked: Overlooked::default(),
            findings: vec![],
            good: 0,
            bad: 0,
            in_frames: 0,
            stray_count: 0,
            unexpected_bytes: 0,
            cut_bytes: 0,
            has_damage: false,
        }
    }

    /// Nothing is wrong so far.
    pub fn are_fine(&self) -> bool {
        self.bad + self.unexpected_bytes == 0
    }

    /// After so many `characters`, the model is at this `offset` in the file.
    pub fn shift(&mut self, characters: u64, offset: u64) {
        if self.shifts.len() == MOST_SHIFTS {
            self.shifts.pop_front();
        }
        self.shifts.push_back((characters, offset));
    }

    pub fn in_file(&self, characters: u64) -> u64 {
        let known = self.shifts.partition_point(|(from, _)| *from <= characters);
        known.checked_sub(1).map_or(characters, |at| self.shifts[at].1 + characters - self.shifts[at].0)
    }

    /// Sees each character before `finder` does.
    #[inline]
    pub fn see(&mut self, byte: u8, finder: &Finder) {
        self.binary_bytes +=
            u64::from(self.expects_binary && !byte.is_ascii_graphic() && !byte.is_ascii_whitespace());
        if let Some(parity) = &mut self.parity {
            parity.see(byte, finder, self.good);
        }
    }

    pub fn record(&mut self, found: Found) {
        match found {
            Found::Stray(stray, has_error, place) => {
                self.stray_count += 1;
                self.strays.see(stray, has_error, place);
                self.before.drain(..self.before.len().saturating_sub(3));
                self.before.push(stray);
            }
            Found::Frame(frame)
                if self.expects_binary && quirks::is_no_sentence(&frame, self.binary_bytes) =>
            {
                self.overlooked.binary_starts += 1;
            }
            Found::Frame(frame) => {
                self.judge_strays(false);
                match self.is_cut_off(&frame) {
                    true => self.cut_bytes = self.in_file(frame.span.end) - self.in_file(frame.span.start),
                    false => self.judge(frame),
                }
            }
        }
    }

    /// A damaged length looks the same as a cut, unless a search or a line end would have shown it.
    fn is_cut_off(&self, frame: &Frame) -> bool {
        self.last_place == Some(frame.span.end)
            && frame.outcome == Err(Fault::Unfinished)
            && self.good > 0
            && !(frame.had_character_error || self.manner.is_strict)
            && (self.manner.rescans
                || self.protocol.is_text()
                || matches!(self.protocol.end(), End::Closer | End::Terminator | End::Fixed))
    }

    /// A frame has come, or else the capture `is_over`.
    pub(super) fn judge_strays(&mut self, is_over: bool) {
        let Some(places) = self.strays.end(is_over) else { return };
        let offset = self.in_file(places.start);
        let length = self.in_file(places.end - 1) + 1 - offset;
        self.unexpected_bytes += length;
        self.findings.push(Finding::Unexpected(Unexpected { offset, length }));
    }

    fn judge(&mut self, frame: Frame) {
        let quirk = quirks::of(&self.protocol, &self.before, &frame);
        let has_wrong_check = frame.outcome.as_ref().is_err_and(|fault| fault.wrong_check().is_some());
        let lines = self.lines.as_ref().filter(|_| has_wrong_check && !frame.had_character_error);
        let mended = lines.and_then(|lines| lines.with_inner_ends(frame.characters, &mut self.overlooked));
        let fault = frame.outcome.err().filter(|_| mended.is_none());
        let is_kept = self.manner.keeps_payloads && !frame.is_too_long;
        let payload = is_kept.then(|| mended.unwrap_or_else(|| frame.payload.to_vec()));
        self.has_damage |= has_wrong_check || frame.had_character_error;
        let has_parity =
            fault.is_some() && self.parity.as_ref().is_some_and(|parity| parity.explains(frame.characters));
        *if fault.is_some() { &mut self.bad } else { &mut self.good } += 1;
        self.binary_bytes *= u64::from(fault.is_some());
        self.before.clear();
        let offset = self.in_file(frame.span.start);
        let length = self.in_file(frame.span.end) - offset;
        self.in_frames += length;
        self.findings.push(Finding::Frame(Verdict {
            offset,
            length,
            fault,
            is_tag: false,
            has_parity,
            quirk,
            payload,
        }));
    }

    pub fn bad_tag(&mut self, (offset, length, fault): (u64, u64, Fault)) {
        (self.bad, self.in_frames) = (self.bad + 1, self.in_frames + length);
        let fault = Some(fault);
        let verdict =
            Verdict { offset, length, fault, is_tag: true, has_parity: false, quirk: None, payload: None };
        self.findings.push(Finding::Frame(verdict));
    }
}
