//! Picks the bytes out of a line with a pattern. The user's `--match` is one, and so is each known shape.

use regex::Regex;
use regex_syntax::hir::{Hir, HirKind};
use std::ops::Range;
use std::str::FromStr;

#[derive(Clone, Debug)]
pub struct Matcher(Regex);

/// What a pattern's groups capture. Three names have a meaning, and every other group holds bytes.
#[derive(Default)]
pub struct Parts<'a> {
    pub bytes: Vec<Range<usize>>,
    /// Words that must be the same on every line, but for their digits and their direction.
    pub label: Option<&'a str>,
    /// Which of several lines the bytes were on.
    pub channel: Option<&'a str>,
    /// How many bytes the line says that it has.
    pub count: Option<&'a str>,
}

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
    /// What the groups capture, wherever on `line` the pattern matches. A group inside another adds no bytes.
    pub fn parts<'a>(&self, line: &'a str) -> Option<Parts<'a>> {
        let mut parts: Option<Parts> = None;
        for found in self.0.captures_iter(line) {
            let parts = parts.get_or_insert_default();
            for (name, group) in self.0.capture_names().zip(found.iter()).skip(1) {
                let Some(group) = group else { continue };
                match name {
                    Some("label") => parts.label = Some(group.as_str()),
                    Some("channel") => parts.channel = Some(group.as_str()),
                    Some("count") => parts.count = Some(group.as_str()),
                    _ if group.is_empty()
                        || parts.bytes.last().is_some_and(|last| last.end > group.start()) => {}
                    _ => parts.bytes.push(group.range()),
                }
            }
        }
        parts
    }
}
