//! Cuts a line into words, and says which of them could be bytes.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// One byte in plain digits.
    Narrow,
    /// Several bytes with nothing between them.
    Wide,
    /// Bytes with a `0x`, a `\x` or an `h`.
    Marked,
    /// Nearly bytes, like `0g` or `123`. Among bytes it is a mistake, and not a label.
    Flawed,
    /// Part of a date or a time.
    Clock,
    Text,
}

#[derive(Clone, Debug)]
pub struct Word<'a> {
    pub text: &'a str,
    pub at: Range<usize>,
    pub kind: Kind,
    /// What stands between it and the word before.
    pub gap: &'a str,
    /// It has a pair of brackets to itself.
    pub is_enclosed: bool,
}

impl Word<'_> {
    pub fn is_number(&self) -> bool {
        !matches!(self.kind, Kind::Clock | Kind::Text)
    }

    pub fn is_decimal(&self) -> bool {
        is_decimal(self.text)
    }

    /// A number as people print one, which has no leading zero.
    pub fn is_plain_number(&self) -> bool {
        self.is_decimal() && (self.text.len() == 1 || !self.text.starts_with('0'))
    }

    /// The seconds, milliseconds or microseconds from 1970 to some time in the years 2014 to 2036.
    pub fn is_unix_time(&self) -> bool {
        self.is_decimal() && [10, 13, 16].contains(&self.text.len()) && ("14".."21").contains(&self.text)
    }

    /// One byte in two plain digits.
    pub fn is_pair(&self) -> bool {
        self.kind == Kind::Narrow && self.text.len() == 2
    }

    pub fn is_whole_bytes(&self) -> bool {
        self.is_pair() || matches!(self.kind, Kind::Wide | Kind::Marked)
    }

    pub fn digits(&self) -> &str {
        self.text.rsplit(['x', 'X']).next().unwrap_or_default().trim_end_matches(['h', 'H'])
    }

    pub fn bytes(&self) -> usize {
        if self.kind == Kind::Narrow { 1 } else { (self.digits().len() / 2).max(1) }
    }

    /// Its gap as a notation has it, in which the number of spaces does not matter. A colon with a space is not one without.
    pub fn separator(&self) -> &str {
        match self.gap.trim() {
            "" if self.gap.contains('\t') => "\t",
            "" if !self.gap.is_empty() => " ",
            ":" | "-" if self.gap.len() > 1 => ": ",
            marks => marks,
        }
    }
}

fn is_decimal(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_digit())
}

fn kind(text: &str, reads_decimal: bool) -> Kind {
    let others = text.chars().filter(|each| !each.is_ascii_hexdigit()).count();
    let has_digit = text.bytes().any(|each| each.is_ascii_digit());
    match text.as_bytes() {
        _ if reads_decimal && is_decimal(text) && text.len() <= 3 => Kind::Narrow,
        [b'0' | b'\\', b'x' | b'X', ..] => Kind::Marked,
        _ if others == 0 && text.len() <= 2 => Kind::Narrow,
        _ if others == 0 && text.len().is_multiple_of(2) => Kind::Wide,
        [_, .., b'h' | b'H']
            if others == 1 && (has_digit || text.len() == 3 && text[..2] == text[..2].to_uppercase()) =>
        {
            Kind::Marked
        }
        [first, ..]
            if others <= 1 && has_digit && (first.is_ascii_digit() || text.len() == 2 || text.len() >= 6) =>
        {
            Kind::Flawed
        }
        _ => Kind::Text,
    }
}

/// `is_timed` says that an earlier line had a time.
pub fn words(line: &str, reads_decimal: bool, is_timed: bool) -> Vec<Word<'_>> {
    let (mut words, mut end) = (vec![], 0);
    let is_letter = |each: char| each.is_alphanumeric() || each == '_';
    while let Some(found) = line[end..].find(is_letter) {
        let first = end + found;
        let is_escape = line[end..first].ends_with('\\') && line[first..].starts_with(['x', 'X']);
        let at = first - usize::from(is_escape)
            ..line[first..].find(|each| !is_letter(each)).map_or(line.len(), |length| first + length);
        let is_enclosed = line[..at.start].trim_end().ends_with(['[', '('])
            && line[at.end..].trim_start().starts_with([']', ')']);
        let (text, gap) = (&line[at.clone()], &line[end..at.start]);
        end = at.end;
        words.push(Word { text, at, kind: kind(text, reads_decimal), gap, is_enclosed });
    }
    mark_clocks(line, &mut words, is_timed);
    mark_days(&mut words);
    words
}

/// Dates and times are made of numbers too, so they are known by their shapes.
fn mark_clocks(line: &str, words: &mut [Word], is_timed: bool) {
    let (mut from, mut has_time, mut clocks) = (0, false, vec![]);
    let chunks: Vec<&mut [Word]> =
        words.chunk_by_mut(|_, next| matches!(next.gap, ":" | "." | "-" | "/" | "+")).collect();
    let count = chunks.len();
    for (place, chunk) in chunks.iter().enumerate() {
        let is_last = place + 1 == count;
        let length = match clock_words(chunk, !is_last, is_timed) {
            // Three bytes with colons look like a time, so only a line's first time is one, unless it has brackets.
            Some((_, true)) if has_time && !line[..chunk[0].at.start].ends_with('[') => 0,
            Some((length, is_time)) => {
                has_time |= is_time;
                length
            }
            None => 0,
        };
        clocks.push(from..from + length);
        from += chunk.len();
    }
    for clock in clocks.into_iter().filter(|clock| !clock.is_empty()) {
        // A comma may stand before the milliseconds.
        let has_fraction = words
            .get(clock.end)
            .is_some_and(|next| next.gap == "," && next.text.len() == 3 && next.is_decimal());
        let clock = clock.start..clock.end + usize::from(has_fraction);
        let is_all = clock.len() == 3 && words.iter().filter(|word| word.kind != Kind::Text).count() == 3;
        if is_timed || !is_all || words[clock.clone()].iter().any(|word| word.text.len() != 2) {
            words[clock].iter_mut().for_each(|word| word.kind = Kind::Clock);
        }
    }
}

/// A day with no year is known by the time that follows it, as in `Jan 05 16:50:01` or `01-05 16:50:01`.
fn mark_days(words: &mut [Word]) {
    const MONTHS: [&str; 12] =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let Some(time) = words.iter().position(|word| word.kind == Kind::Clock) else { return };
    let is_part = |word: &Word| word.is_decimal() && word.text.len() <= 2;
    if let [.., month, day] = &mut words[..time]
        && is_part(day)
        && (MONTHS.contains(&month.text) || (is_part(month) && matches!(day.gap, "-" | "/")))
    {
        (month.kind, day.kind) = (Kind::Clock, Kind::Clock);
    }
}

/// How many of a chunk's first words are a date or a time, and whether they end with a time of day.
fn clock_words(chunk: &[Word], is_followed: bool, is_timed: bool) -> Option<(usize, bool)> {
    let width = |at: usize| {
        chunk
            .get(at)
            .filter(|word| word.text.starts_with(|first: char| first.is_ascii_digit()))
            .map_or(0, |word| word.text.len())
    };
    let gap = |at: usize| chunk.get(at).map_or("", |word| word.gap);
    let is_under =
        |at: usize, limit: &str| chunk[at].text.trim_end_matches('Z').len() == 2 && *chunk[at].text < *limit;
    let is_date =
        matches!(gap(1), "-" | "/" | ".") && gap(2) == gap(1) && chunk[..2].iter().all(Word::is_decimal);
    match (width(0), width(1), width(2)) {
        (4, 1 | 2, 1 | 2) | (1 | 2, 1 | 2, 4) if is_date && chunk.len() == 3 && chunk[2].is_decimal() => {
            Some((3, false))
        }
        (4, 2, 5) if is_date && chunk[2].text.contains('T') => Some((chunk.len(), true)),
        (1 | 2, 2, 2) if is_date && chunk.len() == 3 && is_followed && chunk[2].is_decimal() => {
            Some((3, false))
        }
        (1 | 2, 2, 2 | 3) if gap(1) == ":" && gap(2) == ":" && chunk[..2].iter().all(Word::is_decimal) => {
            let is_time = (width(0) == 1 || is_under(0, "24"))
                && is_under(1, "60")
                && is_under(2, "60")
                && is_decimal(chunk[2].text.trim_end_matches('Z'));
            // A fraction or a zone may follow. Some terminals put a colon before the milliseconds.
            let has_fraction = gap(3) == "." || (gap(3) == ":" && width(3) == 3);
            let has_zone = matches!(gap(3 + usize::from(has_fraction)), "+" | "-") && chunk.len() <= 6;
            let length = if has_zone { chunk.len() } else { 3 + usize::from(has_fraction) };
            (is_time && (has_fraction || gap(3) != ":")).then_some((length, true))
        }
        // Seconds.
        (1.., 1.., _) if chunk.len() == 2 && gap(1) == "." && chunk.iter().all(Word::is_decimal) => {
            (is_followed || (is_timed && width(0) + width(1) != 4)).then_some((2, false))
        }
        _ => None,
    }
}
