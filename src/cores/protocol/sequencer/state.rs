//! One step of a sequencer, under the name of its field.

use super::Reading;
use crate::cores::parts::{Label, Register, Timer, constant};
use crate::cores::protocol::plan::{Extent, Plan, Step, Steps};
use rust_hdl::prelude::*;

part! {
    /// The sequencer works out most of these signals. They stand here to bear the field's name in the Verilog.
    pub(super) struct State {
        pub reading: Reading,
        pub rst: Signal<In, Bit>,
        pub is_over: Signal<In, Bit>,
        pub is_due: Signal<In, Bit>,
        pub is_here: Signal<In, Bit>,
        pub stays: Signal<In, Bit>,
        pub comes_next: Signal<In, Bit>,
        /// The next byte is this step's, unless the step is over.
        pub is_next: Signal<Out, Bit>,
        /// It is a run, and has had all its bytes.
        pub is_full: Signal<Out, Bit>,
        is_filled: Signal<Local, Bit>,
        state: Register<Bit>,
        bytes: Vec<Timer>,
        own: Constant<Steps>,
        /// A frame can wait at it, so it needs its flip-flop.
        is_kept: Constant<Bit>,
        label: Label,
    }
}

impl State {
    pub fn new(plan: &Plan, step: &Step, is_kept: bool) -> Self {
        assemble!(State {
            bytes: if let Extent::Run(bytes) = step.extent { vec![Timer::new(bytes - 1)] } else { vec![] },
            own: constant(1u64 << step.at),
            is_kept: Constant::new(is_kept),
            label: plan.label(step),
        })
    }
}

impl Logic for State {
    #[hdl_gen]
    fn update(&mut self) {
        self.state.clock.next = self.reading.clock.val();
        self.is_next.next = self.state.q.val() && self.is_kept.val();
        self.is_filled.next = false;
        for n in 0..self.bytes.len() {
            self.bytes[n].clock.next = self.reading.clock.val();
            self.bytes[n].clear.next = self.reading.enable.val() && self.reading.clear.val();
            self.bytes[n].step.next =
                self.reading.enable.val() && (self.reading.step.val() & self.own.val()).any();
            self.is_filled.next = self.bytes[n].expired.val();
        }
        self.is_full.next = self.is_filled.val();
        if self.rst.val() {
            self.state.d.next = false;
        } else if self.reading.enable.val() {
            self.state.d.next = self.comes_next.val();
        } else {
            self.state.d.next = self.state.q.val();
        }
    }
}
