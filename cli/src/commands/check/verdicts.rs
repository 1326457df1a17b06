//! Turns what the model finds into verdicts on the frames of a file.

use super::log::{Lines, Overlooked};
use super::parity::Parity;
use super::quirks;
use lrc_hdl::model::protocol::{Fault, Finder, Found, Frame, LogHabit, Protocol};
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
}

pub struct Verdicts {
    protocol: Protocol,
    lines: Option<Lines>,
    expects_binary: bool,
    /// Where the model's characters and the file's bytes come into step again: a count of each.
    shifts: VecDeque<(u64, u64)>,
    /// The latest strays since a frame, and the bytes since a good one that no text holds.
    before: Vec<u8>,
    binary_bytes: u64,
    pub parity: Option<Parity>,
    pub overlooked: Overlooked,
    /// Those that have yet to be listed.
    pub frames: Vec<Verdict>,
    pub good: u64,
    pub bad: u64,
    /// The bytes in those, and how many times the model has passed over a character.
    pub in_frames: u64,
    pub strays: u64,
}

impl Verdicts {
    pub fn new(protocol: &Protocol, strips_parity: bool, is_strict: bool) -> Self {
        Self {
            protocol: protocol.clone(),
            lines: Lines::of(protocol).filter(|_| !is_strict),
            expects_binary: protocol.logs_have(LogHabit::BinaryBetweenFrames) && !is_strict,
            shifts: VecDeque::new(),
            before: vec![],
            binary_bytes: 0,
            parity: (protocol.may_have_seven_bits() && !strips_parity).then(Parity::new),
            overlooked: Overlooked::default(),
            frames: vec![],
            good: 0,
            bad: 0,
            in_frames: 0,
            strays: 0,
        }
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
            Found::Stray(stray, ..) => {
                self.strays += 1;
                self.before.drain(..self.before.len().saturating_sub(3));
                self.before.push(stray);
            }
            Found::Frame(frame)
                if self.expects_binary && quirks::is_no_sentence(&frame, self.binary_bytes) =>
            {
                self.overlooked.binary_starts += 1;
            }
            Found::Frame(frame) => self.judge(frame),
        }
    }

    fn judge(&mut self, frame: Frame) {
        let quirk = quirks::of(&self.protocol, &self.before, &frame);
        let is_mended = |fault: &Fault| {
            let lines = self.lines.as_ref().filter(|_| fault.wrong_check().is_some());
            lines.is_some_and(|lines| lines.passes_with_inner_ends(frame.characters, &mut self.overlooked))
        };
        let is_mended = frame.outcome.as_ref().is_err_and(is_mended);
        let fault = frame.outcome.err().filter(|_| !is_mended);
        let has_parity =
            fault.is_some() && self.parity.as_ref().is_some_and(|parity| parity.explains(frame.characters));
        *if fault.is_some() { &mut self.bad } else { &mut self.good } += 1;
        self.binary_bytes *= u64::from(fault.is_some());
        self.before.clear();
        let offset = self.in_file(frame.span.start);
        let length = self.in_file(frame.span.end) - offset;
        self.in_frames += length;
        self.frames.push(Verdict { offset, length, fault, is_tag: false, has_parity, quirk });
    }

    pub fn bad_tag(&mut self, (offset, length, fault): (u64, u64, Fault)) {
        (self.bad, self.in_frames) = (self.bad + 1, self.in_frames + length);
        self.frames.push(Verdict {
            offset,
            length,
            fault: Some(fault),
            is_tag: true,
            has_parity: false,
            quirk: None,
        });
    }
}
