//! What the file as a whole shows of its lines, and so which readings of one line are left.

use super::aside::{Aside, Role};
use super::label;
use super::run::{Likeness, Notation, Run, Style};
use super::words::{Kind, Word};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// A log's labels may all differ, and memory must not grow with them.
const MOST_KINDS: usize = 256;

/// The words of a line that are its bytes. There may be none.
pub type Reading = Vec<Range<usize>>;

pub enum Verdict {
    Bytes(Range<usize>),
    /// It is a message. If a number in it could be a byte in some other log, that is given.
    Message(Option<Range<usize>>),
    /// It is a message, unless the lines after it show otherwise.
    TooEarly,
    Doubt(Doubt, Vec<Reading>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    /// The line has several readings.
    Several,
    /// It has bytes, but they may be of another kind than those before, such as an address in a banner.
    Unlike,
    /// This earlier line had the same label, and was taken for a message.
    Late(usize),
}

/// One place beside the bytes, over all lines.
#[derive(Default)]
struct Column {
    latest: Option<u64>,
    has_fallen: bool,
    has_risen: bool,
    has_label: bool,
    has_byte: bool,
}

#[derive(Default)]
pub struct Survey {
    /// The styles of the lines that surely hold bytes, and each label with the words that have followed its bytes.
    styles: Vec<Style>,
    tails: BTreeSet<(String, String)>,
    columns: BTreeMap<String, Column>,
    /// By label: the lines that have numbers but are not sure, and the style of any that may be bytes.
    unsure: BTreeMap<String, (usize, Option<Style>)>,
    /// The first line with each label that ended in a number, and was taken for a message.
    messages: BTreeMap<String, usize>,
    /// The next line to learn from, and the latest that surely held bytes.
    next_line: usize,
    latest_sure: Option<usize>,
    /// Some bytes have had RX, TX or the like before them.
    has_directions: bool,
    /// Some bytes have had a counter or a time before them, at the start of their line.
    has_counters: bool,
    pub is_unpadded: bool,
}

fn entry<'a, T: Default>(map: &'a mut BTreeMap<String, T>, key: &str) -> Option<&'a mut T> {
    if !map.contains_key(key) && map.len() < MOST_KINDS {
        map.insert(key.to_owned(), T::default());
    }
    map.get_mut(key)
}

impl Survey {
    /// Whether some line has had bytes after this label.
    pub fn knows(&self, label: &str) -> bool {
        self.styles.iter().any(|style| style.label == label && style.notation != Notation::String)
    }

    pub fn has(&self, style: &Style) -> bool {
        self.styles.contains(style)
    }

    /// One program changes a line's label or its notation, but hardly both.
    pub fn admits(&self, style: &Style) -> bool {
        let mut known = self.styles.iter().filter(|known| known.notation != Notation::Lone).peekable();
        style.notation == Notation::Lone
            || known.peek().is_none()
            || known.any(|known| known.label == style.label || known.notation == style.notation)
    }

    pub fn learn_style(&mut self, line: usize, style: &Style) {
        self.latest_sure = self.latest_sure.max(Some(line));
        if !self.has(style) && self.admits(style) && self.styles.len() < MOST_KINDS {
            self.styles.push(style.clone());
        }
    }

    /// Learns from each line once, however often it is shown.
    pub fn learn(&mut self, line: usize, words: &[Word], run: &Run) {
        if line < self.next_line {
            return;
        }
        self.next_line = line + 1;
        if run.likeness == Likeness::Sure {
            self.learn_style(line, &run.style);
            self.has_directions |= run.has_direction;
            self.has_counters |= run.asides.first().is_some_and(|first| {
                first.words.start == 0 && first.role != Role::Byte && words[0].is_decimal()
            });
            if !run.tail.is_empty() && self.tails.len() < MOST_KINDS {
                self.tails.insert((run.style.label.clone(), run.tail.clone()));
            }
        } else if let Some((lines, style)) = entry(&mut self.unsure, &run.style.label) {
            *lines += 1 + usize::from(run.stands_alone);
            if run.likeness == Likeness::Maybe && style.is_none() {
                *style = Some(run.style.clone());
            }
        }
        for aside in run.asides.iter().filter(|_| run.likeness > Likeness::Number) {
            let Some(column) = entry(&mut self.columns, &aside.column(words, &run.words)) else { continue };
            let value = words[aside.words.start].text.parse().ok();
            column.has_label |= aside.role == Role::Label && !words[aside.words.start].is_whole_bytes();
            column.has_byte |= aside.role == Role::Byte;
            column.has_fallen |= !column.has_risen && (value.is_none() || value < column.latest);
            column.has_risen |= !column.has_fallen && column.latest.is_some() && value > column.latest;
            column.latest = value;
        }
    }

    /// No more lines will be waited for. If none surely held bytes, and only one label may, then that one does.
    pub fn conclude(&mut self) {
        let possible = self.unsure.values().filter_map(|(lines, style)| Some((*lines, style.as_ref()?)));
        if let ([(2.., style)], []) = (&possible.collect::<Vec<_>>()[..], &self.styles[..]) {
            self.styles.push((*style).clone());
            self.has_directions = true;
        }
    }

    pub fn note_message(&mut self, line: usize, words: &[Word], run: &Run) {
        if run.tail.is_empty() && !run.style.label.is_empty() && self.could_hold(words, run) {
            entry(&mut self.messages, &run.style.label)
                .into_iter()
                .filter(|first| **first == 0)
                .for_each(|first| *first = line + 1);
        }
    }

    /// A label's own value, such as a count, is no byte.
    fn could_hold(&self, words: &[Word], run: &Run) -> bool {
        let is_count = |word: &Word| {
            word.is_plain_number()
                && (word.is_enclosed || (word.kind == Kind::Flawed && run.style.label.is_empty()))
        };
        !label::is_claimed(words, &run.words)
            && !matches!(&words[run.words.clone()], [only] if is_count(only))
    }

    fn role(&self, words: &[Word], run: &Run, aside: &Aside) -> Role {
        if matches!(aside.role, Role::Label | Role::Byte) {
            return aside.role;
        }
        let is_decimal = aside.words.len() == 1 && words[aside.words.start].is_decimal();
        match self.columns.get(&aside.column(words, &run.words)).filter(|_| is_decimal) {
            Some(column) if column.has_label && column.has_byte => Role::Open,
            Some(column) if column.has_byte => Role::Byte,
            Some(column)
                if column.has_label || (column.has_risen && aside.role == Role::OpenUnlessRising) =>
            {
                Role::Label
            }
            _ => Role::Open,
        }
    }

    /// Each way to read the line, if it has bytes at all.
    fn readings(&self, words: &[Word], run: &Run) -> Vec<Reading> {
        let with = |wanted: &dyn Fn(&Aside) -> bool| {
            let mut parts: Reading =
                run.asides.iter().filter(|aside| wanted(aside)).map(|aside| aside.words.clone()).collect();
            parts.push(run.words.clone());
            parts.sort_by_key(|part| part.start);
            parts
        };
        let is = |aside: &Aside, role: Role| self.role(words, run, aside) == role;
        let open: Vec<&Aside> = run.asides.iter().filter(|aside| is(aside, Role::Open)).collect();
        let mut readings = vec![with(&|aside| is(aside, Role::Byte))];
        if open.len() == 2 {
            readings.extend(
                open.iter().map(|one| with(&|aside| is(aside, Role::Byte) || aside.words == one.words)),
            );
        }
        readings.extend((!open.is_empty()).then(|| with(&|aside| !is(aside, Role::Label))));
        let could_stand_alone = |aside: &&&Aside| super::run::likeness(words, &aside.words) == Likeness::Sure;
        readings.extend(open.iter().filter(could_stand_alone).take(3).map(|aside| vec![aside.words.clone()]));
        readings
    }

    /// `is_final` says that no more lines will be waited for.
    pub fn verdict(&self, line: usize, words: &[Word], run: &Run, is_final: bool) -> Verdict {
        let (Style { notation, label }, own) = (&run.style, &words[run.words.clone()]);
        let has_known_tail = run.tail.is_empty() || self.tails.contains(&(label.clone(), run.tail.clone()));
        let has_known_label = self.knows(label) && has_known_tail && self.could_hold(words, run);
        let is_one_digit = own.len() == 1 && own[0].text.len() == 1;
        let is_like_others = match run.is_like_a_time {
            true => self.has(&run.style),
            false => {
                has_known_label
                    && (self.has_directions || !run.has_direction)
                    && (self.is_unpadded || !is_one_digit)
            }
        };
        let mut readings = self.readings(words, run);
        let goes_with = |style: &Style| {
            style.notation.goes_with(if *notation == Notation::Packed { &Notation::Lone } else { notation })
        };
        let could_belong = run.is_named || self.styles.is_empty() || self.styles.iter().any(goes_with);
        // Packed bytes may chance to have only decimal digits, and then they look like any number.
        let is_packed = *notation == Notation::Packed && own[0].is_whole_bytes();
        let doubt = match run.likeness {
            Likeness::Sure if !self.admits(&run.style) => Some(Doubt::Unlike),
            Likeness::Sure
                if self.has_counters
                    && matches!(words, [only] if only.is_plain_number() && only.text.len() > 2) =>
            {
                Some(Doubt::Several)
            }
            Likeness::Sure => self.messages.get(label).map(|first| Doubt::Late(*first)),
            _ if is_like_others => None,
            Likeness::Maybe if could_belong => Some(Doubt::Several),
            _ if is_packed && !label.is_empty() && self.has(&run.style) => Some(Doubt::Several),
            _ if has_known_label && is_one_digit && !label.is_empty() => Some(Doubt::Several),
            _ if !is_final && self.latest_sure < Some(line) => return Verdict::TooEarly,
            likeness => {
                let is_written_alike = own[0].is_pair()
                    || (is_packed && self.styles.iter().any(|style| style.notation == *notation));
                let could_be = match run.words.end == words.len() {
                    _ if likeness == Likeness::Maybe => true,
                    true => is_written_alike || has_known_label,
                    false => is_written_alike && !label.is_empty() && self.knows(label),
                };
                return Verdict::Message(
                    (could_be && self.could_hold(words, run)).then(|| run.words.clone()),
                );
            }
        };
        readings.extend(matches!(doubt, Some(Doubt::Unlike | Doubt::Several)).then(Vec::new));
        let is_one_run = |parts: &Reading| parts.windows(2).all(|pair| pair[0].end == pair[1].start);
        match (doubt, &readings[..]) {
            (None, [only]) if is_one_run(only) => Verdict::Bytes(only[0].start..only[only.len() - 1].end),
            _ => Verdict::Doubt(doubt.unwrap_or(Doubt::Several), readings),
        }
    }
}
