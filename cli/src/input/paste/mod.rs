//! Bytes as people paste them. The start of each line decides how it is read, so memory stays bounded.

mod dump;
mod hex;
pub mod python;
mod stamp;
mod table;
#[cfg(test)]
mod tests;

use dump::{Columns, Dump};
use hex::{Decimal, Hex};
use python::Literal;
use stamp::Stamp;
use std::collections::{BTreeSet, VecDeque};
use table::Table;

/// No line of a dump or a table is longer than this, in bytes.
const LONGEST_HEAD: usize = 4096;

/// A column from 0, and the cause.
type Refusal = (usize, String);

#[derive(Debug, PartialEq)]
pub enum Piece {
    Bytes(Vec<u8>),
    /// The same bytes, so many times.
    Repeat(Vec<u8>, u64),
    /// What came before was one line, or one dump.
    Break,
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
    /// Node's Buffer, and whether it has been closed.
    Buffer(bool),
    Python(Literal),
    /// The head was the whole line.
    Done,
}

#[derive(Default)]
pub struct Paste {
    is_decimal: bool,
    direction: Option<String>,
    pub pieces: Pieces,
    /// What to tell the user, and all that was told so far.
    pub notes: Vec<String>,
    told: BTreeSet<&'static str>,
    /// Both count from 0.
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
    table: Option<Table>,
    first_channel: Option<String>,
    has_chosen_channel: bool,
}

impl Paste {
    /// `direction` chooses among a log's channels.
    pub fn new(is_decimal: bool, direction: Option<&str>) -> Self {
        Self { is_decimal, direction: direction.map(str::to_owned), ..Self::default() }
    }

    pub fn push(&mut self, text: &str) -> Result<(), String> {
        text.chars()
            .try_for_each(|character| self.character(character))
            .map_err(|refusal| self.located(refusal))
    }

    pub fn end(&mut self) -> Result<(), String> {
        self.end_line().map_err(|refusal| self.located(refusal))?;
        self.dump.as_ref().map_or(Ok(()), Dump::end)?;
        if let Some(direction) = self.direction.as_ref().filter(|_| !self.has_chosen_channel) {
            let found = self
                .first_channel
                .as_ref()
                .map_or("no line names one".to_owned(), |name| format!("the first is {name:?}"));
            return Err(format!("no line has the direction {direction:?}; {found}"));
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

    fn warn(&mut self, warning: &'static str) {
        self.notes.extend(self.told.insert(warning).then(|| format!("warning: {warning}")));
    }

    fn character(&mut self, character: char) -> Result<(), Refusal> {
        let follows_cr = std::mem::replace(&mut self.follows_cr, character == '\r');
        match character {
            '\n' if follows_cr => Ok(()),
            '\r' | '\n' => self.end_line().map(|()| self.line += 1),
            _ if self.body.is_some() => self.rest_of_line(character),
            _ => {
                self.head.push(if character == '\u{a0}' { ' ' } else { character });
                if self.head.len() < LONGEST_HEAD { Ok(()) } else { self.begin_line(false) }
            }
        }
    }

    fn end_line(&mut self) -> Result<(), Refusal> {
        if self.body.is_none() {
            self.begin_line(true)?;
        }
        match &self.body {
            Some(Body::Numbers) => self.rest_of_line(' ')?,
            Some(Body::Buffer(false)) => {
                return Err((self.column, "the Buffer is not closed; paste it whole, on one line".into()));
            }
            Some(Body::Python(literal)) => literal.end(self.column)?,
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
        (self.column, self.counted) = (0, 0);
        Ok(())
    }

    fn rest_of_line(&mut self, character: char) -> Result<(), Refusal> {
        let (column, bytes) = (self.column, self.pieces.bytes());
        let before = bytes.len();
        match (&mut self.body, character) {
            (Some(Body::Python(literal)), _) => literal.push(character, column, bytes)?,
            (Some(Body::Buffer(_)), '.') => {
                return Err((column, "Node has cut this Buffer short; print it with toString('hex')".into()));
            }
            (Some(Body::Buffer(true)), _) if !hex::is_separator(character) => {
                return Err((column, "this follows the Buffer; remove it".into()));
            }
            (Some(Body::Buffer(is_closed)), '>') => {
                *is_closed = true;
                self.hex.push(' ', column, bytes)?;
            }
            (Some(Body::Numbers), _) if self.is_decimal => self.decimal.push(character, column, bytes)?,
            _ => self.hex.push(character, column, bytes)?,
        }
        (self.column, self.counted) = (column + 1, self.counted + bytes.len() - before);
        Ok(())
    }

    /// Chooses how to read a line from its head, which `is_whole` unless the line is very long.
    fn begin_line(&mut self, is_whole: bool) -> Result<(), Refusal> {
        let mut head = std::mem::take(&mut self.head);
        let (body, text) = self.classify(head.trim_start_matches('\u{feff}'), is_whole)?;
        if matches!(body, Body::Done) && !is_whole {
            return Err((0, "this line is too long for a dump or a table; check the file".into()));
        }
        (self.body, self.column) = (Some(body), head[..head.len() - text.len()].chars().count());
        text.chars().try_for_each(|character| self.rest_of_line(character))?;
        head.clear();
        self.head = head;
        Ok(())
    }

    /// Reads a line that is of a dump or a table. Of any other, gives the text that is still to be read.
    fn classify<'a>(&mut self, line: &'a str, is_whole: bool) -> Result<(Body, &'a str), Refusal> {
        let at = |text: &str| line[..line.len() - text.trim_start().len()].chars().count();
        if let Some(table) = self.table.as_ref().filter(|_| line.contains(char::is_alphanumeric)) {
            let entry = table.entry(line, self.is_decimal).map_err(|cause| (0, cause))?;
            self.follow(entry.channel)?;
            self.pieces.bytes().push(entry.byte);
            if entry.has_error {
                self.warn("some bytes had a parity or framing error, and were taken as they are");
            }
            return Ok((Body::Done, ""));
        }
        if self.hex.shapes.words == 0
            && let Some(table) = Table::of(line)
        {
            self.table = Some(table);
            self.form("a logic analyser's CSV");
            return Ok((Body::Done, ""));
        }

        let Stamp { has_time, channel, is_sigrok, count, rest } = Stamp::of(line, self.told.contains(TIMED));
        if has_time || channel.is_some() {
            self.form(if is_sigrok {
                "sigrok's annotations"
            } else if has_time {
                TIMED
            } else {
                "a log with directions"
            });
        }
        self.follow(channel)?;
        self.stated = count;
        let (text, implied_address) = (rest.trim_start(), self.implied_address.take());
        if (text.is_empty() && is_whole) || self.table.is_some() {
            self.dump.iter_mut().for_each(Dump::interrupt);
            return Ok((Body::Done, ""));
        } else if is_sigrok {
            let byte = if self.is_decimal {
                text.trim().parse().ok()
            } else {
                u8::from_str_radix(text.trim(), 16).ok().filter(|_| text.trim().len() == 2)
            };
            let refusal =
                || (at(text), format!("{text:?} is not a byte in hex; run sigrok-cli with -A uart=rx-data"));
            self.pieces.bytes().push(byte.ok_or_else(refusal)?);
            return Ok((Body::Done, ""));
        } else if python::begins(text) {
            self.form("Python's bytes");
            return Ok((Body::Python(Literal::default()), text));
        } else if let Some(bytes) = text.strip_prefix("<Buffer") {
            self.form("Node's Buffer");
            return Ok((Body::Buffer(false), bytes));
        } else if self.is_decimal {
            self.form("decimal numbers");
            return Ok((Body::Numbers, text));
        } else if self.dump.is_some() || dump::begins(rest) {
            self.form("a dump with addresses");
            self.dump
                .get_or_insert_with(|| Dump::new(rest))
                .line(rest, &mut self.pieces)
                .map_err(|cause| (at(text), cause))?;
            return Ok((Body::Done, ""));
        } else if let Some(columns) = text
            .contains("  ")
            .then(|| Columns::of(text).ok())
            .flatten()
            .filter(|columns| columns.has_text && is_whole)
        {
            self.form("bytes with a text column");
            self.pieces.bytes().extend(columns.bytes);
            return Ok((Body::Done, ""));
        }

        let address = dump::leading_number(text).filter(|_| text.trim_end().contains(char::is_whitespace));
        if address.is_some() && address == implied_address {
            return Err((
                at(text),
                "the first word of each line counts the bytes, like an address; remove that column".into(),
            ));
        }
        let width = text.find(char::is_whitespace).unwrap_or(0) as u64;
        self.implied_address = address.map(|address| address.wrapping_sub(width / 2));
        match stamp::stray_stamp(text) {
            Some((word, true)) => {
                Err((at(text), format!("{word} looks like a time or a count, not data; remove it")))
            }
            Some((_, false)) => {
                self.warn("what looks like a time or a count was read as bytes; if it is one, remove it");
                Ok((Body::Numbers, text))
            }
            None => Ok((Body::Numbers, text)),
        }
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

const TIMED: &str = "a log with times";
