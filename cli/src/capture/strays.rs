//! Judges the bytes between frames. A frame whose start is damaged shows only as those.

use super::log::{is_line_end, is_space};
use crate::output::counted;
use lrc_hdl::model::protocol::{Deframer, Event, LogHabit, Protocol, SHORTEST_LINE};
use std::fmt;

/// The most that is kept of the bytes before the first frame.
const KEPT: usize = 1 << 16;

/// DOS ends a text file with it.
const END_OF_FILE: u8 = 0x1a;

/// Some bytes between frames that the protocol does not allow there.
pub struct Unexpected {
    pub offset: u64,
    pub length: u64,
}

impl fmt::Display for Unexpected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (offset, length) = (self.offset, counted(self.length, "byte"));
        write!(f, "offset {offset}, {length}: unexpected: ")?;
        f.write_str("the protocol allows no such bytes between frames, so a frame may have lost its start")
    }
}

/// The strays since the latest frame.
#[derive(Default)]
struct Stretch {
    /// The places of the first and the last that are not allowed.
    unexpected: Option<(u64, u64)>,
    first_bytes: Vec<u8>,
    has_binary: bool,
    /// The printable characters that have just come, and whether a whole line of them has.
    printable: usize,
    has_line: bool,
}

pub struct Strays {
    protocol: Protocol,
    reads_logs: bool,
    stretch: Stretch,
    follows_frame: bool,
}

impl Strays {
    pub fn new(protocol: &Protocol, reads_logs: bool) -> Self {
        Self { protocol: protocol.clone(), reads_logs, stretch: Stretch::default(), follows_frame: false }
    }

    pub fn see(&mut self, byte: u8, has_error: bool, place: u64) {
        let (stretch, is_blank) = (&mut self.stretch, is_space(byte) || is_line_end(byte));
        let is_text = is_blank || byte.is_ascii_graphic();
        let is_allowed = self.protocol.strays().contains(&byte)
            || (self.reads_logs && (is_blank || byte == END_OF_FILE))
            || (is_text && self.protocol.logs_have(LogHabit::TextBetweenFrames));
        if has_error || !is_allowed {
            stretch.unexpected = Some((stretch.unexpected.map_or(place, |(first, _)| first), place));
        }
        stretch.first_bytes.extend((stretch.first_bytes.len() < KEPT).then_some(byte));
        stretch.has_binary |= !is_text;
        stretch.has_line |= is_line_end(byte) && stretch.printable >= SHORTEST_LINE;
        stretch.printable = if is_text && !is_line_end(byte) { stretch.printable + 1 } else { 0 };
    }

    /// What has just come is a block that stands before a frame, and has been judged by itself.
    pub fn excuse_from(&mut self, place: u64) {
        let before = self.stretch.unexpected.filter(|(first, _)| *first < place);
        (self.stretch.unexpected, self.stretch.printable) = (before.map(|(first, _)| (first, place - 1)), 0);
    }

    /// A frame has come, or else the capture `is_over`. Gives the places of any unexpected bytes before that.
    pub fn end(&mut self, is_over: bool) -> Option<std::ops::Range<u64>> {
        let follows_frame = std::mem::replace(&mut self.follows_frame, true);
        if self.stretch.first_bytes.is_empty() {
            return None;
        }
        let stretch = std::mem::take(&mut self.stretch);
        let (first, last) = stretch.unexpected?;
        let is_other_protocol = self.reads_logs
            && self.protocol.logs_have(LogHabit::BinaryBetweenFrames)
            && stretch.has_binary
            && !stretch.has_line;
        let is_cut_frame = match follows_frame {
            true => is_over && self.protocol.lead_in().starts_with(&stretch.first_bytes),
            false => is_over || !self.lacks_only_its_start(&stretch.first_bytes),
        };
        (!is_other_protocol && !is_cut_frame).then_some(first..last + 1)
    }

    /// A capture may begin inside a frame, but then its first bytes are fewer than a whole one.
    fn lacks_only_its_start(&self, bytes: &[u8]) -> bool {
        let Some(rest) = bytes.get(self.protocol.lead_in().len() + 1..) else { return false };
        self.protocol.openers().iter().any(|opener| {
            let mut deframer = Deframer::new(self.protocol.clone());
            let mut mended = self.protocol.lead_in().iter().chain([opener]).chain(rest);
            mended.any(|byte| deframer.push(*byte, false).contains(&Event::End(Ok(()))))
        })
    }
}
