//! Draws a frame and the bytes that its checks cover.

use super::Protocol;
use super::layout::{Fields, Form, Layout, Part, StandIn};
use super::line_code::LineCode;
use crate::model::ByteOrder;

fn spell(bytes: &[u8], between: &str) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(between)
}

fn first(order: ByteOrder) -> &'static str {
    if order == ByteOrder::Big { ", high byte first" } else { ", low byte first" }
}

fn contents(part: &Part) -> String {
    match (&part.form, part.size()) {
        (Form::Preamble { byte, repeats, .. }, _) => format!("{byte:02x} x{repeats}"),
        (Form::Constant(bytes), _) => spell(bytes, " "),
        (Form::OneOf(values), _) => spell(values, "|"),
        (_, Some(1)) => "1 byte".to_owned(),
        (_, Some(bytes)) => format!("{bytes} bytes"),
        (_, None) => "...".to_owned(),
    }
}

impl Protocol {
    /// A frame's fields, over a line that marks what each check covers, and then the rest in words.
    pub fn diagram(&self) -> String {
        let layout = &*self.layout;
        let width = |part: &Part| part.name.len().max(contents(part).len());
        let row = |cell: &dyn Fn(usize, &Part) -> String| {
            let cells = layout
                .fields
                .iter()
                .enumerate()
                .map(|(field, part)| format!("{:1$}", cell(field, part), width(part) + 2));
            cells.collect::<String>().trim_end().to_owned()
        };
        let silence = if layout.ends_in_silence() { "  (silence)" } else { "" };
        let mut lines = vec![row(&|_, part| part.name.clone()) + silence, row(&|_, part| contents(part))];
        for (check, checked) in layout.checks() {
            let has = |field: usize| checked.covers.has(field);
            let marks = row(&|field, part| {
                "^".repeat(if has(field) { width(part) + 2 * usize::from(has(field + 1)) } else { 0 })
            });
            lines.push(format!("{marks} covered by {}", layout.fields[check].name));
        }
        lines.extend(layout.notes().into_iter().map(|note| note + "."));
        lines.into_iter().map(|line| line + "\n").collect()
    }
}

impl Layout {
    /// `fields` as a user would write them.
    pub(super) fn spell_span(&self, fields: Fields) -> String {
        let places: Vec<usize> = fields.iter().collect();
        let name = |field: &usize| self.fields[*field].name.clone();
        let runs = places.chunk_by(|one, next| one + 1 == *next).map(|run| match run {
            [first, .., last] => format!("{} to {}", name(first), name(last)),
            _ => run.iter().map(name).collect(),
        });
        runs.collect::<Vec<_>>().join(", ")
    }

    fn note(&self, part: &Part) -> Option<String> {
        let mut clauses = vec![];
        match part.form {
            Form::Length(length) => {
                let mut clause = format!("counts {}", self.spell_span(length.counts));
                clause.extend((length.also_counts > 0).then(|| format!(" and {} more", length.also_counts)));
                clause.extend((length.bytes > 1).then(|| first(length.order)));
                clause.extend(
                    (length.mask.count_ones() as usize != 8 * length.bytes)
                        .then(|| format!(", in the bits {:#x}", length.mask)),
                );
                clause.extend((length.max < length.highest()).then(|| format!(", up to {}", length.max)));
                clauses.push(clause);
            }
            Form::Check(checked) => {
                clauses.push(format!(
                    "is {}{}",
                    checked.check,
                    if checked.check.bytes() > 1 { first(checked.order) } else { "" }
                ));
                let skipped: Vec<String> = (0..32)
                    .filter(|place| checked.skips >> place & 1 == 1)
                    .map(|place| place.to_string())
                    .collect();
                clauses.extend(
                    (!skipped.is_empty())
                        .then(|| format!("skips these bytes of data, from 0: {}", skipped.join(", "))),
                );
            }
            Form::Preamble { at_least: at_least @ 1.., .. } => {
                clauses.push(format!("may be longer, and must have {at_least} bytes"))
            }
            Form::Atr => clauses.push("is T0, the interface bytes and the historical bytes".to_owned()),
            _ => {}
        }
        for (masks, sense) in [(&part.parities.even, "even"), (&part.parities.odd, "odd")] {
            clauses.extend(masks.iter().map(|mask| format!("has {sense} parity in the bits {mask:#04x}")));
        }
        if let Some(when) = part.when {
            let subject = &self.fields[when.field];
            let is_masked = when.mask.count_ones() as usize != 8 * subject.size().unwrap_or(1);
            let mask = if is_masked { format!(" AND {:02x}", when.mask) } else { String::new() };
            clauses.push(format!(
                "is there only if {}{mask} is {}{:02x}",
                subject.name,
                if when.is_equal { "" } else { "not " },
                when.value
            ));
        }
        (!clauses.is_empty()).then(|| format!("The field {} {}", part.name, clauses.join(", and ")))
    }

    fn notes(&self) -> Vec<String> {
        let mut notes: Vec<String> = self.fields.iter().filter_map(|part| self.note(part)).collect();
        notes.extend(
            (self.code != LineCode::Raw)
                .then(|| self.code.describe(&self.spell_span(self.select(|part| part.is_coded)))),
        );
        let name = |field: usize| &self.fields[field].name;
        if let Some((field, byte)) = self.mistakable_for_preamble() {
            notes.push(format!("The field {} cannot begin with {byte:02x}", name(field)));
        }
        if let Some((text, mark)) = self.text.as_ref().zip(self.mark())
            && !self.fields[text.field].is_coded
            && self.fields[mark].size() > Some(1)
        {
            let barred = if self.mark_start().is_empty() {
                spell(self.marks(), " or ")
            } else {
                contents(&self.fields[mark])
            };
            notes.push(format!("The field {} cannot hold {barred}", name(text.field)));
        }
        if let Some(StandIn { mask, value, byte }) = self.stand_in {
            notes.push(format!(
                "If the first byte AND {mask:02x} is {value:02x}, a check takes {byte:02x} in its place"
            ));
        }
        notes.push(format!("The payload is {}", self.spell_span(self.select(|part| part.in_payload))));
        notes
    }
}
