//! What the words round a line's bytes can say: which way the bytes went, and how many there are.

use super::words::{Kind, Word};
use lrc_hdl::model::CONTROL_NAMES;
use std::ops::Range;

const DIRECTIONS: [(&str, &[&str]); 2] = [
    ("rx", &["rx", "rxd", "recv", "receive", "received", "read", "in"]),
    ("tx", &["tx", "txd", "send", "sent", "transmit", "write", "out"]),
];

/// A number that follows one of these, or that one of those follows, is no byte.
const KEYS: [&str; 12] =
    ["len", "length", "size", "count", "n", "no", "id", "seq", "port", "ch", "t", "time"];
const UNITS: [&str; 5] = ["bytes", "byte", "octets", "ms", "us"];

/// A number beside one of these may be part of a frame, whatever it looks like.
const CHECKS: [&str; 10] = ["check", "checksum", "chksum", "chk", "cs", "sum", "crc", "lrc", "bcc", "fcs"];
const FIELDS: [&str; 7] = ["data", "payload", "header", "trailer", "footer", "cmd", "command"];

fn is_among(word: Option<&Word>, known: &[&str]) -> bool {
    word.is_some_and(|word| known.iter().any(|each| each.eq_ignore_ascii_case(word.text)))
}

/// Whether the label before a run's first word, or after its last, has that word for its value.
pub fn claims(words: &[Word], at: usize, is_first: bool) -> bool {
    let is_claimed = match is_first {
        // In `123#1122`, as CAN tools write a frame, the mark only parts two numbers.
        true if words[at].gap == "#" && words[..at].last().is_some_and(Word::is_number) => false,
        true => words[at].gap.ends_with('#') || is_among(words[..at].last(), &KEYS),
        false => is_among(words.get(at + 1), &UNITS) && words[at + 1].separator() == " ",
    };
    is_claimed && words[at].is_decimal()
}

/// The same for a run of one word, from either side.
pub fn is_claimed(words: &[Word], run: &Range<usize>) -> bool {
    run.len() == 1 && (claims(words, run.start, true) || claims(words, run.start, false))
}

/// Whether a key such as `id` stands before `run`. Beside other bytes, its value may be in hex.
pub fn is_keyed(words: &[Word], run: &Range<usize>) -> bool {
    run.len() == 1 && is_among(words[..run.start].last(), &KEYS) && words[run.start].bytes() <= 2
}

fn is_a_check(word: &Word) -> bool {
    let name = word.text.trim_end_matches(|each: char| each.is_ascii_digit() || each == '_');
    CHECKS.iter().any(|check| check.eq_ignore_ascii_case(name))
}

pub fn names_a_check(words: &[Word], run: &Range<usize>) -> bool {
    words[..run.start].last().is_some_and(is_a_check)
}

/// Whether the word before `run`, or a last word after it, names a check, a field or a control character.
pub fn names_bytes(words: &[Word], run: &Range<usize>) -> bool {
    let is_name =
        |word: &Word| is_a_check(word) || is_among(Some(word), &FIELDS) || CONTROL_NAMES.contains(&word.text);
    words[..run.start].last().is_some_and(is_name) || matches!(&words[run.end..], [last] if is_name(last))
}

/// Whether a space and a word in lower case follow `run`, or it is itself a word like `Add` or `be`.
pub fn is_in_a_sentence(words: &[Word], run: &Range<usize>) -> bool {
    const ENGLISH: [&str; 10] =
        ["be", "ad", "face", "feed", "dead", "fade", "beef", "cafe", "decade", "facade"];
    let goes_on =
        |next: &Word| next.kind == Kind::Text && next.gap == " " && next.text.starts_with(char::is_lowercase);
    words.get(run.end).is_some_and(goes_on) || is_among(words.get(run.start), &ENGLISH)
}

/// Whether what follows a run begins as a comment does.
pub fn is_comment(after: &str) -> bool {
    let after = after.trim_start_matches([' ', '\t', ',', '}', ']', ')']);
    ["//", "/*", "#", ";", "--", "<-"].iter().any(|mark| after.starts_with(mark))
}

/// Whether the marks before `word` are those that end a label, as in `7: `, `7. ` or `7) `.
pub fn ends_before(word: &Word) -> bool {
    word.gap.strip_prefix([':', '.', ')']).is_some_and(|rest| rest.starts_with(char::is_whitespace))
}

/// Whether `run` is followed by what it counts, as in `15 frames`.
pub fn counts_things(words: &[Word], run: &Range<usize>) -> bool {
    words
        .get(run.end)
        .is_some_and(|next| next.gap == " " && next.text.ends_with('s') && !next.text.ends_with("ss"))
}

pub fn is_direction(word: &Word) -> bool {
    direction(word).is_some()
}

fn direction(word: &Word) -> Option<&'static str> {
    DIRECTIONS.iter().find(|(_, known)| is_among(Some(word), known)).map(|(name, _)| *name)
}

/// A label's words, less those that change from line to line.
pub fn shape<'a>(label: impl IntoIterator<Item = &'a Word<'a>>) -> String {
    let words = label.into_iter().filter(|word| word.kind == Kind::Text && direction(word).is_none());
    words.flat_map(|word| word.text.chars().filter(|each| each.is_alphabetic())).collect()
}

/// It says no more than when, and which way.
pub fn is_only_a_stamp(label: &[Word]) -> bool {
    shape(label).is_empty() || decoder(label).is_some()
}

/// sigrok prints a decoder's name, such as `uart-1`, before each byte. Gives that, and the words up to its end.
pub fn decoder(label: &[Word]) -> Option<(String, usize)> {
    let is_named = |pair: &[Word]| pair[0].text == "uart" && pair[1].gap == "-" && pair[1].is_decimal();
    label.windows(2).position(is_named).map(|at| (format!("uart-{}", label[at + 1].text), at + 2))
}

/// `rx`, `tx`, a decoder's name or an arrow. `text` is the whole label. A word says more than an arrow beside it.
pub fn channel(text: &str, label: &[Word]) -> Option<String> {
    let is_arrow = |marks: &&str| {
        marks.contains(['<', '>', '→', '←']) && marks.chars().all(|each| "<>-=→←".contains(each))
    };
    let arrow = || text.split([' ', '\t', ':', ']', '|']).rfind(is_arrow).map(str::to_owned);
    decoder(label)
        .map(|(name, _)| name)
        .or_else(|| label.iter().find_map(direction).map(str::to_owned))
        .or_else(arrow)
}

/// How many bytes a label like `RX [8]` or `8 bytes:` says that there are.
pub fn count(label: &[Word]) -> Option<usize> {
    let stated = label.windows(2).find_map(|pair| match () {
        () if is_among(Some(&pair[1]), &UNITS[..1]) => Some(&pair[0]),
        () => (direction(&pair[0]).is_some() && pair[1].is_enclosed).then_some(&pair[1]),
    });
    stated.filter(|word| word.text.len() <= 4 && !word.text.starts_with('0'))?.text.parse().ok()
}
