//! Tests an earlier field, for the fields that are there only `when` it has some value.

use super::Reading;
use crate::cores::parts::{Label, Register, constant};
use crate::cores::protocol::plan::{Plan, Step, Steps};
use crate::model::protocol::layout::{self, Form};
use rust_hdl::prelude::*;

part! {
    pub(super) struct Condition {
        pub reading: Reading,
        pub names_other_protocol: Signal<In, Bit>,
        /// High until the field has come.
        pub fails: Signal<Out, Bit>,
        clock: Signal<Local, Clock>,
        differs: Signal<Local, Bit>,
        /// For each of the field's earlier bytes.
        has_differed: Vec<Register<Bit>>,
        is_met: Register<Bit>,
        /// For each of the field's bytes, the last first.
        steps: Vec<Constant<Steps>>,
        masks: Vec<Constant<Bits<8>>>,
        values: Vec<Constant<Bits<8>>>,
        is_equal: Constant<Bit>,
        is_of_atr: Constant<Bit>,
        label: Label,
    }
}

impl Condition {
    pub fn new(plan: &Plan, when: layout::Condition) -> Self {
        let (subject, mut steps) =
            (&plan.layout.fields[when.field], plan.steps_of(when.field).collect::<Vec<_>>());
        steps.reverse();
        let weight = |step: &Step| {
            plan.layout
                .length(when.field)
                .map_or(8 * (steps.len() - 1 - step.offset), |length| length.weight(step.offset))
        };
        let bytes_of = |bits: u32| steps.iter().map(|step| constant(bits >> weight(step) & 0xff)).collect();
        assemble!(Condition {
            has_differed: steps[1..].iter().map(|_| Register::default()).collect(),
            masks: bytes_of(when.mask),
            values: bytes_of(when.value),
            steps: steps.iter().map(|step| constant(1u64 << step.at)).collect(),
            is_equal: Constant::new(when.is_equal),
            is_of_atr: Constant::new(subject.form == Form::Atr),
            label: Label::new(&format!(
                "{}_is_{}{:02x}",
                subject.name,
                if when.is_equal { "" } else { "not_" },
                when.value
            )),
        })
    }
}

impl Logic for Condition {
    #[hdl_gen]
    fn update(&mut self) {
        self.clock.next = self.reading.clock.val();
        dff_setup!(self, clock, is_met);
        if self.is_of_atr.val() {
            self.fails.next = self.names_other_protocol.val() == self.is_equal.val();
        } else {
            self.fails.next = !self.is_met.q.val();
        }

        self.differs.next = (self.reading.octet.val() & self.masks[0].val()) != self.values[0].val();
        for n in 1..self.steps.len() {
            self.differs.next = self.differs.val() || self.has_differed[n - 1].q.val();
            self.has_differed[n - 1].clock.next = self.clock.val();
            if self.reading.enable.val() && (self.reading.step.val() & self.steps[n].val()).any() {
                self.has_differed[n - 1].d.next =
                    (self.reading.octet.val() & self.masks[n].val()) != self.values[n].val();
            } else {
                self.has_differed[n - 1].d.next = self.has_differed[n - 1].q.val();
            }
        }
        if self.reading.enable.val() {
            if (self.reading.step.val() & self.steps[0].val()).any() {
                self.is_met.d.next = self.differs.val() != self.is_equal.val();
            } else if self.reading.clear.val() {
                self.is_met.d.next = false;
            }
        }
    }
}
