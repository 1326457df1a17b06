//! Writes the `--match` that picks one reading of a file.

use regex::Regex;
use std::collections::BTreeSet;
use std::ops::Range;

/// More kinds of line than this would make a pattern too long to read.
const MOST_SHAPES: usize = 8;

/// What a pattern does with one part of a line.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Bytes,
    String,
    /// Numbers that another reading takes for bytes.
    LeftOut,
}

/// One kind of line.
#[derive(Clone)]
pub struct Shape {
    /// What stands before, between and after its runs of bytes.
    labels: Vec<String>,
    /// What those runs hold besides hex digits.
    marks: BTreeSet<char>,
    is_string: bool,
}

fn escaped(character: char) -> String {
    match character {
        // The pattern is shown in single quotes.
        '\'' => r"\x27".to_owned(),
        '\t' => r"\t".to_owned(),
        '\u{fffd}' => ".".to_owned(),
        _ if character.is_control() => format!(r"\x{{{:x}}}", u32::from(character)),
        _ => regex::escape(character.encode_utf8(&mut [0; 4])),
    }
}

fn marks(text: &str) -> BTreeSet<char> {
    text.chars().filter(|each| !each.is_ascii_hexdigit()).collect()
}

fn class(marks: &BTreeSet<char>) -> String {
    format!("[0-9A-Fa-f{}]+", marks.iter().copied().map(escaped).collect::<String>())
}

/// Matches `label`, whatever its numbers are.
fn general(label: &str) -> String {
    let kind = |each: &char| (each.is_alphanumeric() || *each == '_', *each == ' ');
    let piece = |piece: &[char]| match kind(&piece[0]) {
        (true, _) if piece.iter().any(char::is_ascii_digit) || piece.iter().all(char::is_ascii_hexdigit) => {
            r"\w+".to_owned()
        }
        (_, true) if piece.len() > 1 => "  +".to_owned(),
        _ => piece.iter().copied().map(escaped).collect(),
    };
    label.chars().collect::<Vec<_>>().chunk_by(|one, next| kind(one) == kind(next)).map(piece).collect()
}

impl Shape {
    /// `parts` are in the order of the line.
    pub fn of(line: &str, parts: &[(Range<usize>, Part)]) -> Self {
        let mut shape = Self { labels: vec![], marks: BTreeSet::new(), is_string: false };
        let (mut from, mut label) = (line.len() - line.trim_start().len(), String::new());
        for (place, part) in parts {
            let text = &line[place.clone()];
            label += &general(&line[from.min(place.start)..place.start]);
            match part {
                Part::LeftOut if text.chars().all(char::is_alphanumeric) => {
                    label += &format!(r"\w{{{}}}", text.len())
                }
                Part::LeftOut => label += &class(&marks(text)),
                Part::Bytes => shape.marks.extend(marks(text)),
                Part::String => shape.is_string = true,
            }
            shape.labels.extend((*part != Part::LeftOut).then(|| std::mem::take(&mut label)));
            from = place.end;
        }
        shape.labels.push(label + &general(line[from..].trim_end()));
        shape
    }

    pub fn pattern(&self) -> String {
        let group =
            if self.is_string { r#"(b?["\x27].*)"#.to_owned() } else { format!("({})", class(&self.marks)) };
        format!(r"^\s*{}\s*$", self.labels.join(&group))
    }
}

/// The kinds of line that hold bytes.
#[derive(Clone, Default)]
pub struct Shapes {
    shapes: Vec<Shape>,
    pub has_left_some_out: bool,
}

impl Shapes {
    pub fn add(&mut self, shape: Shape) {
        let is_full = self.shapes.len() == MOST_SHAPES;
        match self
            .shapes
            .iter_mut()
            .find(|known| known.labels == shape.labels && known.is_string == shape.is_string)
        {
            Some(known) => known.marks.extend(shape.marks),
            None if is_full => self.has_left_some_out = true,
            None => self.shapes.push(shape),
        }
    }

    pub fn add_all(&mut self, others: &Self) {
        others.shapes.iter().for_each(|shape| self.add(shape.clone()));
        self.has_left_some_out |= others.has_left_some_out;
    }

    pub fn matches(&self, line: &str) -> bool {
        self.shapes
            .iter()
            .any(|shape| Regex::new(&shape.pattern()).is_ok_and(|pattern| pattern.is_match(line)))
    }

    /// The option as a shell takes it, unless there are no such lines.
    pub fn option(&self) -> Option<String> {
        let patterns: Vec<String> = self.shapes.iter().map(Shape::pattern).collect();
        (!patterns.is_empty()).then(|| format!("--match '{}'", patterns.join("|")))
    }
}
