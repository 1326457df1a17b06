//! Finds the run of numbers on a line that is most like bytes, and lists the other numbers that could be bytes too.

use super::aside::{self, Aside};
use super::ends;
use super::hex::is_separator;
use super::label;
use super::words::{Kind, Word};
use std::ops::Range;

/// How much some numbers look like bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// Messages hold such numbers, as in `retry 2` or `took 15`.
    Number,
    Maybe,
    Sure,
}

/// How bytes are written.
#[derive(Clone, Debug, PartialEq)]
pub enum Notation {
    /// One byte in plain digits shows no more than that.
    Lone,
    Packed,
    Separated(String),
    Marked,
    /// One word like `0x3ffb8248`.
    Address,
    String,
}

impl Notation {
    pub fn of(own: &[Word]) -> Self {
        match own {
            [only] if only.kind == Kind::Marked && only.bytes() >= 4 => Self::Address,
            _ if own[0].kind == Kind::Marked => Self::Marked,
            [only] if only.kind == Kind::Narrow => Self::Lone,
            [_] => Self::Packed,
            _ => Self::Separated(usual_separator(own).to_owned()),
        }
    }

    /// Whether one program would print both.
    pub fn goes_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Lone, other) | (other, Self::Lone) => {
                matches!(other, Self::Lone | Self::Packed | Self::Separated(_))
            }
            _ => self == other,
        }
    }
}

/// How a line writes its bytes, and the words before them. The lines of one kind are alike in these.
#[derive(Clone, Debug, PartialEq)]
pub struct Style {
    pub notation: Notation,
    pub label: String,
}

pub struct Run {
    /// Which of the line's words.
    pub words: Range<usize>,
    pub likeness: Likeness,
    pub style: Style,
    /// The words after it, unless they are a comment.
    pub tail: String,
    pub has_direction: bool,
    /// It would be bytes in a log of any notation, as after `checksum`.
    pub is_named: bool,
    /// It is more than one short number in a message, so it needs no second line to bear it out.
    pub stands_alone: bool,
    /// It is `16:54:13`, or the like.
    pub is_like_a_time: bool,
    pub asides: Vec<Aside>,
}

/// The mark that ties these words into one thing, as in the address `A4:C1:38`.
fn tie<'a>(words: Option<&[Word<'a>]>) -> Option<&'a str> {
    let [first, second, third] = words? else { return None };
    let is_tied = first.is_number() && second.gap == third.gap && [":", "-", "."].contains(&second.gap);
    (is_tied && second.is_number() && third.is_number()).then_some(second.gap)
}

/// Each stretch of numbers that has only separators within it, and is written in one way.
fn stretches(words: &[Word]) -> Vec<Range<usize>> {
    let goes_on = |at: usize| {
        let gap = words[at].gap;
        let (before, after) = (tie(words.get(at.saturating_sub(3)..at)), tie(words.get(at..at + 3)));
        let leaves_a_tie = before.or(after).is_some() && before != Some(gap) && after != Some(gap);
        // One number beside a tie is left for `ends` to judge.
        let is_at_an_end =
            at < 2 || !words[at - 2].is_number() || !words.get(at + 1).is_some_and(Word::is_number);
        (gap == "." || gap.chars().all(is_separator)) && (is_at_an_end || !leaves_a_tie)
    };
    let mut stretches: Vec<Range<usize>> = vec![];
    for at in (0..words.len()).filter(|at| words[*at].is_number()) {
        match stretches.last_mut() {
            Some(last) if last.end == at && goes_on(at) => last.end += 1,
            _ => stretches.push(at..at + 1),
        }
    }
    stretches
}

/// The separator that most neighbours have between them. A tie goes to the later.
pub fn usual_separator<'a>(words: &'a [Word]) -> &'a str {
    let mut counts: Vec<(&str, usize)> = vec![];
    for pair in words.windows(2).filter(|pair| pair[0].is_enclosed == pair[1].is_enclosed) {
        let weight = if pair.iter().all(|word| word.kind != Kind::Flawed) { 2 } else { 1 };
        match counts.iter_mut().find(|(known, _)| *known == pair[1].separator()) {
            Some((_, count)) => *count += weight,
            None => counts.push((pair[1].separator(), weight)),
        }
    }
    counts.into_iter().max_by_key(|(_, count)| *count).map_or("", |(separator, _)| separator)
}

pub fn bytes(own: &[Word]) -> usize {
    own.iter().map(Word::bytes).sum()
}

/// What the numbers at `run` look like, wherever on the line they stand.
pub fn likeness(words: &[Word], run: &Range<usize>) -> Likeness {
    let own = &words[run.clone()];
    let separator = usual_separator(own);
    let is_dotted = separator == ".";
    let is_hex = |word: &Word| word.is_whole_bytes() && !word.is_decimal();
    let is_padded = |word: &Word| word.is_whole_bytes() && word.text.starts_with('0');
    let has_digit = own.iter().any(|word| word.text.bytes().any(|digit| digit.is_ascii_digit()));
    let (has_hex, has_padding) = (own.iter().any(is_hex), own.iter().any(is_padded));
    let (are_pairs, bytes) = (own.len() > 1 && own.iter().all(Word::is_pair), bytes(own));
    let is_sure = match own.len() {
        1 => {
            own[0].kind == Kind::Wide
                && bytes >= if has_hex && has_digit { 2 } else { 6 }
                && (has_hex || has_padding)
        }
        _ if is_like_a_time(own) => false,
        _ if has_hex && (has_digit || are_pairs) => true,
        4.. if are_pairs || own.iter().all(|word| word.text.len() <= 3) => are_pairs || !is_dotted,
        _ => has_padding && !is_dotted && (are_pairs || bytes >= 4),
    };
    // `be` and `face` are hex too.
    let is_in_a_sentence = !has_digit && label::is_in_a_sentence(words, run);
    let is_long = own.iter().all(Word::is_whole_bytes)
        && if own.len() == 1 { bytes >= 6 } else { bytes >= 4 && separator == " " };
    match () {
        () if is_sure => Likeness::Sure,
        () if label::is_claimed(words, run) || is_in_a_sentence => Likeness::Number,
        () if has_hex || are_pairs || is_long || (has_padding && !is_dotted) => Likeness::Maybe,
        () => Likeness::Number,
    }
}

/// Whether `own` is like `16:54` or `16:54:13`.
pub fn is_like_a_time(own: &[Word]) -> bool {
    let is_part = |word: &Word| word.is_pair() && word.is_decimal() && word.text < "60";
    (2..=3).contains(&own.len()) && own[1..].iter().all(|word| word.gap == ":") && own.iter().all(is_part)
}

impl Run {
    /// Its place counts too: what has no more than a time or a direction before it is likelier to be bytes.
    fn new(line: &str, words: &[Word], run: Range<usize>, asides: Vec<Aside>) -> Self {
        let (before, own, after) = (&words[..run.start], &words[run.clone()], &words[run.end..]);
        let is_commented = label::is_comment(&line[own[own.len() - 1].at.end..]);
        let tail = if is_commented {
            String::new()
        } else {
            label::shape(after.iter().filter(|word| !word.is_enclosed))
        };
        let is_bare =
            label::is_only_a_stamp(before) && !own[0].is_enclosed && !label::is_claimed(words, &run);
        let (are_bytes, has_direction) =
            (own.iter().all(Word::is_whole_bytes), before.iter().any(label::is_direction));
        let is_named = are_bytes && label::names_bytes(words, &run);
        let is_like_a_time = is_like_a_time(own) && own.len() == 3;
        let likeness = match likeness(words, &run) {
            _ if is_like_a_time => Likeness::Maybe,
            _ if words.iter().all(Word::is_number) || label::decoder(before).is_some() => Likeness::Sure,
            Likeness::Maybe
                if is_bare
                    && (tail.is_empty()
                        || own[0].kind == Kind::Marked
                        || own.len() > 1 && own[1].gap == " ") =>
            {
                Likeness::Sure
            }
            Likeness::Number
                if is_bare
                    && !has_direction
                    && (after.iter().all(|word| word.is_enclosed) || is_commented && are_bytes) =>
            {
                Likeness::Sure
            }
            Likeness::Number if is_named || (is_bare && are_bytes && tail.is_empty()) => Likeness::Maybe,
            Likeness::Number
                if before.is_empty()
                    && own[0].is_pair()
                    && own.len() == 1
                    && is_bare
                    && !label::counts_things(words, &run) =>
            {
                Likeness::Maybe
            }
            likeness => likeness,
        };
        Self {
            style: Style { notation: Notation::of(own), label: label::shape(before) },
            stands_alone: (is_bare && tail.is_empty()) || own.len() > 1 || bytes(own) >= 4,
            is_named: is_named || is_like_a_time && before.is_empty(),
            words: run,
            likeness,
            tail,
            has_direction,
            is_like_a_time,
            asides,
        }
    }
}

/// The line's likeliest run, if it has any numbers. `is_known` says whether other lines have bytes after some label.
pub fn find(line: &str, words: &[Word], is_decimal: bool, is_known: impl Fn(&str) -> bool) -> Option<Run> {
    // A decoder's name ends its label, whatever numbers come before.
    let from = label::decoder(words).map_or(0, |(_, end)| end);
    let stretches =
        stretches(&words[from..]).into_iter().map(|stretch| from + stretch.start..from + stretch.end);
    let mut parts: Vec<_> = stretches.map(|stretch| ends::split_ends(words, stretch, is_decimal)).collect();
    let rank = |at: &usize| {
        let (run, likeness) = (&parts[*at].0, likeness(words, &parts[*at].0));
        let label = label::shape(&words[..run.start]);
        match likeness {
            Likeness::Sure => (true, true, likeness, bytes(&words[run.clone()])),
            _ if run.start == 0 && label::is_comment(&line[words[run.end - 1].at.end..]) => {
                (false, true, Likeness::Maybe, 1)
            }
            _ => (
                false,
                !label.is_empty() && is_known(&label),
                likeness,
                usize::from(words[run.start].is_whole_bytes()),
            ),
        }
    };
    let best = if parts.len() == 1 { 0 } else { (0..parts.len()).max_by_key(rank)? };
    let (run, mut asides) = parts.remove(best);
    asides.extend(parts.into_iter().map(|(other, _)| aside::rival(words, other, &run)));
    asides.sort_by_key(|aside| aside.words.start);
    Some(Run::new(line, words, run, asides))
}
