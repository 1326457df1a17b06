//! Bytes as people paste them. The first line settles the form, and every other line must have it too.

mod dump;
mod matcher;
mod numbers;
mod pieces;
mod shapes;
pub mod string;
mod table;
#[cfg(test)]
mod tests;

pub use matcher::Matcher;
pub use pieces::Piece;

use crate::output::counted;
use dump::Dump;
use matcher::Parts;
use numbers::{Digits, Numbers};
use pieces::Pieces;
use regex::Regex;
use shapes::Shape;
use std::sync::LazyLock;
use string::Literal;
use table::Table;

/// Only so many bytes of a line are looked at together. The rest of a longer one must be plain bytes.
const LONGEST_HEAD: usize = 64 * 1024;

/// Numbers that may be decimal are held back, but no more text than this.
const LONGEST_DOUBT: usize = 1 << 20;

const HEX_OR_DECIMAL: &str = "every number has only decimal digits, so these could be hex or decimal; \
    if they are decimal add --decimal, and if they are hex write them with 0x or add --match '(\\w\\w)'";

const HOW_TO_MATCH: &str = "If this is a log, say where its bytes are with --match. For example, --match 'RX: (.*)' reads \
    what follows `RX: `, and passes over the other lines";

/// A column from 0, and the cause.
type Refusal = (usize, String);

#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    Numbers(Digits),
    Literal,
}

enum Form {
    Plain,
    Log(Shape),
    Match(Matcher),
    Dump(Dump),
    /// A dump with no addresses.
    TextColumn,
    /// The rows that have not been read yet come with it.
    Table(Table, String),
}

#[derive(Default)]
pub struct Paste {
    is_decimal: bool,
    /// The user's pattern may have been written to take both directions.
    is_matching: bool,
    has_both_directions: bool,
    form: Option<Form>,
    spelling: Option<Spelling>,
    /// The wording of the first line's label.
    label: Option<String>,
    numbers: Numbers,
    literal: Literal,
    pieces: Pieces,
    /// What to tell the user.
    pub notes: Vec<String>,
    /// The place that is being read. Both count from 0.
    line: usize,
    column: usize,
    follows_cr: bool,
    /// The line so far, or the start of a long one whose rest `is_streaming`.
    head: String,
    is_streaming: bool,
    /// The bytes on this line.
    counted: usize,
    /// The lines that `--match` has passed over, and the characters of all lines.
    passed_over: u64,
    characters: usize,
}

impl Paste {
    /// `direction` chooses among a log's channels.
    pub fn new(is_decimal: bool, direction: Option<&str>, matcher: Option<Matcher>) -> Self {
        let (numbers, pieces) = (Numbers::new(is_decimal), Pieces::going(direction));
        Self {
            is_decimal,
            is_matching: matcher.is_some(),
            numbers,
            pieces,
            form: matcher.map(Form::Match),
            ..Self::default()
        }
    }

    /// The next piece whose meaning is certain.
    pub fn pop(&mut self) -> Option<Piece> {
        if self.numbers.is_radix_in_doubt() { None } else { self.pieces.queue.pop_front() }
    }

    /// Whether more than a line has been read, or that is of a known form.
    pub fn has_begun(&self) -> bool {
        self.pieces.queue.contains(&Piece::Break)
            || self.line > 1
            || !matches!(self.form, None | Some(Form::Plain))
    }

    pub fn put_back(&mut self, piece: Piece) {
        self.pieces.queue.push_front(piece);
    }

    pub fn push(&mut self, text: &str) -> Result<(), String> {
        self.characters = self.characters.saturating_add(text.len());
        text.chars().try_for_each(|character| self.character(character))?;
        self.read_rows()?;
        match self.characters > LONGEST_DOUBT && self.numbers.is_radix_in_doubt() {
            true => Err(HEX_OR_DECIMAL.into()),
            false => Ok(()),
        }
    }

    pub fn end(&mut self) -> Result<(), String> {
        self.end_line().and_then(|()| self.read_rows())?;
        match &self.form {
            _ if self.numbers.is_radix_in_doubt() => return Err(HEX_OR_DECIMAL.into()),
            Some(Form::Match(_)) if self.spelling.is_none() => {
                return Err("--match captures nothing on any line; check the pattern against the file".into());
            }
            Some(Form::Match(_)) => {
                self.notes.push(format!("note: --match passed over {}", counted(self.passed_over, "line")));
            }
            Some(Form::Dump(dump)) => dump.end()?,
            _ => {}
        }
        self.notes.extend(self.numbers.warning().map(|warning| format!("warning: {warning}")));
        let both = "warning: the lines that match go in both directions; --direction chooses one";
        self.notes.extend(self.has_both_directions.then(|| both.to_owned()));
        self.pieces.end()
    }

    fn character(&mut self, character: char) -> Result<(), String> {
        let follows_cr = std::mem::replace(&mut self.follows_cr, character == '\r');
        match character {
            '\n' if follows_cr => Ok(()),
            '\r' | '\n' => self.end_line(),
            _ if self.is_streaming => self.spell(character).map_err(|refusal| self.misfit(refusal)),
            _ => {
                self.head.push(if character == '\u{a0}' { ' ' } else { character });
                self.is_streaming = self.head.len() >= LONGEST_HEAD;
                if self.is_streaming { self.read_head() } else { Ok(()) }
            }
        }
    }

    fn end_line(&mut self) -> Result<(), String> {
        match self.is_streaming {
            true => self.end_bytes(None).map_err(|refusal| self.misfit(refusal))?,
            false => self.read_head()?,
        }
        self.head.clear();
        (self.line, self.is_streaming) = (self.line + 1, false);
        Ok(())
    }

    fn read_head(&mut self) -> Result<(), String> {
        let head = without_colours(std::mem::take(&mut self.head));
        let mut form = self.form.take();
        let outcome = match &mut form {
            Some(Form::Table(_, rows)) if !self.is_streaming => {
                rows.extend([&head, "\n"]);
                Ok(Ok(()))
            }
            Some(Form::Dump(dump)) if head.trim().is_empty() && !self.is_streaming => {
                dump.interrupt();
                Ok(Ok(()))
            }
            _ if head.trim().is_empty() && !self.is_streaming => Ok(Ok(())),
            form => {
                let form = form.get_or_insert_with(|| self.form_of(&head));
                self.read_as(form, &head)
            }
        };
        (self.form, self.head) = (form, head);
        outcome
            .map_err(|refusal| self.misfit(refusal))?
            .map_err(|cause| format!("line {}: {cause}", self.line + 1))
    }

    fn form_of(&mut self, first_line: &str) -> Form {
        let (form, name) = if let Some(table) = Table::of(first_line) {
            (Form::Table(table, String::new()), "an analyser's CSV")
        } else if dump::begins(first_line) {
            (Form::Dump(Dump::new(first_line)), "a dump")
        } else if dump::before_text_column(first_line).is_some() {
            (Form::TextColumn, "bytes with a text column")
        } else if let Some(shape) = Shape::of(first_line) {
            let name = shape.name;
            (Form::Log(shape), name)
        } else {
            return Form::Plain;
        };
        self.notes.push(format!("note: read as {name}"));
        form
    }

    /// The outer error is for a line that does not fit the form, and the inner one for any other.
    fn read_as(&mut self, form: &mut Form, line: &str) -> Result<Result<(), String>, Refusal> {
        let whole = || Parts { bytes: std::iter::once(0..line.len()).collect(), ..Parts::default() };
        let (parts, spelling) = match form {
            Form::Dump(_) | Form::Table(..) | Form::Match(_) if self.is_streaming => {
                return Ok(Err(
                    "a dump, a table or --match takes lines of under 64 KB; cut this one up".into()
                ));
            }
            Form::Table(..) => return Ok(Ok(())),
            Form::Dump(dump) => return dump.line(line, &mut self.pieces).map(Ok).map_err(|cause| (0, cause)),
            Form::TextColumn => {
                let other = || (0, "this line has no text column that agrees with its bytes".to_owned());
                self.pieces.bytes().extend(dump::before_text_column(line).ok_or_else(other)?);
                self.pieces.push(Piece::Wrap);
                return Ok(Ok(()));
            }
            Form::Plain if dump::before_text_column(line).is_some() => {
                return Err((0, "this line has a text column, and the first has none".into()));
            }
            Form::Plain => (whole(), Spelling::Numbers(Digits::Paired)),
            Form::Log(shape) => {
                let other = || (0, format!("the first line is of {}, but this one is not", shape.name));
                (shape.parts(line).ok_or_else(other)?, shape.spelling)
            }
            Form::Match(matcher) => {
                let Some(mut parts) = matcher.parts(line).filter(|parts| !parts.bytes.is_empty()) else {
                    self.passed_over += 1;
                    return Ok(Ok(()));
                };
                let is_literal = self.spelling.map(|spelling| spelling == Spelling::Literal);
                let is_literal = is_literal.unwrap_or_else(|| string::is_literal(line, &parts.bytes[0]));
                parts
                    .bytes
                    .iter_mut()
                    .filter(|_| is_literal)
                    .for_each(|place| string::take_quotes(line, place));
                (parts, if is_literal { Spelling::Literal } else { Spelling::Numbers(Digits::Picked) })
            }
        };
        self.read_parts(line, &parts, spelling)
    }

    fn read_parts(
        &mut self,
        line: &str,
        parts: &Parts,
        spelling: Spelling,
    ) -> Result<Result<(), String>, Refusal> {
        if let Some(wording) = parts.label.map(shapes::wording)
            && *self.label.get_or_insert_with(|| wording.clone()) != wording
        {
            return Err((0, "this line has another label than the first".into()));
        }
        if self.is_streaming && parts.bytes.last().is_none_or(|place| place.end < line.trim_end().len()) {
            return Ok(Err("a line of over 64 KB can have nothing after its bytes; cut this one up".into()));
        }
        let Some(first) = parts.bytes.first() else { return Ok(Ok(())) };
        match self.pieces.follow(parts.channel.or_else(|| shapes::direction(&line[..first.start]))) {
            Err(cause) if !self.is_matching => return Ok(Err(cause)),
            outcome => self.has_both_directions |= outcome.is_err(),
        }
        self.spelling = Some(spelling);
        if let Spelling::Numbers(digits) = spelling {
            self.numbers.digits = digits;
        }
        let mut reached = (0, 0);
        for place in &parts.bytes {
            // The space ends the word of the group before.
            (reached.0 > 0 && spelling != Spelling::Literal).then(|| self.spell(' ')).transpose()?;
            self.column = reached.1 + line[reached.0.min(place.start)..place.start].chars().count();
            line[place.clone()].chars().try_for_each(|character| self.spell(character))?;
            reached = (place.end, self.column);
        }
        if self.is_streaming { Ok(Ok(())) } else { self.end_bytes(parts.count).map(Ok) }
    }

    fn spell(&mut self, character: char) -> Result<(), Refusal> {
        let bytes = self.pieces.bytes();
        let before = bytes.len();
        match self.spelling {
            Some(Spelling::Literal) => self.literal.push(character, self.column, bytes)?,
            _ => self.numbers.push(character, self.column, bytes)?,
        }
        (self.column, self.counted) = (self.column + 1, self.counted + bytes.len() - before);
        Ok(())
    }

    /// `stated` is how many bytes the line says that it has.
    fn end_bytes(&mut self, stated: Option<&str>) -> Result<(), Refusal> {
        self.literal.end(self.column)?;
        self.spell(' ')?;
        self.numbers.end_line()?;
        self.pieces.push(Piece::Break);
        let counted = std::mem::take(&mut self.counted);
        match stated.filter(|stated| stated.parse() != Ok(counted)) {
            Some(stated) => {
                Err((0, format!("the line says {stated} bytes, but has {counted}; paste it whole")))
            }
            None => Ok(()),
        }
    }

    fn read_rows(&mut self) -> Result<(), String> {
        let Some(Form::Table(table, rows)) = &mut self.form else { return Ok(()) };
        let rows = std::mem::take(rows);
        let lines_before = self.line - rows.lines().count();
        for row in table.rows(&rows).filter(|row| row.iter().any(|cell| !cell.is_empty())) {
            let line = lines_before as u64 + row.position().map_or(0, csv::Position::line);
            let located = |cause: String| format!("line {line}: {cause}");
            let entry = table.entry(&row, self.is_decimal).map_err(located)?;
            self.pieces.follow(entry.channel).map_err(located)?;
            match entry.has_error {
                true => self.pieces.push(Piece::Damaged(entry.byte)),
                false => self.pieces.bytes().push(entry.byte),
            }
        }
        Ok(())
    }

    /// The message for a line that does not fit.
    fn misfit(&self, (column, cause): Refusal) -> String {
        let printable = |each: char| if each.is_control() { ' ' } else { each };
        let shown: String = self.head.chars().take(100).map(printable).collect();
        let advice = if matches!(self.form, Some(Form::Match(_))) {
            "Mend the line, or --match"
        } else {
            HOW_TO_MATCH
        };
        format!("line {}, column {}: {cause}\n  {}\n{advice}", self.line + 1, column + 1, shown.trim_end())
    }
}

/// A terminal's colour codes hold numbers, so they are removed, as is the mark of a file that was joined to another.
fn without_colours(line: String) -> String {
    static CODES: LazyLock<Regex> =
        LazyLock::new(|| Regex::new("^\u{feff}+|\x1b\\[[0-9;]*[mK]").expect("it is valid"));
    if line.contains(['\x1b', '\u{feff}']) { CODES.replace_all(&line, "").into_owned() } else { line }
}
