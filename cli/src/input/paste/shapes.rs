//! The logs that are known. A file has the first shape that its first line fits.

use super::Spelling::{self, Literal, Numbers};
use super::matcher::{Matcher, Parts};
use super::numbers::Digits::{Paired, Prefixed, Unpadded};
use regex::Regex;
use std::sync::LazyLock;

/// Each word in capitals stands for a piece of pattern.
const PIECES: [(&str, &str); 5] = [
    ("STAMP", r"\[(?:DATE)?TIME\]|\[\s*\d+\.\d{3,}\]|DATETIME|\d\d:\d\d:\d\d[.,]\d{3,}"),
    ("DATE", r"\d{4}[-/]\d\d[-/]\d\d[T ]"),
    ("TIME", r"\d\d?:\d\d:\d\d(?:[.,]\d+)?(?:Z|\+\d\d:?\d\d)?"),
    // A colon between two hex digits is a separator, and so is the > of <55>.
    (
        "LABEL",
        r#"(?:[^"'/\#][^"']*)?(?::\s|(?:^|[\s\]])(?i:[a-z]*[gi-z][a-z]*):|[-=]>\s?|(?:^|[\s:\]]|(?i:[rt]x))(?:<[-=]+|[<>→←]+)\s)"#,
    ),
    ("PYTHON", r#"(?:bytearray\()?(b['"].*)"#),
];

/// A name, how the bytes are spelt, the pattern of a whole line, and that of the other lines which the tool prints.
type Row = (&'static str, Spelling, &'static str, Option<&'static str>);

#[rustfmt::skip]
const ROWS: [Row; 13] = [
    ("ESPHome's strings", Literal, r#"(?:\[TIME\])?\[D\]\[uart_debug:\d+\]: (?:<<<|>>>) (".*)"#, None),
    ("Tasmota's log", Numbers(Paired), r#"TIME \w+: (?<label>\S+) = \{"SerialReceived":"(\w*)"\}"#, None),
    ("Modbus Poll's log", Numbers(Paired), r"[RT]x:\d{3,}-(\w\w(?: .*)?)", None),
    ("sigrok's annotations", Numbers(Paired), r"(?:\d+-\d+ )?(?<channel>[a-z\d]*[g-z][a-z\d]*-\d+): (.*)", None),
    ("Node's Buffers", Numbers(Paired), r"(?<label>LABEL)?\s*<Buffer ([^>]*)>?", None),
    ("Python's bytes", Literal, r"(?<label>LABEL|STAMP)?\s*PYTHON", Some(r"(?<label>[a-z]+) \d+ bytes")),
    ("arrays in C", Numbers(Prefixed), r"[\w\s]+\[\w*\][\w\s]*=\s*(?:\{([^{}/]*)(?:\};?)?)?\s*(?://.*)?", Some(r"\{?([^{}/]*)(?:\};?)?\s*(?://.*)?")),
    ("Arduino's serial monitor", Numbers(Unpadded), r"\d\d:\d\d:\d\d\.\d{3} (?:->|<-)(?<label>\s*LABEL|)([^(]*)", None),
    ("a log with a label", Numbers(Paired), r"(?<label>LABEL)([^(]*)(?:\((?<count>\d+)\))?", None),
    ("a log with RX and TX", Numbers(Paired), r"(?:STAMP|TIME)?\s*\[?(?i:[rt]x)\]?\s([^(]*)(?:\((?<count>\d+)\))?", None),
    ("a log with times", Numbers(Paired), r"STAMP(?:\s([^(]*)(?:\((?<count>\d+)\))?)?", None),
    // Before other hex, a time could be three bytes.
    ("a log with times", Numbers(Paired), r"TIME\s([^:]*)", None),
    ("hex with a count", Numbers(Paired), r"([^(]+)\s\((?<count>\d+)\)", None),
];

pub struct Shape {
    pub name: &'static str,
    pub spelling: Spelling,
    line: Matcher,
    other: Option<Matcher>,
}

fn expanded(pattern: &str) -> String {
    PIECES
        .iter()
        .fold(pattern.to_owned(), |pattern, (word, piece)| pattern.replace(word, &format!("(?:{piece})")))
}

fn whole_line(pattern: &str) -> Matcher {
    // Only ASCII classes are meant, and those are far quicker to build.
    let pattern = expanded(pattern).replace(r"\w", "[0-9A-Za-z_]").replace(r"\d", "[0-9]");
    format!(r"^\s*(?:{pattern})\s*$").parse().expect("the table's patterns are valid")
}

impl Shape {
    pub fn of(first_line: &str) -> Option<Self> {
        let built = |(name, spelling, line, other): Row| Self {
            name,
            spelling,
            line: whole_line(line),
            other: other.map(whole_line),
        };
        ROWS.into_iter()
            .map(built)
            .find(|shape| shape.line.parts(first_line).is_some_and(|parts| is_label(&parts)))
    }

    pub fn parts<'a>(&self, line: &'a str) -> Option<Parts<'a>> {
        let other = || self.other.as_ref()?.parts(line).map(|parts| Parts { label: None, ..parts });
        self.line.parts(line).filter(is_label).or_else(other)
    }
}

/// What comes before the colon in `01 02 crc: 03` is no label, since it holds bytes.
fn is_label(parts: &Parts) -> bool {
    static TIMES: LazyLock<Regex> =
        LazyLock::new(|| regex(&expanded(r"(?:DATE|\b[A-Z][a-z]{2} +[0-9]+ )?TIME")));
    static BYTES: LazyLock<Regex> = LazyLock::new(|| {
        regex(
            r"(?i-u)\b(?:0x)?[0-9a-f]{2}h?[ ,:.-]+(?:0x)?[0-9a-f]{2}h?\b|^ *(?:(?:0x|[0-9]+[a-f]|[a-f]+[0-9])[0-9a-f]*|[a-f]{2})\b",
        )
    });
    parts.label.is_none_or(|label| !BYTES.is_match(&TIMES.replace_all(label, "t")))
}

const DIRECTIONS: [(&str, &[&str]); 2] = [
    ("rx", &["rx", "rxd", "recv", "receive", "received", "read", "in"]),
    ("tx", &["tx", "txd", "send", "sent", "transmit", "write", "out"]),
];

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("it is valid")
}

fn words(label: &str) -> impl Iterator<Item = &str> {
    label.split(|each: char| !each.is_alphabetic()).filter(|word| !word.is_empty())
}

fn named_direction(word: &str) -> Option<&'static str> {
    let is_named = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(word));
    DIRECTIONS.iter().find(|(_, names)| is_named(names)).map(|(direction, _)| *direction)
}

/// `rx`, `tx` or an arrow, from what stands before the bytes. A word says more than an arrow beside it.
pub fn direction(before: &str) -> Option<&str> {
    let marks = before.split(|each| !"<>-=→←".contains(each));
    let arrow = marks.rev().find(|marks| marks.contains(['<', '>', '→', '←']) && !before.ends_with('<'));
    words(before).find_map(named_direction).or(arrow)
}

/// What must stay the same in a label.
pub fn wording(label: &str) -> String {
    words(label).filter(|word| named_direction(word).is_none()).collect::<Vec<_>>().join(" ")
}
