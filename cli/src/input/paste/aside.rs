//! The numbers on a line that stand apart from its run. Each is a label, or a byte, or could be either.

use super::label;
use super::run::{self, Likeness, Notation};
use super::words::{Kind, Word};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Label,
    Byte,
    /// The line does not show which.
    Open,
    /// The same, but it is a label if it counts up from line to line.
    OpenUnlessRising,
}

pub struct Aside {
    pub words: Range<usize>,
    pub role: Role,
}

impl Aside {
    /// Names its place beside `run`, so that it can be compared with the same place on other lines.
    pub fn column(&self, words: &[Word], run: &Range<usize>) -> String {
        let (distance, between) = match self.words.start < run.start {
            true => (self.words.end as isize - run.start as isize - 1, &words[self.words.end]),
            false => ((self.words.start - run.end) as isize, &words[self.words.start]),
        };
        format!("{} {distance} {}", label::shape(&words[..self.words.start]), between.separator())
    }
}

/// Whether `word` is the number of bytes in `own`. A length among the bytes would have two digits, and be in hex.
pub fn counts(word: &Word, own: &[Word]) -> bool {
    word.is_plain_number() && word.text.parse() == Ok(run::bytes(own))
}

/// The last digits of `own`, without any prefix.
fn last_digits(own: &[Word]) -> String {
    let digits = own[own.len().saturating_sub(8)..].iter().map(|word| word.digits().to_ascii_lowercase());
    digits.map(|digits| format!("{digits:0>2}")).collect()
}

/// Whether `check` only repeats how `own` ends, in either byte order.
fn repeats_the_end(check: &[Word], own: &[Word]) -> bool {
    let (check, own) = (last_digits(check), last_digits(own));
    let swapped: Vec<u8> = check.as_bytes().rchunks(2).flatten().copied().collect();
    // The check of a few bytes is often one of them, or 00.
    own.len() > check.len() + 4
        && check != "00"
        && (own.ends_with(&check) || own.as_bytes().ends_with(&swapped))
}

/// What the numbers at `other` are, which some word or mark parts from `run`.
pub fn rival(words: &[Word], other: Range<usize>, run: &Range<usize>) -> Aside {
    let (theirs, own, is_after) = (&words[other.clone()], &words[run.clone()], other.start > run.start);
    let between = if is_after { &words[run.end..other.start] } else { &words[other.end..run.start] };
    let (is_lone, is_decimal) = (theirs.len() == 1, theirs.iter().all(Word::is_decimal));
    let is_alike = Notation::of(theirs).goes_with(&Notation::of(own));
    // One word that is no byte, in the midst of bytes, may be a slip of the hand.
    let is_split_off = matches!(between, [word] if (is_after || word.text.len() == 2) && !label::is_direction(word))
        && words[other.start.min(run.start) + 1..other.end.max(run.end)]
            .iter()
            .all(|word| word.separator() == " ");
    let role = match run::likeness(words, &other) {
        // The line has been cut short, and will be refused for that.
        _ if is_after && words[run.end].gap.trim_start().starts_with("..") => Role::Label,
        _ if theirs.iter().all(Word::is_whole_bytes) && is_after && label::names_a_check(words, &other) => {
            if repeats_the_end(theirs, own) {
                Role::Label
            } else {
                Role::Open
            }
        }
        _ if is_lone
            && (label::is_claimed(words, &other)
                || label::is_keyed(words, &other)
                || counts(&theirs[0], own)) =>
        {
            Role::Label
        }
        _ if is_lone && is_decimal && !is_after && label::ends_before(&words[other.end]) => Role::Label,
        Likeness::Number if !(is_lone && is_alike && theirs[0].is_pair()) || theirs[0].is_enclosed => {
            Role::Label
        }
        Likeness::Number if between.is_empty() => Role::OpenUnlessRising,
        Likeness::Number if is_split_off => Role::Open,
        Likeness::Number => Role::Label,
        _ if between.is_empty() && (is_after || theirs.len() > 2 && theirs.iter().all(Word::is_pair)) => {
            Role::Open
        }
        _ if !is_after
            && (is_lone && theirs[0].is_enclosed || is_decimal && !(is_alike && theirs[0].is_pair())) =>
        {
            Role::Label
        }
        _ if is_decimal && is_lone && is_alike && !is_after => Role::OpenUnlessRising,
        _ if is_alike || between.is_empty() && theirs[0].kind != Kind::Marked => Role::Open,
        Likeness::Sure
            if !is_decimal && (is_after && !is_lone || 2 * run::bytes(theirs) > run::bytes(own)) =>
        {
            Role::Open
        }
        _ if is_after && run::bytes(theirs) > run::bytes(own) => Role::Open,
        _ => Role::Label,
    };
    Aside { words: other, role }
}
