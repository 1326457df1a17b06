//! Undoes what saving does to a text protocol's log: its encoding, its line ends and trailing spaces.

use crate::output::counted;
use encoding_rs::{Decoder, UTF_16BE, UTF_16LE};
use lrc_hdl::model::protocol::Protocol;

/// More spaces in a row than this are data.
const LONGEST_PENDING: usize = 1024;

/// A decoder for `start`, if it is that of a text in UTF-16. A capture can begin with ff fe by chance.
pub fn utf16(start: &[u8]) -> Option<Decoder> {
    let (encoding, high) = match start {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => (UTF_16LE, 1),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => (UTF_16BE, 0),
        _ => return None,
    };
    let is_ascii = |unit: &[u8]| unit[high] == 0 && unit[1 - high] != 0;
    (start.len() >= 4 && start[2..].chunks_exact(2).take(3).all(is_ascii)).then(|| encoding.new_decoder())
}

/// A byte for the receiver, and the part of the file that it stands for.
#[derive(Clone, Copy)]
pub struct Placed {
    pub byte: u8,
    pub offset: u64,
    pub end: u64,
}

pub struct LineEnds {
    protocol: Protocol,
    /// What ends a line on the wire.
    wire: Vec<u8>,
    /// Spaces, then line ends, that wait for the next other character.
    pending: Vec<Placed>,
    other_ends: u64,
    trailing_spaces: u64,
    lacks_last_end: bool,
}

impl LineEnds {
    pub fn of(protocol: &Protocol) -> Option<Self> {
        let wire: Vec<u8> =
            protocol.terminator().iter().copied().skip_while(|byte| !is_line_end(*byte)).collect();
        let is_line = protocol.is_text() && [&b"\r\n"[..], b"\n", b"\r"].contains(&&wire[..]);
        is_line.then(|| Self {
            protocol: protocol.clone(),
            wire,
            pending: vec![],
            other_ends: 0,
            trailing_spaces: 0,
            lacks_last_end: false,
        })
    }

    /// Takes a byte of a frame that is open, and gives what the wire would have had so far.
    pub fn push(&mut self, placed: Placed) -> Vec<Placed> {
        let ends = self.pending.iter().filter(|pending| is_line_end(pending.byte)).count();
        // CR CR LF is one line end, but CR CR is two.
        let goes_on = if ends == 0 {
            is_space(placed.byte) || is_line_end(placed.byte)
        } else {
            is_line_end(placed.byte)
        };
        let mut given = vec![];
        if !goes_on || self.pending.len() == LONGEST_PENDING {
            given = self.settle(Some(placed.byte));
        }
        if !(is_space(placed.byte) || is_line_end(placed.byte)) {
            given.push(placed);
            return given;
        }
        self.pending.push(placed);
        // A frame that is whole should not wait for the next. Only an inner line end depends on what follows it.
        if placed.byte == b'\n' && !self.has_inner_cr() {
            given.extend(self.settle(None));
        }
        given
    }

    pub fn is_idle(&self) -> bool {
        self.pending.is_empty()
    }

    /// As in ASTM E1381, a record ends with CR, and a control character then closes the frame.
    fn has_inner_cr(&self) -> bool {
        self.protocol.closers().iter().any(u8::is_ascii_control)
    }

    /// The log is over, at `offset`, in the middle of a frame.
    pub fn end(&mut self, offset: u64) -> Vec<Placed> {
        if self.pending.iter().any(|pending| is_line_end(pending.byte)) {
            return self.settle(None);
        }
        self.trailing_spaces += u64::from(!std::mem::take(&mut self.pending).is_empty());
        self.lacks_last_end = true;
        self.wire.iter().map(|byte| Placed { byte: *byte, offset, end: offset }).collect()
    }

    fn settle(&mut self, next: Option<u8>) -> Vec<Placed> {
        let pending = std::mem::take(&mut self.pending);
        let Some(spaces) = pending.iter().position(|pending| is_line_end(pending.byte)) else {
            return pending;
        };
        let ends = &pending[spaces..];
        let has_lf = ends.iter().any(|end| end.byte == b'\n');
        let is_inner =
            next.is_some_and(|next| next.is_ascii_control() && self.protocol.closers().contains(&next));
        let wire = if is_inner { b"\r" } else { &self.wire[..] };
        let mut given = vec![];
        for line_end in ends.split_inclusive(|end| !has_lf || end.byte == b'\n') {
            let bytes: Vec<u8> = line_end.iter().map(|end| end.byte).collect();
            let is_allowed = bytes == wire
                || (self.protocol.takes_lf_or_cr_lf() && [&b"\n"[..], b"\r\n"].contains(&&bytes[..]));
            self.other_ends += u64::from(!is_allowed);
            let (offset, end) = (line_end[0].offset, line_end[line_end.len() - 1].end);
            given.extend(wire.iter().map(|byte| Placed { byte: *byte, offset, end }));
        }
        self.trailing_spaces += u64::from(spaces > 0);
        given
    }

    pub fn overlooked(&self) -> impl Iterator<Item = String> {
        let counts = [
            (self.other_ends, "other line end", ""),
            (self.trailing_spaces, "line", " with trailing spaces"),
        ];
        let counts = counts
            .into_iter()
            .filter(|(count, ..)| *count > 0)
            .map(|(count, noun, more)| counted(count, noun) + more);
        counts.chain(self.lacks_last_end.then(|| "no last line end".to_owned()))
    }
}

fn is_space(byte: u8) -> bool {
    b" \t".contains(&byte)
}

fn is_line_end(byte: u8) -> bool {
    b"\r\n".contains(&byte)
}
