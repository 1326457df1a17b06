//! Feeds a capture to the model, as the wire would have had it.

use super::log::{Lines, is_line_end};
use super::tag::Tags;
use super::trial::Trial;
use super::verdicts::Verdicts;
use crate::input::utf16;
use encoding_rs::Decoder;
use lrc_hdl::model::protocol::{Capture, CutShort, LogHabit, Protocol, Stretch};
use std::collections::VecDeque;

/// More than this between a check and its line end is data.
const LONGEST_END: usize = 1024;

pub struct Scan {
    capture: Capture,
    strips_parity: bool,
    reads_logs: bool,
    decoder: Option<Decoder>,
    lines: Option<Lines>,
    /// What the log has had so far in place of a frame's last line end.
    end: Vec<u8>,
    trial: Option<Trial>,
    /// A trial has failed, so this log has probably lost all of its CRs.
    has_lost_crs: bool,
    is_in_comment: bool,
    tags: Option<Tags>,
    /// The bytes of the file so far, and the latest.
    offset: u64,
    previous: u8,
    has_mark: bool,
    pub is_unread_utf16: bool,
    pub verdicts: Verdicts,
}

impl Scan {
    pub fn new(protocol: &Protocol, rescans: bool, strips_parity: bool, is_strict: bool) -> Self {
        Self {
            capture: Capture::new(protocol, rescans),
            strips_parity,
            reads_logs: protocol.is_text() && !is_strict,
            decoder: None,
            lines: Lines::of(protocol).filter(|_| !is_strict),
            end: vec![],
            trial: None,
            has_lost_crs: false,
            is_in_comment: false,
            tags: protocol.logs_have(LogHabit::TagBlocks).then(Tags::new),
            offset: 0,
            previous: b'\n',
            has_mark: false,
            is_unread_utf16: false,
            verdicts: Verdicts::new(protocol, strips_parity, is_strict),
        }
    }

    pub fn take(&mut self, bytes: &[u8]) {
        let (mut text, mut bytes) = (String::new(), bytes);
        if self.offset == 0 && self.decoder.is_none() {
            self.is_unread_utf16 = !self.reads_logs && utf16(bytes).is_some();
            self.decoder = utf16(bytes).filter(|_| self.reads_logs);
            if let Some(rest) = bytes.strip_prefix(b"\xef\xbb\xbf").filter(|_| self.reads_logs) {
                (bytes, self.offset, self.has_mark) = (rest, 3, true);
                self.verdicts.shift(0, 3);
            }
        }
        if let Some(decoder) = &mut self.decoder {
            text.reserve(3 * bytes.len() + 16);
            let _ = decoder.decode_to_string(bytes, &mut text, false);
            bytes = text.as_bytes();
        }
        let kept_bits = if self.strips_parity { 0x7f } else { 0xff };
        for byte in bytes {
            match self.trial {
                None => self.step(byte & kept_bits),
                Some(_) => self.read_again(vec![byte & kept_bits], false),
            }
        }
    }

    #[inline]
    fn step(&mut self, byte: u8) {
        self.push(byte);
        (self.offset, self.previous) = (self.offset + 1, byte);
    }

    /// Starts a trial, if the frame could go on through what looks like a line end.
    fn begins_trial(&mut self) -> bool {
        let Some(lines) = self.lines.as_ref().filter(|lines| self.end != lines.wire) else { return false };
        let deframer = self.capture.finder().deframer();
        if !(self.has_lost_crs && Trial::passes_at_once(deframer, &lines.wire)) {
            self.trial = Trial::through(deframer, &self.end);
        }
        self.trial.is_some()
    }

    /// Gives the trial its next byte, or none at the end. If that decides it, gives back the bytes that are still to be read.
    fn follow_trial(&mut self, mut trial: Trial, byte: Option<u8>) -> Vec<u8> {
        match byte.map_or(Some(false), |byte| trial.push(byte)) {
            None => self.trial = Some(trial),
            Some(true) => {
                let end = std::mem::take(&mut self.end);
                let from = self.offset - end.len() as u64;
                end.iter()
                    .chain(&trial.bytes)
                    .zip(from..)
                    .for_each(|(byte, offset)| self.receive(*byte, offset));
                (self.offset, self.previous) = (self.offset + trial.bytes.len() as u64, b'\n');
            }
            Some(false) => {
                self.has_lost_crs = true;
                self.end_line(self.offset, false);
                return trial.bytes;
            }
        }
        vec![]
    }

    /// Reads bytes that a trial has held, of which any may start another. If this `is_last`, none is left open.
    fn read_again(&mut self, bytes: Vec<u8>, is_last: bool) {
        let mut waiting = VecDeque::from(bytes);
        while !waiting.is_empty() || (is_last && self.trial.is_some()) {
            match (self.trial.take(), waiting.pop_front()) {
                (Some(trial), byte) => {
                    self.follow_trial(trial, byte).into_iter().rev().for_each(|byte| waiting.push_front(byte))
                }
                (None, byte) => byte.into_iter().for_each(|byte| self.step(byte)),
            }
        }
    }

    #[inline]
    fn push(&mut self, byte: u8) {
        if !self.end.is_empty()
            && (self.lines.iter().all(|lines| !lines.goes_on(&self.end, byte))
                || self.end.len() == LONGEST_END)
        {
            self.end_line(self.offset, false);
        }
        let Some(lines) = &self.lines else { return self.receive(byte, self.offset) };
        if !self.end.is_empty()
            || (lines.may_begin_end(byte) && self.capture.finder().deframer().awaits_line_end())
        {
            self.end.push(byte);
            // A frame that is whole should not wait for the next.
            if byte == b'\n' && !self.begins_trial() {
                self.end_line(self.offset + 1, false);
            }
        } else if self.is_in_comment
            || (byte == b'#'
                && lines.has_comments
                && is_line_end(self.previous)
                && !self.capture.finder().deframer().is_in_frame())
        {
            self.verdicts.overlooked.comments += u64::from(!self.is_in_comment);
            self.is_in_comment = !is_line_end(byte);
            self.verdicts.shift(self.capture.finder().characters(), self.offset + 1);
        } else {
            self.receive(byte, self.offset);
        }
    }

    /// Gives the receiver the wire's line end in place of the log's, which stops at `offset`.
    fn end_line(&mut self, offset: u64, is_last: bool) {
        let (Some(lines), mut end) = (&self.lines, std::mem::take(&mut self.end)) else { return };
        let (from, mut wire) = (offset - end.len() as u64, [0; 2]);
        let given = if end != lines.wire && (is_last || end.iter().copied().any(is_line_end)) {
            lines.overlook(&end, &mut self.verdicts.overlooked);
            self.verdicts.shift(self.capture.finder().characters() + lines.wire.len() as u64, offset);
            wire[..lines.wire.len()].copy_from_slice(&lines.wire);
            &wire[..lines.wire.len()]
        } else {
            &end[..]
        };
        given.iter().zip(from..).for_each(|(byte, offset)| self.receive(*byte, offset));
        end.clear();
        self.end = end;
    }

    #[inline]
    fn receive(&mut self, byte: u8, offset: u64) {
        self.verdicts.see(byte, self.capture.finder());
        let strays = self.verdicts.strays;
        self.capture.push(byte, false, &mut |found| self.verdicts.record(found));
        if let Some(tag) =
            self.tags.as_mut().and_then(|tags| tags.see(byte, offset, self.verdicts.strays == strays + 1))
        {
            self.verdicts.bad_tag(tag);
        }
    }

    pub fn go_quiet(&mut self, stretch: Stretch) {
        self.read_again(vec![], true);
        self.capture.go_quiet(stretch, &mut |found| self.verdicts.record(found));
    }

    pub fn end(&mut self) {
        self.read_again(vec![], true);
        if !self.end.is_empty() || self.capture.finder().deframer().awaits_line_end() {
            self.end_line(self.offset, true);
        }
        if let Some(tag) = self.tags.as_mut().and_then(Tags::end) {
            self.verdicts.bad_tag(tag);
        }
        self.go_quiet(Stretch::Plain);
    }

    /// The bytes that are in no frame, once the capture has ended.
    pub fn outside(&self) -> u64 {
        self.offset - self.verdicts.in_frames
    }

    pub fn cut_short(&self) -> Option<CutShort> {
        self.capture.cut_short().map(|cuts| CutShort { first: self.verdicts.in_file(cuts.first), ..cuts })
    }

    /// How the capture differed from the wire.
    pub fn overlooked(&self) -> Vec<String> {
        let encodings = [
            (self.has_mark, "a byte-order mark"),
            (self.decoder.is_some(), "UTF-16 (offsets count characters)"),
        ];
        let encodings =
            encodings.into_iter().filter(|(is_there, _)| *is_there).map(|(_, name)| name.to_owned());
        encodings.chain(self.verdicts.overlooked.in_words()).collect()
    }
}
