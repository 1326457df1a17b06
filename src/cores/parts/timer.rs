//! A counter that says when it has passed a limit.

use super::{Register, bits_for};
use rust_hdl::prelude::*;

/// After a `clear`, it has `expired` from its `limit + 1`th step until the next `clear`.
#[derive(LogicBlock, Default)]
pub(crate) struct Timer {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub step: Signal<In, Bit>,
    pub limit: Signal<In, Bits<32>>,
    pub expired: Signal<Out, Bit>,
    count: Register<Bits<32>>,
    passed: Register<Bit>,
}

impl Timer {
    pub fn new(highest_limit: usize) -> Self {
        Self { count: Register::narrow(bits_for(highest_limit), 0), ..Self::default() }
    }
}

impl Logic for Timer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, passed);
        self.expired.next = self.passed.q.val();

        comment!("A count first holds all the ones of a limit when it");
        comment!("reaches it, so its zeros need no comparing.");
        if self.clear.val() {
            self.count.d.next = 0.into();
            self.passed.d.next = false;
        } else {
            self.count.d.next = self.count.q.val() + self.step.val();
            self.passed.d.next =
                self.passed.q.val() || (self.step.val() && (self.count.q.val() | !self.limit.val()).all());
        }
    }
}
