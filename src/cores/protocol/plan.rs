//! A frame's fields as the steps of a circuit. Each step has one flip-flop, and one bit in a set of [`Steps`].

use crate::cores::parts::{Label, constant};
use crate::model::protocol::layout::{Form, Layout, Part};
use rust_hdl::prelude::{Bits, Constant};

/// A bit for each step.
pub(super) type Steps = Bits<32>;

/// How many bytes a step takes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Byte,
    Run(usize),
    /// What a length leaves over.
    Counted,
    Atr,
    /// Any number, up to a mark or a silence.
    Text,
}

pub(super) struct Step<'a> {
    pub at: usize,
    pub field: usize,
    pub part: &'a Part,
    /// Its first byte's place in the field.
    pub offset: usize,
    pub extent: Extent,
    /// The values that its byte may have. With none, it may have any.
    pub values: &'a [u8],
}

impl Step<'_> {
    /// It is a character with a fixed value, which no coding changes.
    pub fn is_literal(&self) -> bool {
        !self.values.is_empty() && !self.part.is_coded
    }

    /// A receiver's decoder reads its characters.
    pub fn is_decoded(&self) -> bool {
        self.part.is_coded || (self.part.ends_code && self.offset == self.part.implied)
    }

    pub fn is_text(&self) -> bool {
        self.extent == Extent::Text
    }
}

pub(super) struct Plan<'a> {
    pub layout: &'a Layout,
    pub steps: Vec<Step<'a>>,
    pub is_for_sending: bool,
    /// It is given only payloads that its frame can carry, so none need be judged.
    pub trusts_payloads: bool,
}

impl<'a> Plan<'a> {
    /// A receiver has no step for a byte that it knows of only later: a lead-in, or a check that ends a text.
    pub fn to_receive(layout: &'a Layout) -> Self {
        let mut plan = Self { layout, steps: vec![], is_for_sending: false, trusts_payloads: false };
        for (field, part) in layout.fields.iter().enumerate() {
            if layout.is_line_end(field) {
                plan.push(field, 0, Extent::Byte, b"\r");
                plan.push(field, 1, Extent::Byte, b"\n");
            } else if layout.text.as_ref().is_none_or(|text| !text.trailing.has(field)) {
                plan.add(field, part.implied, plan.steps.len() <= usize::from(layout.opener_repeats()));
            }
        }
        plan
    }

    pub fn to_send(layout: &'a Layout) -> Self {
        let mut plan = Self { layout, steps: vec![], is_for_sending: true, trusts_payloads: false };
        for (field, part) in layout.fields.iter().enumerate() {
            if !part.in_payload || layout.text.as_ref().is_none_or(|text| !text.trailing.has(field)) {
                plan.add(field, 0, field == 0);
            }
        }
        plan
    }

    /// A payload that is sure to fit ends where its frame needs it to, so nothing need count its last field.
    pub fn to_send_trusted(layout: &'a Layout) -> Self {
        let mut plan = Self { trusts_payloads: true, ..Self::to_send(layout) };
        let last = plan.steps.iter_mut().rfind(|step| step.part.in_payload).filter(|_| layout.text.is_none());
        if let Some(step) = last.filter(|step| matches!(step.extent, Extent::Run(_) | Extent::Counted)) {
            step.extent = Extent::Text;
        }
        plan
    }

    /// A counter is cleared as a frame begins, so the byte that `begins` one has a step of its own.
    fn add(&mut self, field: usize, from: usize, begins: bool) {
        let part = &self.layout.fields[field];
        let Some(size) = part.size() else {
            let counted = if part.form == Form::Atr { Extent::Atr } else { Extent::Counted };
            return self.push(field, 0, if self.layout.is_text(field) { Extent::Text } else { counted }, &[]);
        };
        let singles = if self.layout.is_run(field) && from == 0 { usize::from(begins) } else { size };
        (from..singles).for_each(|offset| self.push(field, offset, Extent::Byte, part.values(offset)));
        if from.max(singles) < size {
            self.push(field, singles, Extent::Run(size - singles), part.values(0));
        }
    }

    fn push(&mut self, field: usize, offset: usize, extent: Extent, values: &'a [u8]) {
        self.steps.push(Step {
            at: self.steps.len(),
            field,
            part: &self.layout.fields[field],
            offset,
            extent,
            values,
        });
    }

    pub fn select(&self, is_wanted: impl Fn(&Step) -> bool) -> u64 {
        self.steps.iter().filter(|step| is_wanted(step)).map(|step| 1 << step.at).sum()
    }

    pub fn constant(&self, is_wanted: impl Fn(&Step) -> bool) -> Constant<Steps> {
        constant(self.select(is_wanted))
    }

    pub fn steps_of(&self, field: usize) -> impl Iterator<Item = &Step<'a>> {
        self.steps.iter().filter(move |step| step.field == field)
    }

    /// The name of a step in the Verilog: its field's, and a number if that has several.
    pub fn label(&self, step: &Step) -> Label {
        match self.steps_of(step.field).count() {
            1 => Label::new(&step.part.name),
            _ => Label::new(&format!("{}_{}", step.part.name, step.offset)),
        }
    }

    /// No byte changes which steps follow it, so none need be measured.
    pub fn is_plain(&self) -> bool {
        let is_plain =
            |step: &Step| step.part.when.is_none() && matches!(step.extent, Extent::Byte | Extent::Text);
        self.layout.counts.is_empty() && self.steps.iter().all(is_plain)
    }

    /// A receiver can take a frame's first byte at this step, on the very clock that the frame before closes.
    pub fn is_entry(&self, step: &Step) -> bool {
        step.at == 0 || (step.at == 1 && self.can_chain())
    }

    /// A frame can follow on from the one before with no opener.
    pub fn can_chain(&self) -> bool {
        self.layout.opener_repeats() || self.layout.chains.is_some()
    }
}
