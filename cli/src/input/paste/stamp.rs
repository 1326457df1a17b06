//! What a log puts before a line's bytes: a date, a time, and which way they went.

const DIRECTIONS: [(&str, &[&str]); 2] = [
    ("rx", &["rx", "rxd", "recv", "receive", "received", "read", "in"]),
    ("tx", &["tx", "txd", "send", "sent", "transmit", "write", "out"]),
];

#[derive(Default)]
pub struct Stamp<'a> {
    pub has_time: bool,
    /// `rx`, `tx`, an arrow, or a decoder's name.
    pub channel: Option<String>,
    /// The channel is a sigrok decoder, so the line holds one annotation.
    pub is_sigrok: bool,
    /// How many bytes the line says that it has.
    pub count: Option<usize>,
    pub rest: &'a str,
}

/// The runs of decimal digits in `word`, if there are several with only `separators` between them.
fn fields<'a>(word: &'a str, separators: &[char]) -> Option<Vec<&'a str>> {
    // Every line of plain hex comes here several times, so turn it away before splitting it.
    if !separators.contains(&word.chars().find(|each| !each.is_ascii_digit())?)
        || word.starts_with(separators)
    {
        return None;
    }
    let fields: Vec<&str> = word.split(separators).collect();
    let is_number = |field: &&str| !field.is_empty() && field.bytes().all(|digit| digit.is_ascii_digit());
    fields.iter().all(is_number).then_some(fields)
}

/// Like `16:50:01`, with any fraction and zone.
pub fn is_time(word: &str) -> bool {
    if !matches!(word.as_bytes(), [_, b':', ..] | [_, _, b':', ..]) {
        return false;
    }
    let clock = word.split(['.', ',', '+', 'Z']).next().unwrap_or_default();
    let is_plain = |tail: &str| {
        tail.chars().all(|each| each.is_ascii_digit() || ".,+-:Z".contains(each))
            && tail.matches(['.', ',']).count() < 2
    };
    // Some terminals put a colon before the milliseconds.
    matches!(fields(clock, &[':']).as_deref(), Some([hours, minutes, seconds, milliseconds @ ..])
        if hours.len() <= 2 && (hours.len() == 1 || *hours < "24")
            && [minutes, seconds].iter().all(|field| field.len() == 2 && **field < "60")
            && milliseconds.len() <= 1 && milliseconds.iter().all(|field| field.len() == 3))
        && is_plain(&word[clock.len()..])
}

/// Like `2026-03-04` or `04/03/2026`. With a year of two digits it could as well be three bytes.
fn is_date(word: &str, may_be_short: bool) -> bool {
    let widths = fields(word, &['-', '/', '.'])
        .map(|fields| fields.iter().map(|field| field.len()).collect::<Vec<_>>());
    match widths.as_deref() {
        Some([4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 4]) => true,
        Some([1 | 2, 1 | 2, 1 | 2]) => may_be_short,
        _ => false,
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// What stands in brackets at the start of `text`, and what follows.
fn bracketed(text: &str) -> Option<(&str, &str)> {
    let closer = [('[', ']'), ('(', ')')].into_iter().find(|(opener, _)| text.starts_with(*opener))?.1;
    let (inside, rest) = text[1..].split_once(closer)?;
    Some((inside.trim(), rest.trim_start_matches(':').trim_start()))
}

/// What follows a date or a time at the start of `text`, if it can be nothing else.
fn after_time(text: &str, is_timed: bool) -> Option<&str> {
    if let Some((inside, rest)) = bracketed(text) {
        let is_numbers =
            fields(inside, &[':', '.', ',', '-', '/', ' ', 'T']).is_some() && inside.contains([':', '.']);
        let stands_alone =
            rest.trim_start_matches([',', ';']).is_empty() || rest.starts_with(['[', '(', ',']);
        let is_certain = || after_time(inside, is_timed) == Some("");
        return ((is_numbers && !stands_alone) || is_certain() || (is_numbers && channel(rest).is_some()))
            .then_some(rest);
    }
    let (word, rest) = first_word(text);
    let word = word.trim_end_matches([':', ',', '>']);
    let next = first_word(rest).0.trim_end_matches([':', ',', '>']);
    if is_date(word, is_time(next) && !is_time(word)) {
        return Some(if is_time(next) { first_word(rest).1 } else { rest });
    }
    let is_followed_by_bytes = |separator: char| !rest.is_empty() && !next.contains(separator);
    let is_stamp = word.split_once('T').is_some_and(|(date, time)| is_date(date, false) && is_time(time))
        || (is_time(word) && (is_timed || word.len() != 8 || is_followed_by_bytes(':')))
        // Seconds, or sigrok's range of samples.
        || (fields(word, &['.']).is_some_and(|fields| fields.len() == 2) && (is_followed_by_bytes('.') || (word.len() > 5 && (is_timed || !rest.is_empty()))))
        || (fields(word, &['-']).is_some_and(|fields| fields.len() == 2) && rest.starts_with("uart"));
    is_stamp.then_some(rest)
}

/// A direction at the start of `text`, and what follows it.
fn channel(text: &str) -> Option<(String, &str)> {
    let arrow = &text[..text.find(|each| !"<>-=→←".contains(each)).unwrap_or(text.len())];
    if arrow.contains(['<', '>', '→', '←']) && !text.starts_with("<Buffer") {
        return Some((arrow.to_owned(), text[arrow.len()..].trim_start()));
    }
    let letters = text.find(|each: char| !each.is_ascii_alphabetic()).unwrap_or(text.len());
    let (word, rest) = bracketed(text).unwrap_or(text.split_at(letters));
    let (name, _) =
        DIRECTIONS.iter().find(|(_, words)| words.iter().any(|known| known.eq_ignore_ascii_case(word)))?;
    // In `RX1`, the digit is no byte.
    let rest = if rest.starts_with(|next: char| next.is_ascii_digit()) && bracketed(text).is_none() {
        return None;
    } else {
        rest
    };
    Some(((*name).to_owned(), rest.trim_start().trim_start_matches(':').trim_start()))
}

/// A count like `(8)`, `[8]` or `8 bytes:` at the start of `text`, and what follows it.
fn count(text: &str) -> Option<(usize, &str)> {
    let (inside, rest) = bracketed(text)
        .or_else(|| text.split_once("bytes").map(|(count, rest)| (count, rest.trim_start_matches(':'))))?;
    let count = inside.trim_end_matches("bytes").trim().parse().ok()?;
    (!rest.is_empty()).then(|| (count, rest.trim_start()))
}

impl<'a> Stamp<'a> {
    /// `is_timed` says that an earlier line had a time.
    pub fn of(line: &'a str, is_timed: bool) -> Self {
        let mut stamp = Self { rest: line, ..Self::default() };
        loop {
            let text = stamp.rest.trim_start();
            if let Some(rest) =
                after_time(text, is_timed).filter(|_| !stamp.has_time || text.starts_with('['))
            {
                (stamp.has_time, stamp.rest) = (true, rest);
            } else if let Some((name, rest)) = channel(text) {
                // A word says more than an arrow beside it.
                stamp.channel = stamp.channel.filter(|known| known.contains('x')).or(Some(name));
                (stamp.count, stamp.rest) =
                    count(rest).map_or((None, rest), |(count, rest)| (Some(count), rest));
            } else if let Some((name, rest)) = text.strip_prefix("uart").and_then(|_| text.split_once(": ")) {
                return Self { channel: Some(name.to_owned()), is_sigrok: true, rest, ..stamp };
            } else {
                return stamp;
            }
        }
    }
}

/// A word of plain bytes that is more like a time, a date or a number of the line's, and whether it is certainly no data.
pub fn stray_stamp(text: &str) -> Option<(&str, bool)> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let is_byte = |word: &&str| word.len() == 2 && word.bytes().all(|digit| digit.is_ascii_hexdigit());
    let (bytes, others): (Vec<&str>, Vec<&str>) = words.iter().copied().partition(is_byte);
    others.iter().enumerate().find_map(|(place, word)| {
        let bare = word.trim_matches(['[', ']', '(', ')', ',']);
        let is_among_bytes = !bytes.is_empty() && others.len() <= 2;
        let is_number = bare.len() >= 4 && bare.bytes().all(|digit| digit.is_ascii_digit());
        let is_first = place == 0 && words[0] == *word;
        if is_date(bare, false)
            || (is_among_bytes
                && (fields(bare, &[':']).is_some() || (is_first && is_number && bare != *word)))
        {
            return Some((*word, true));
        }
        let is_lone_time = is_time(bare) && (words.len() > 1 || bare != *word);
        (is_lone_time || (is_among_bytes && is_first && is_number && bare.len() >= 6))
            .then_some((*word, false))
    })
}
