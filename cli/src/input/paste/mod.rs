//! Bytes as people paste them. A line is read only if the file leaves it one reading, and until then it is held back.

mod aside;
mod doubt;
mod dress;
mod dump;
mod ends;
mod hex;
mod label;
mod line;
mod matcher;
mod pattern;
mod precedent;
mod run;
pub mod string;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod words;

pub use matcher::Matcher;

use dump::Dump;
use hex::{Decimal, Hex};
use pattern::Shapes;
use precedent::Precedents;
use regex::Regex;
use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;
use std::sync::LazyLock;
use string::Literal;
use survey::Survey;
use table::Table;

/// A line in doubt waits for no more lines than this, or bytes in them, so that memory stays bounded.
const MOST_HELD_LINES: usize = 1000;
const MOST_HELD_BYTES: usize = 1 << 20;

/// Only so many bytes of a line are looked at together. The rest of a longer one must be plain bytes.
const LONGEST_HEAD: usize = 64 * 1024;

/// A column from 0, and the cause.
type Refusal = (usize, String);

#[derive(Debug, PartialEq)]
pub enum Piece {
    Bytes(Vec<u8>),
    /// The same bytes, so many times.
    Repeat(Vec<u8>, u64),
    /// What came before was one line, or one dump.
    Break,
    /// A line of a dump ends here. It may have been a whole frame, or only as much as fits.
    Wrap,
}

#[derive(Default)]
pub struct Pieces {
    pub queue: VecDeque<Piece>,
    /// The line is of a direction that was not chosen.
    is_muted: bool,
    discarded: Vec<u8>,
}

impl Pieces {
    fn push(&mut self, piece: Piece) {
        self.queue.extend((!self.is_muted).then_some(piece));
    }

    /// Where the next bytes go.
    fn bytes(&mut self) -> &mut Vec<u8> {
        self.discarded.clear();
        if !matches!(self.queue.back(), Some(Piece::Bytes(_))) {
            self.push(Piece::Bytes(vec![]));
        }
        match self.queue.back_mut() {
            Some(Piece::Bytes(bytes)) if !self.is_muted => bytes,
            _ => &mut self.discarded,
        }
    }
}

/// How the rest of a line is read.
enum Body {
    Numbers,
    String(Literal),
    /// The head was the whole line.
    Done,
}

#[derive(Default)]
pub struct Paste {
    is_decimal: bool,
    direction: Option<String>,
    matcher: Option<Matcher>,
    /// Someone is typing, so a line in doubt is refused at once.
    is_typed: bool,
    /// What to do with input that is not hex at all.
    pub remedy_for_raw: &'static str,
    pub pieces: Pieces,
    /// What to tell the user, and all that was told so far.
    pub notes: Vec<String>,
    told: BTreeSet<&'static str>,
    /// The place that is being read. Both count from 0.
    line: usize,
    column: usize,
    follows_cr: bool,
    head: String,
    body: Option<Body>,
    hex: Hex,
    decimal: Decimal,
    /// The bytes on this line, and how many it says that there are.
    counted: usize,
    stated: Option<usize>,
    /// The first word of the line before, if that might be an address, plus the bytes after it.
    implied_address: Option<u64>,
    dump: Option<Dump>,
    /// What looked like a dump's addresses has turned out to count its lines.
    has_counters: bool,
    /// A line whose reading is not settled yet, and those after it.
    held: VecDeque<String>,
    survey: Survey,
    shapes: Shapes,
    precedents: Precedents,
    is_timed: bool,
    /// Whether any line had bytes, and the place and the text of the first that had none.
    has_bytes: bool,
    first_dropped: Option<(usize, String)>,
    table: Option<Table>,
    first_channel: Option<String>,
    has_chosen_channel: bool,
}

impl Paste {
    /// `direction` chooses among a log's channels.
    pub fn new(is_decimal: bool, direction: Option<&str>, matcher: Option<Matcher>, is_typed: bool) -> Self {
        let mut survey = Survey::default();
        survey.is_unpadded = is_decimal;
        Self {
            is_decimal,
            survey,
            direction: direction.map(str::to_owned),
            matcher,
            is_typed,
            ..Self::default()
        }
    }

    pub fn push(&mut self, text: &str) -> Result<(), String> {
        text.chars()
            .try_for_each(|character| self.character(character))
            .map_err(|refusal| self.located(refusal))
    }

    pub fn end(&mut self) -> Result<(), String> {
        self.end_line().and_then(|()| self.release(true)).map_err(|refusal| self.located(refusal))?;
        if self.matcher.is_some() && !self.has_bytes {
            return Err("--match captures nothing on any line; check the pattern against the file".into());
        }
        self.dump.as_ref().map_or(Ok(()), Dump::end)?;
        if let Some(direction) = self.direction.as_ref().filter(|_| !self.has_chosen_channel) {
            let found = self
                .first_channel
                .as_ref()
                .map_or("no line names one".to_owned(), |name| format!("the first is {name:?}"));
            return Err(format!("no line has the direction {direction:?}; {found}"));
        }
        if let Some((line, text)) = self.first_dropped.as_ref().filter(|_| !self.has_bytes) {
            return Err(format!(
                "line {}: {text:?} is not hex, and no other line holds bytes; {}",
                line + 1,
                self.remedy_for_raw
            ));
        }
        let shapes = self.hex.shapes;
        if shapes.has_dots {
            self.form("dotted hex");
        } else if shapes.words > 1 && shapes.decimal == shapes.words {
            self.warn("every number has only decimal digits, but was read as hex; if they are decimal, add --decimal");
        }
        if shapes.words > 1 && shapes.sixteen_bit == shapes.words {
            self.warn("each 16-bit word was read high byte first; if the low byte is sent first, write the bytes one by one");
        }
        Ok(())
    }

    fn located(&self, (column, cause): Refusal) -> String {
        format!("line {}, column {}: {cause}", self.line + 1, column + 1)
    }

    fn form(&mut self, form: &'static str) {
        self.notes.extend(self.told.insert(form).then(|| format!("note: read as {form}")));
    }

    /// Tells the user something about this line, unless an earlier one was of the same `kind`.
    fn tell(&mut self, kind: &'static str, text: impl FnOnce(usize) -> String) {
        self.notes.extend(self.told.insert(kind).then(|| text(self.line + 1)));
    }

    fn warn(&mut self, warning: &'static str) {
        self.notes.extend(self.told.insert(warning).then(|| format!("warning: {warning}")));
    }

    fn character(&mut self, character: char) -> Result<(), Refusal> {
        let follows_cr = std::mem::replace(&mut self.follows_cr, character == '\r');
        match character {
            '\n' if follows_cr => Ok(()),
            '\r' | '\n' => self.end_line(),
            _ if self.body.is_some() => self.rest_of_line(character),
            _ => {
                self.head.push(if character == '\u{a0}' { ' ' } else { character });
                let is_cut = self.head.len() >= LONGEST_HEAD - 16 * usize::from(hex::is_separator(character));
                if is_cut { self.begin_long_line() } else { Ok(()) }
            }
        }
    }

    fn end_line(&mut self) -> Result<(), Refusal> {
        if self.body.is_some() {
            return self.close_line();
        }
        let line = without_colours(std::mem::take(&mut self.head));
        if !self.held.is_empty() {
            self.content(self.line + self.held.len(), &line, &dress::undressed(&line, '|'), None);
        }
        self.held.push_back(line);
        let is_full = self.held.len() >= MOST_HELD_LINES
            || self.held.iter().map(String::len).sum::<usize>() >= MOST_HELD_BYTES;
        // Each new look at a long line takes time, so it gets fewer of them.
        if self.held[0].len() < 1024 || self.held.len().is_power_of_two() {
            self.release(false)?;
        }
        if is_full || self.is_typed { self.release(true) } else { Ok(()) }
    }

    /// Reads the lines that are held, as far as they are settled. If this `is_final`, a line that is not is refused.
    fn release(&mut self, is_final: bool) -> Result<(), Refusal> {
        if is_final {
            self.survey.conclude();
        }
        while let Some(line) = self.held.pop_front() {
            if !self.open_line(&line, true, is_final)? {
                self.held.push_front(line);
                break;
            }
            self.close_line()?;
        }
        Ok(())
    }

    fn begin_long_line(&mut self) -> Result<(), Refusal> {
        let head = without_colours(std::mem::take(&mut self.head));
        self.content(self.line + self.held.len(), &head, &head, None);
        self.release(true)?;
        self.open_line(&head, false, true).map(drop)
    }

    fn close_line(&mut self) -> Result<(), Refusal> {
        match &self.body {
            Some(Body::Numbers) => self.rest_of_line(' ')?,
            Some(Body::String(literal)) => literal.end(self.column)?,
            _ => {}
        }
        if !matches!(self.body.take(), Some(Body::Done)) {
            self.pieces.push(Piece::Break);
            self.implied_address =
                self.implied_address.map(|address| address.wrapping_add(self.counted as u64));
            if let Some(stated) = self.stated.filter(|stated| *stated != self.counted) {
                return Err((
                    0,
                    format!("the line says {stated} bytes, but has {}; paste it whole", self.counted),
                ));
            }
        }
        (self.line, self.column, self.counted) = (self.line + 1, 0, 0);
        Ok(())
    }

    fn rest_of_line(&mut self, character: char) -> Result<(), Refusal> {
        let (column, bytes) = (self.column, self.pieces.bytes());
        let before = bytes.len();
        match &mut self.body {
            Some(Body::String(literal)) => literal.push(character, column, bytes)?,
            _ if character == '(' && column >= LONGEST_HEAD / 2 => {
                return Err((
                    column,
                    "a line of this length can have no label after its bytes; remove it".into(),
                ));
            }
            _ if self.is_decimal => self.decimal.push(character, column, bytes)?,
            _ => self.hex.push(character, column, bytes)?,
        }
        (self.column, self.counted) = (column + 1, self.counted + bytes.len() - before);
        Ok(())
    }

    /// Reads `bytes` of a line's head, which `is_whole` unless the line is very long.
    fn begin_body(
        &mut self,
        line: &str,
        (body, bytes): (Body, Range<usize>),
        is_whole: bool,
    ) -> Result<(), Refusal> {
        if matches!(body, Body::Done) && !is_whole {
            return Err((0, "this line is too long for a dump or a table; check the file".into()));
        }
        (self.body, self.column) = (Some(body), line[..bytes.start].chars().count());
        line[bytes].chars().try_for_each(|character| self.rest_of_line(character))
    }

    /// A line with no direction keeps that of the line before.
    fn follow(&mut self, channel: Option<String>) -> Result<(), Refusal> {
        let Some(channel) = channel else { return Ok(()) };
        let first = self.first_channel.get_or_insert_with(|| channel.clone());
        match &self.direction {
            Some(chosen) => {
                self.pieces.is_muted =
                    !["both", &channel].iter().any(|name| name.eq_ignore_ascii_case(chosen))
            }
            None if *first != channel => {
                return Err((
                    0,
                    format!(
                        "this log holds both {first:?} and {channel:?}; choose one with --direction, or give --direction both"
                    ),
                ));
            }
            None => {}
        }
        self.has_chosen_channel |= !self.pieces.is_muted;
        Ok(())
    }
}

/// A terminal's colour codes hold numbers, so they are removed, as is a byte-order mark.
fn without_colours(line: String) -> String {
    static CODES: LazyLock<Regex> =
        LazyLock::new(|| Regex::new("^\u{feff}+|\x1b\\[[0-9;]*[mK]").expect("it is valid"));
    if line.contains(['\x1b', '\u{feff}']) { CODES.replace_all(&line, "").into_owned() } else { line }
}
