//! Works out what one line of a paste is, and where its bytes are.

use super::aside::Role;
use super::doubt::{Readings, place};
use super::dress::undressed;
use super::dump::{self, Columns, Dump, Line};
use super::hex::is_separator;
use super::pattern::{Part, Shape};
use super::run::{self, Likeness, Notation, Run, Style};
use super::string::{self, Literal};
use super::survey::Verdict;
use super::table::Table;
use super::words::{Kind, Word, words};
use super::{Body, Paste, Piece, Refusal, label};
use crate::input::is_noise;
use std::ops::Range;

/// How the rest of a line is read, and the part of it that holds bytes.
type Reading = (Body, Range<usize>);

pub const DONE: Reading = (Body::Done, 0..0);

/// A pattern that is offered for `--match` covers the kinds of line among so many.
const LINES_WITH_SHAPES: usize = 1000;

/// What a line of a log holds.
pub enum Content<'a> {
    String(Range<usize>, Style),
    Numbers(Vec<Word<'a>>, Run),
    Words(Vec<Word<'a>>),
}

fn column(line: &str, at: usize) -> usize {
    line[..at].chars().count()
}

/// Whether a word could be an address or a first byte. Such a word follows a space, and a lone letter is a log's level.
fn is_first_number(word: &Word) -> bool {
    word.is_number()
        && !word.is_enclosed
        && (word.text.len() > 1 || word.is_decimal())
        && (word.at.start == 0 || word.gap.ends_with(char::is_whitespace))
}

/// The start of `text`, to quote in a message.
pub fn excerpt(text: &str) -> String {
    let mut shown =
        text.trim().chars().map(|each| if each.is_control() && each != '\t' { '\u{fffd}' } else { each });
    shown.by_ref().take(48).collect::<String>() + shown.next().map_or("", |_| "...")
}

impl Paste {
    /// Starts to read a line, unless later lines may yet settle its reading. Says whether it has. `is_whole` unless the
    /// line is very long and this is only its start, and `is_final` if no more lines will be waited for.
    pub(super) fn open_line(&mut self, line: &str, is_whole: bool, is_final: bool) -> Result<bool, Refusal> {
        self.stated = None;
        if self.matcher.is_some() {
            return self.read_matches(line, is_whole).map(|()| true);
        }
        let words = self.words(line);
        if self.reads_as_table(line)? || self.reads_as_dump(line, &words, is_whole)? {
            return self.begin_body(line, DONE, is_whole).map(|()| true);
        }
        let plain = undressed(line, '|');
        let (text, reading) =
            match self.content(self.line, line, &plain, Some(words).filter(|_| line == plain)) {
                Content::Words(words) => (line, self.read_or_drop(line, &words, None, None)?),
                Content::String(string, style) => match self.survey.admits(&style) {
                    true => (line, self.read_string(line, string, is_whole)?),
                    false if is_final => return Err(self.refusal(line, &Readings::of_string(string))),
                    false => return Ok(false),
                },
                Content::Numbers(words, run) => {
                    match self.survey.verdict(self.line, &words, &run, is_final) {
                        Verdict::Bytes(own) => {
                            (&*plain, self.read_numbers(line, &plain, &words, own, is_whole)?)
                        }
                        Verdict::Message(number) => {
                            (line, self.read_or_drop(line, &words, Some(&run), number)?)
                        }
                        Verdict::Doubt(doubt, readings) if is_final => {
                            return Err(self.refusal(line, &Readings::new(doubt, &words, &readings)));
                        }
                        Verdict::Doubt(..) | Verdict::TooEarly => return Ok(false),
                    }
                }
            };
        self.begin_body(text, reading, is_whole).map(|()| true)
    }

    /// Looks at the line with this `number`, and lets the survey learn from it. `plain` is the line undressed,
    /// and `words` are its own, if they are known already.
    pub(super) fn content<'a>(
        &mut self,
        number: usize,
        line: &str,
        plain: &'a str,
        words: Option<Vec<Word<'a>>>,
    ) -> Content<'a> {
        if let Some((string, style)) = self.string_in(line) {
            self.survey.learn_style(number, &style);
            return Content::String(string, style);
        }
        let mut words = words.unwrap_or_else(|| self.words(plain));
        if let Some(first) = words.iter_mut().find(|word| is_first_number(word)).filter(|_| self.has_counters)
        {
            first.kind = if first.text.len() >= 4 { Kind::Clock } else { first.kind };
        }
        let Some(run) = run::find(plain, &words, self.is_decimal, |label| self.survey.knows(label)) else {
            return Content::Words(words);
        };
        self.survey.learn(number, &words, &run);
        // A number that stands apart may turn out to be a byte, so the line does not show where its bytes are.
        let is_plain =
            run.likeness == Likeness::Sure && run.asides.iter().all(|aside| aside.role == Role::Label);
        if is_plain && number < LINES_WITH_SHAPES && !self.is_decimal {
            self.precedents.add(line, place(&words, &run.words));
        }
        Content::Numbers(words, run)
    }

    pub(super) fn words<'a>(&self, line: &'a str) -> Vec<Word<'a>> {
        words(line, self.is_decimal, self.is_timed)
    }

    fn note_shape(&mut self, line: &str, bytes: Range<usize>, part: Part) {
        if self.line < LINES_WITH_SHAPES {
            self.shapes.add(Shape::of(line, &[(bytes, part)]));
        }
    }

    fn read_string(&mut self, line: &str, string: Range<usize>, is_whole: bool) -> Result<Reading, Refusal> {
        let is_pythons = string::is_pythons(&line[string.clone()]);
        self.form(if is_pythons { "Python's bytes" } else { "strings with escapes" });
        let bytes = string.start..if is_whole { string.end } else { line.len() };
        self.take_label(line, &self.words(&line[..string.start]), &bytes)?;
        self.note_shape(line, string, Part::String);
        self.implied_address = None;
        Ok((Body::String(Literal::default()), bytes))
    }

    /// Drops what looks like a message, unless a precedent shows its bytes. `number` could be a byte in another log.
    fn read_or_drop(
        &mut self,
        line: &str,
        words: &[Word],
        run: Option<&Run>,
        number: Option<Range<usize>>,
    ) -> Result<Reading, Refusal> {
        if let Some(bytes) = self.precedents.bytes_in(line) {
            self.take_label(line, &self.words(&line[..bytes.start]), &bytes)?;
            self.implied_address = None;
            return Ok((Body::Numbers, bytes));
        }
        run.into_iter().for_each(|run| self.survey.note_message(self.line, words, run));
        number.into_iter().for_each(|own| self.warn_of_number(line, place(words, &own)));
        self.drop_line(line, words)
    }

    fn read_numbers(
        &mut self,
        line: &str,
        plain: &str,
        words: &[Word],
        run: Range<usize>,
        is_whole: bool,
    ) -> Result<Reading, Refusal> {
        let (label, own, place) = (&words[..run.start], &words[run.clone()], place(words, &run));
        let (before, after) = (&plain[..place.start], &plain[place.end..]);
        if after.trim_start().starts_with("..") || after.trim_start().starts_with('…') {
            return Err((
                column(plain, place.end),
                "the line has been cut short here; print all of its bytes".into(),
            ));
        }
        // Without a label, each character must belong to the bytes, unless it is part of what they all wear.
        let is_enclosed = before.ends_with('<') && after.starts_with('>') && before.trim().len() == 1;
        let is_worn = line != plain || is_enclosed || (own.len() == 1 && before.trim() == "$");
        let is_bare = own.len() == words.len() && !is_worn && label::channel(before, &[]).is_none();
        let bytes =
            if is_bare { 0 } else { place.start }..if is_bare || !is_whole { plain.len() } else { place.end };
        if own.len() == words.len() && is_enclosed {
            self.has_bytes = true;
        } else {
            self.take_label(plain, label, &bytes)?;
        }
        self.take_spelling(own);
        self.note_shape(line, place, Part::Bytes);
        if label::decoder(label).is_some() && own.len() == 1 && own[0].text.len() <= 3 {
            return self.read_annotation(plain, &own[0]).map(|()| DONE);
        }
        let address = dump::leading_number(&plain[bytes.clone()]).filter(|_| own.len() > 1);
        if address.is_some() && address == self.implied_address {
            let cause = "the first word of each line counts the bytes, like an address; remove that column";
            return Err((column(plain, own[0].at.start), cause.into()));
        }
        self.implied_address = address.map(|address| address.wrapping_sub(own[0].bytes() as u64));
        Ok((Body::Numbers, bytes))
    }

    fn reads_as_table(&mut self, line: &str) -> Result<bool, Refusal> {
        match &self.table {
            Some(table) if line.contains(char::is_alphanumeric) => {
                let entry = table.entry(line, self.is_decimal).map_err(|cause| (0, cause))?;
                self.follow(entry.channel)?;
                self.pieces.bytes().push(entry.byte);
                if entry.has_error {
                    self.warn("some bytes had a parity or framing error, and were taken as they are");
                }
            }
            None if !self.has_bytes => {
                self.table = Table::of(line);
                self.table.is_some().then(|| self.form("a logic analyser's CSV"));
            }
            _ => {}
        }
        self.has_bytes |= self.table.is_some();
        Ok(self.table.is_some())
    }

    /// A dump has an address before its bytes, or the same bytes as text after them, or both.
    fn reads_as_dump(&mut self, line: &str, words: &[Word], is_whole: bool) -> Result<bool, Refusal> {
        let before = words.iter().position(is_first_number).unwrap_or(words.len());
        let from = match (before, words.get(before)) {
            (1.., Some(first)) => first.at.start,
            (1.., None) => line.len(),
            (0, _) => 0,
        };
        let (text, refusal) = (&line[from..], |cause: String| (column(line, from), cause));
        if text.trim().is_empty() || self.is_decimal {
            self.dump.iter_mut().for_each(Dump::interrupt);
            return Ok(false);
        }
        if self.dump.is_some() || (!self.has_counters && dump::begins(text)) {
            self.take_dumps_label(line, &words[..before], from)?;
            let dump = self.dump.get_or_insert_with(|| Dump::new(text));
            if dump.line(text, &mut self.pieces).map_err(refusal)? == Line::HasCounter {
                (self.dump, self.has_counters) = (None, true);
                self.pieces.push(Piece::Break);
                return Ok(false);
            }
            self.form("a dump with addresses");
            self.pieces.push(Piece::Wrap);
            return Ok(true);
        }
        let columns = text.trim_end().contains("  ").then(|| Columns::of(text).ok()).flatten();
        let Some(columns) = columns.filter(|columns| columns.has_text && is_whole) else { return Ok(false) };
        self.form("bytes with a text column");
        self.take_dumps_label(line, &words[..before], from)?;
        self.pieces.bytes().extend(columns.bytes);
        self.pieces.push(Piece::Wrap);
        Ok(true)
    }

    fn take_dumps_label(&mut self, line: &str, label: &[Word], end: usize) -> Result<(), Refusal> {
        let style = Style { notation: Notation::Separated(" ".to_owned()), label: label::shape(label) };
        self.survey.learn_style(self.line, &style);
        self.take_label(line, label, &(end..line.len()))
    }

    /// The string that holds the line's bytes, if they are written as one. Hex digits in quotes are still hex.
    pub(super) fn string_in(&self, line: &str) -> Option<(Range<usize>, Style)> {
        let strings = string::all(line);
        let words = if strings.is_empty() { vec![] } else { self.words(line) };
        let style = |string: &Range<usize>| Style {
            notation: Notation::String,
            label: label::shape(words.iter().take_while(|word| word.at.start < string.start)),
        };
        let holds_bytes = |string: &Range<usize>| {
            let (text, before) =
                (&line[string.clone()], words.iter().take_while(|word| word.at.start < string.start));
            let label = &words[..before.count()];
            let mut inside = words[label.len()..].iter().take_while(|word| word.at.start < string.end);
            let is_hex = |word: &Word| {
                word.is_number()
                    && word.gap.chars().skip_while(|_| word.at.start <= string.start + 1).all(is_separator)
            };
            let is_usual = self.survey.has(&style(string));
            let is_sent =
                line[..string.start].trim_end().ends_with(['<', '>']) && string.end == line.trim_end().len();
            let is_escaped_hex = |word: &Word| word.text.len() == 4 && word.text.starts_with('\\');
            match text.contains('\\') {
                _ if text.starts_with('b') || is_usual => true,
                true => !label.is_empty() || !inside.all(|word| is_hex(word) && is_escaped_hex(word)),
                false => is_sent && !inside.all(is_hex),
            }
        };
        strings
            .into_iter()
            .filter(holds_bytes)
            .max_by_key(Range::len)
            .map(|string| (string.clone(), style(&string)))
    }

    /// Follows the direction in the label round `bytes`, and says once that such labels are dropped.
    fn take_label(&mut self, line: &str, label: &[Word], bytes: &Range<usize>) -> Result<(), Refusal> {
        let (before, after) = (&line[..bytes.start], &line[bytes.end..]);
        let channel = label::channel(before, label);
        let is_said = |text: &&str| text.replace("bytearray(", "").contains(char::is_alphanumeric);
        if channel.is_some() || [before, after].iter().any(is_said) {
            let dropped = [before, after].map(excerpt).into_iter().filter(|text| !text.is_empty());
            self.tell("label", |line| {
                let dropped: Vec<String> = dropped.map(|text| format!("`{text}`")).collect();
                format!(
                    "note: read as a log; dropped the labels round the bytes, such as {} on line {line}",
                    dropped.join(" and ")
                )
            });
        }
        self.is_timed |= label.iter().any(|word| word.kind == Kind::Clock);
        (self.has_bytes, self.stated) = (true, label::count(label));
        self.follow(channel)
    }

    /// Learns how the log spells its bytes.
    pub(super) fn take_spelling(&mut self, own: &[Word]) {
        if own.len() == 3
            && own[1].gap == ":"
            && own[0].gap.ends_with('[')
            && own.iter().all(Word::is_decimal)
        {
            self.warn("what looks like a time was read as bytes; if it is one, remove it");
        }
        // One lone digit at the end may be a byte that was cut short.
        let is_bare =
            |word: &Word| word.kind == Kind::Narrow && (word.text.len() == 1 || !word.text.starts_with('0'));
        let shows_it = own[..own.len() - 1].iter().any(|word| word.text.len() == 1)
            && own.iter().any(|word| !word.is_decimal());
        self.hex.is_unpadded = own.iter().all(is_bare) && (shows_it || self.survey.is_unpadded);
        self.survey.is_unpadded |= self.hex.is_unpadded;
        if self.is_decimal {
            self.form("decimal numbers");
        } else if self.hex.is_unpadded {
            self.form("hex without leading zeros");
        }
    }

    /// A decoder prints one byte on each line, so its line ends mean nothing.
    pub(super) fn read_annotation(&mut self, line: &str, word: &Word) -> Result<(), Refusal> {
        let byte = u8::from_str_radix(word.text, if self.is_decimal { 10 } else { 16 });
        self.pieces.bytes().push(byte.map_err(|_| not_an_annotation(line, word))?);
        Ok(())
    }

    fn warn_of_number(&mut self, line: &str, number: Range<usize>) {
        self.tell("number", |at| {
            let (line, number) = (excerpt(line), excerpt(&line[number]));
            format!(
                "warning: `{line}` on line {at} was taken for a message; if {number} is data, give --match"
            )
        });
    }

    fn drop_line(&mut self, line: &str, words: &[Word]) -> Result<Reading, Refusal> {
        self.implied_address = None;
        match words.last() {
            Some(last) if label::decoder(words).is_some() => return Err(not_an_annotation(line, last)),
            // A time or a direction may stand on a line of its own, above the bytes.
            _ if words.iter().all(|word| !word.is_number())
                && label::is_only_a_stamp(words)
                && !line.contains(is_noise) =>
            {
                self.is_timed |= words.iter().any(|word| word.kind == Kind::Clock);
                self.follow(label::channel(line, words))?
            }
            _ => {
                self.first_dropped.get_or_insert_with(|| (self.line, excerpt(line)));
                self.tell("line", |number| {
                    format!(
                        "note: dropped the lines that hold no bytes, such as `{}` on line {number}",
                        excerpt(line)
                    )
                });
            }
        }
        Ok(DONE)
    }
}

fn not_an_annotation(line: &str, word: &Word) -> Refusal {
    (
        column(line, word.at.start),
        format!("{:?} is not a byte in hex; run sigrok-cli with -A uart=rx-data", word.text),
    )
}
