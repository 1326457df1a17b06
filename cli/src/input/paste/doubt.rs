//! Shows the readings of a line that the file does not settle, each with the `--match` that picks it.

use super::line::{Content, excerpt};
use super::pattern::{Part, Shape, Shapes};
use super::survey::{Doubt, Reading, Verdict};
use super::words::Word;
use super::{Paste, Refusal, dress};
use std::ops::Range;

/// Where some words stand on their line.
pub fn place(words: &[Word], some: &Range<usize>) -> Range<usize> {
    words[some.start].at.start..words[some.end - 1].at.end
}

/// A line's readings, by their places on it.
pub struct Readings {
    pub doubt: Doubt,
    each: Vec<Vec<Range<usize>>>,
}

impl Readings {
    pub fn new(doubt: Doubt, words: &[Word], readings: &[Reading]) -> Self {
        let places = |reading: &Reading| reading.iter().map(|part| place(words, part)).collect();
        Self { doubt, each: readings.iter().map(places).collect() }
    }

    /// A string that is unlike the other lines.
    pub fn of_string(string: Range<usize>) -> Self {
        Self { doubt: Doubt::Unlike, each: vec![vec![string], vec![]] }
    }

    fn shape(&self, line: &str, nth: usize) -> Option<Shape> {
        let chosen = self.each.get(nth).filter(|reading| !reading.is_empty())?;
        let kind = |place: &Range<usize>| match chosen.contains(place) {
            true if line[place.clone()].trim_start_matches('b').starts_with(['"', '\'']) => Part::String,
            true => Part::Bytes,
            false => Part::LeftOut,
        };
        let mut parts: Vec<_> =
            self.each.iter().flatten().map(|place| (place.clone(), kind(place))).collect();
        parts.sort_by_key(|(place, _)| place.start);
        parts.dedup();
        Some(Shape::of(line, &parts))
    }

    fn shown(&self, line: &str, nth: usize) -> String {
        let plain = dress::undressed(line, ' ');
        let words = self.each[nth].iter().flat_map(|place| plain[place.clone()].split_whitespace());
        let text = words.collect::<Vec<_>>().join(" ");
        match text.char_indices().rev().nth(23).filter(|_| text.chars().count() > 72) {
            _ if text.is_empty() => "no bytes".to_owned(),
            Some((last, _)) => format!("`{} {}`", excerpt(&text), &text[last..]),
            None => format!("`{text}`"),
        }
    }
}

impl Paste {
    /// A pattern must serve the whole file, so it takes in the lines before this one and those that are held after it.
    pub(super) fn refusal(&mut self, line: &str, readings: &Readings) -> Refusal {
        let mut choices = vec![Shapes::default(); readings.each.len()];
        let (mut others, mut other_doubt) = (self.shapes.clone(), None);
        let held: Vec<String> = [line.to_owned()].into_iter().chain(self.held.iter().cloned()).collect();
        for (line, number) in held.iter().zip(self.line..) {
            let plain = dress::undressed(line, '|');
            let theirs = match self.content(number, line, &plain, None) {
                Content::String(string, style) if !self.survey.admits(&style) => Readings::of_string(string),
                Content::String(string, _) => {
                    others.add(Shape::of(line, &[(string, Part::String)]));
                    continue;
                }
                Content::Numbers(words, run) => match self.survey.verdict(number, &words, &run, true) {
                    Verdict::Doubt(doubt, all) => Readings::new(doubt, &words, &all),
                    Verdict::Bytes(own) => {
                        others.add(Shape::of(line, &[(place(&words, &own), Part::Bytes)]));
                        continue;
                    }
                    Verdict::Message(_) | Verdict::TooEarly => continue,
                },
                Content::Words(_) => continue,
            };
            let sizes = |readings: &Readings| readings.each.iter().map(Vec::len).collect::<Vec<_>>();
            if sizes(&theirs) == sizes(readings) {
                for (nth, shapes) in choices.iter_mut().enumerate() {
                    theirs.shape(line, nth).into_iter().for_each(|shape| shapes.add(shape));
                }
            } else {
                other_doubt = other_doubt.or(Some(number + 1));
                let is_optional = theirs.each.last().is_some_and(Vec::is_empty);
                for (shapes, reading) in choices.iter_mut().zip(&readings.each) {
                    let shape = theirs.shape(line, 0).filter(|_| !(is_optional && reading.is_empty()));
                    shape.into_iter().for_each(|shape| shapes.add(shape));
                }
            }
        }
        let alone = (readings.doubt == Doubt::Unlike).then(|| choices[0].clone());
        choices.iter_mut().for_each(|shapes| shapes.add_all(&others));
        // No pattern can leave out a line that is just like the others.
        let can_pick =
            |(nth, shapes): &(usize, &Shapes)| !readings.each[*nth].is_empty() || !shapes.matches(line);
        let named = choices
            .iter()
            .enumerate()
            .filter(can_pick)
            .map(|(nth, shapes)| (readings.shown(line, nth), shapes));
        let named =
            named.chain(alone.iter().map(|shapes| ("only the lines like this one".to_owned(), shapes)));
        let options =
            named.filter_map(|(name, shapes)| Some(format!("\n  {name}\n    {}", shapes.option()?)));
        let cause = match readings.doubt {
            Doubt::Several if readings.each.len() == 2 && readings.each[1].is_empty() => {
                "could hold bytes, or none".to_owned()
            }
            Doubt::Several => format!("has {} readings", readings.each.len()),
            Doubt::Unlike => "has another label and another notation than the bytes before it".to_owned(),
            Doubt::Late(first) => {
                format!("holds bytes, but line {first} has the same label and was taken for a message")
            }
        };
        let mut message = format!("`{}` {cause}; say what to read with one of these:", excerpt(line));
        message.extend(options);
        message.extend(
            other_doubt
                .map(|line| format!("\nLine {line} is in doubt too, so check what these take from it.")),
        );
        if choices.iter().any(|shapes| shapes.has_left_some_out) {
            message += "\nThe file has more kinds of line than these cover, so you may need to widen them.";
        }
        let start = readings.each.iter().flatten().map(|place| place.start).min().unwrap_or(0);
        (line[..start].chars().count(), message)
    }
}
