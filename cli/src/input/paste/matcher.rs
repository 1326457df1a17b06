//! `--match`: the user says where the bytes are.

use super::dress::undressed;
use super::line::{DONE, excerpt};
use super::string::Literal;
use super::words::Word;
use super::{Body, Paste, Refusal, label};
use regex::Regex;
use regex_syntax::hir::{Hir, HirKind};
use std::ops::Range;
use std::str::FromStr;

#[derive(Clone, Debug)]
pub struct Matcher(Regex);

/// A group that is repeated keeps only its last turn, so the other bytes would be lost.
fn repeats_a_group(pattern: &Hir, is_repeated: bool) -> bool {
    match pattern.kind() {
        HirKind::Capture(_) => is_repeated,
        HirKind::Repetition(each) => repeats_a_group(&each.sub, is_repeated || each.max != Some(1)),
        other => other.subs().iter().any(|part| repeats_a_group(part, is_repeated)),
    }
}

impl FromStr for Matcher {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let regex = Regex::new(text).map_err(|error| error.to_string())?;
        if regex.captures_len() == 1 {
            return Err("it has no group; put parentheses round the bytes, as in 'RX: (.*)'".into());
        }
        if regex_syntax::parse(text).is_ok_and(|pattern| repeats_a_group(&pattern, false)) {
            return Err(
                "a group that repeats keeps only its last turn; put one group round all of the turns".into(),
            );
        }
        Ok(Self(regex))
    }
}

impl Matcher {
    /// What the groups capture, wherever on `line` the pattern matches. A group inside another adds nothing.
    pub fn captures(&self, line: &str) -> Vec<Range<usize>> {
        let mut places: Vec<Range<usize>> = vec![];
        for found in self.0.captures_iter(line) {
            for group in found.iter().skip(1).flatten().filter(|group| !group.is_empty()) {
                places.extend(
                    places.last().is_none_or(|last| last.end <= group.start()).then(|| group.range()),
                );
            }
        }
        places
    }
}

/// `line` with a space for each byte that lies outside `places`, so that an error still gives the right column.
fn only(line: &str, places: &[Range<usize>]) -> String {
    let mut kept = String::new();
    places.iter().for_each(|place| kept += &(" ".repeat(place.start - kept.len()) + &line[place.clone()]));
    kept
}

impl Paste {
    pub(super) fn read_matches(&mut self, line: &str, is_whole: bool) -> Result<(), Refusal> {
        if !is_whole {
            return Err((0, "this line is too long for --match; cut it into lines of under 64 KB".into()));
        }
        let mut places = self.matcher.iter().flat_map(|matcher| matcher.captures(line)).collect::<Vec<_>>();
        let Some(first) = places.first().map(|place| place.start) else {
            if !line.trim().is_empty() {
                self.tell("line", |at| {
                    format!("note: --match left out some lines, such as `{}` on line {at}", excerpt(line))
                });
            }
            return self.begin_body(line, DONE, true);
        };
        let label = self.words(&line[..first]);
        // The pattern may have been written to take both directions, so that is only worth a warning.
        if self.follow(label::channel(&line[..first], &label)).is_err() {
            self.warn("the lines that match go in both directions; --direction chooses one");
        }
        self.has_bytes = true;
        // A group may take in a string's quotes, or only what lies between them.
        let is_captured = |string: &Range<usize>| {
            places.iter().any(|place| place.start <= string.start + 2 && place.end + 1 >= string.end)
        };
        let string = self.string_in(line).filter(|(string, _)| is_captured(string));
        if let Some((string, style)) = &string {
            self.survey.learn_style(self.line, style);
            places.retain(|place| place.end <= string.start || place.start >= string.end);
            places.push(string.clone());
            places.sort_by_key(|place| place.start);
        }
        let text = only(line, &places);
        if string.is_some() || self.string_in(&text).is_some() {
            return self.begin_body(&text, (Body::String(Literal::default()), 0..text.len()), true);
        }
        let is_dress = |each: char| each.is_ascii_punctuation() && !"\\.-".contains(each);
        let text = undressed(&only(&undressed(line, ' '), &places), ' ').replace(is_dress, " ");
        let own = self.words(&text);
        if !own.is_empty() {
            self.take_spelling(&own);
            // Only among digits in pairs could a lone one be a byte that was cut short.
            self.hex.is_unpadded |= !own.iter().any(Word::is_pair);
        }
        if let ([only], Some(_)) = (&own[..], label::decoder(&label)) {
            self.read_annotation(&text, only)?;
            return self.begin_body(line, DONE, true);
        }
        self.begin_body(&text, (Body::Numbers, 0..text.len()), true)
    }
}
