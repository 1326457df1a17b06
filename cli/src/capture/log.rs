//! Undoes what saving does to the lines of a text protocol's log.
//!
//! Only what the check does not cover is changed as it is read: the line end that comes last in a frame, and
//! what stands between the check and that. A frame that then fails gets a second look at its inner line ends.

use crate::output::counted;
use lrc_hdl::model::protocol::{Deframer, Event, LogHabit, Protocol};

/// What has been overlooked so far.
#[derive(Default)]
pub struct Overlooked {
    pub other_ends: u64,
    pub trailing_spaces: u64,
    pub trailing_fields: u64,
    pub comments: u64,
    pub binary_starts: u64,
    pub lacks_last_end: bool,
}

impl Overlooked {
    pub fn in_words(&self) -> impl Iterator<Item = String> {
        let counts = [
            (self.other_ends, "other line end", ""),
            (self.trailing_spaces, "line", " with trailing spaces"),
            (self.trailing_fields, "line", " with fields after the check"),
            (self.comments, "comment line", ""),
            (self.binary_starts, "false start", " in binary data"),
        ];
        let counts = counts
            .into_iter()
            .filter(|(count, ..)| *count > 0)
            .map(|(count, noun, more)| counted(count, noun) + more);
        counts.chain(self.lacks_last_end.then(|| "no last line end".to_owned()))
    }
}

/// A protocol whose frames are lines of text.
pub struct Lines {
    protocol: Protocol,
    /// What ends a frame on the wire, and what ends a line inside one if it has any.
    pub wire: Vec<u8>,
    inner: &'static [u8],
    pub has_comments: bool,
    has_trailing_fields: bool,
}

pub fn is_space(byte: u8) -> bool {
    b" \t".contains(&byte)
}

pub fn is_line_end(byte: u8) -> bool {
    b"\r\n".contains(&byte)
}

impl Lines {
    pub fn of(protocol: &Protocol) -> Option<Self> {
        let wire: Vec<u8> =
            protocol.terminator().iter().copied().skip_while(|byte| !is_line_end(*byte)).collect();
        let is_line = protocol.is_text() && [&b"\r\n"[..], b"\n", b"\r"].contains(&&wire[..]);
        is_line.then(|| Self {
            wire,
            inner: match [LogHabit::InnerCrLf, LogHabit::InnerCr].map(|habit| protocol.logs_have(habit)) {
                [true, _] => b"\r\n",
                [_, true] => b"\r",
                _ => b"",
            },
            has_comments: !protocol.openers().is_empty()
                && ![protocol.lead_in(), protocol.openers()].concat().contains(&b'#'),
            has_trailing_fields: protocol.logs_have(LogHabit::FieldsAfterCheck),
            protocol: protocol.clone(),
        })
    }

    /// Whether `byte` could begin what a log has in place of a frame's last line end.
    #[inline]
    pub fn may_begin_end(&self, byte: u8) -> bool {
        (byte <= b' ' && (is_space(byte) || is_line_end(byte))) || (byte == b',' && self.has_trailing_fields)
    }

    /// Whether `end`, which began so, goes on with `byte`. CR CR LF is one line end.
    pub fn goes_on(&self, end: &[u8], byte: u8) -> bool {
        match end {
            [.., b'\r'] => is_line_end(byte),
            [b',', ..] => {
                is_line_end(byte)
                    || is_space(byte)
                    || (byte.is_ascii_graphic() && !self.protocol.openers().contains(&byte))
            }
            _ => is_space(byte) || is_line_end(byte),
        }
    }

    /// Notes how `end` differs from the wire's. It has a line end, unless the log stops there.
    pub fn overlook(&self, end: &[u8], overlooked: &mut Overlooked) {
        let (before, line_end) =
            end.split_at(end.iter().position(|byte| is_line_end(*byte)).unwrap_or(end.len()));
        let is_allowed = line_end == self.wire
            || (self.protocol.takes_lf_or_cr_lf() && matches!(line_end, b"\n" | b"\r\n"));
        overlooked.lacks_last_end |= line_end.is_empty();
        overlooked.other_ends += u64::from(!is_allowed && !line_end.is_empty());
        overlooked.trailing_fields += u64::from(before.starts_with(b","));
        overlooked.trailing_spaces += u64::from(before.first().is_some_and(|byte| is_space(*byte)));
    }

    /// The payload of a bad frame, if it is good once its inner line ends are the protocol's own, with or without the spaces before them.
    pub fn with_inner_ends(&self, frame: &[u8], overlooked: &mut Overlooked) -> Option<Vec<u8>> {
        let text = frame.strip_suffix(&self.wire[..]).filter(|_| !self.inner.is_empty())?;
        let separator = if text.contains(&b'\n') { b'\n' } else { b'\r' };
        let lines: Vec<&[u8]> = text.split_inclusive(|byte| *byte == separator).collect();
        let (last, lines) = lines.split_last()?;
        let without = |line: &[u8], is_dropped: fn(u8) -> bool| {
            line.len() - line.iter().rev().take_while(|byte| is_dropped(**byte)).count()
        };
        [is_line_end, |byte| is_line_end(byte) || is_space(byte)].into_iter().find_map(|is_dropped| {
            let kept = lines.iter().flat_map(|line| [&line[..without(line, is_dropped)], self.inner]);
            let (mended, mut deframer) =
                (kept.chain([*last, &self.wire]).flatten(), Deframer::new(self.protocol.clone()));
            let events: Vec<Event> = mended.flat_map(|byte| deframer.push(*byte, false).to_vec()).collect();
            let passes = events.last() == Some(&Event::End(Ok(())));
            for line in lines.iter().filter(|_| passes) {
                overlooked.other_ends += u64::from(line[without(line, is_line_end)..] != *self.inner);
                overlooked.trailing_spaces +=
                    u64::from(without(line, is_dropped) < without(line, is_line_end));
            }
            let payload = |event: &Event| if let Event::Payload(byte) = event { Some(*byte) } else { None };
            let frame = events.rsplit(|event| *event == Event::Start).next().filter(|_| passes)?;
            Some(frame.iter().filter_map(payload).collect())
        })
    }
}
