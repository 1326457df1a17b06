//! A short frame may look like any number, as `[15]` does. It is known by standing just where other lines have their bytes.

use super::label;
use super::pattern::{Part, Shape};
use super::words::words;
use regex::Regex;
use std::collections::BTreeMap;
use std::ops::Range;

/// Each line that would be dropped is held against this many at most.
const MOST_PRECEDENTS: usize = 16;

/// The kinds of line that surely hold bytes. A pattern lets any word with a digit vary, so its label is kept too.
#[derive(Default)]
pub struct Precedents(BTreeMap<(String, String), Regex>);

fn label_before(line: &str, bytes: &Range<usize>) -> String {
    label::shape(&words(&line[..bytes.start], false, false))
}

fn are_pairs_of_digits(text: &str) -> bool {
    let numbers = || text.split(|each: char| !each.is_alphanumeric()).filter(|number| !number.is_empty());
    let is_pair = |number: &str| number.len() == 2 && number.bytes().all(|digit| digit.is_ascii_digit());
    numbers().next().is_some() && numbers().all(is_pair)
}

impl Precedents {
    pub fn add(&mut self, line: &str, bytes: Range<usize>) {
        let kind = (label_before(line, &bytes), Shape::of(line, &[(bytes, Part::Bytes)]).pattern());
        if self.0.len() < MOST_PRECEDENTS
            && !self.0.contains_key(&kind)
            && let Ok(pattern) = Regex::new(&kind.1)
        {
            self.0.insert(kind, pattern);
        }
    }

    /// Where `line` has bytes, if it is one of these in all else.
    pub fn bytes_in(&self, line: &str) -> Option<Range<usize>> {
        self.0.iter().find_map(|((label, _), pattern)| {
            let bytes = pattern.captures(line)?.get(1)?.range();
            (are_pairs_of_digits(&line[bytes.clone()]) && label_before(line, &bytes) == *label)
                .then_some(bytes)
        })
    }
}
