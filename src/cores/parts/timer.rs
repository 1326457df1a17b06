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
    has_expired: Register<Bit>,
}

impl Timer {
    pub fn new(highest_limit: usize) -> Self {
        Self { count: Register::narrow(bits_for(highest_limit), 0), ..Self::default() }
    }
}

impl Logic for Timer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, has_expired);
        self.expired.next = self.has_expired.q.val();

        comment!("Comparing every bit is slow, so test only the limit's one");
        comment!("bits: counting up, they are first all set at the limit.");
        if self.clear.val() {
            self.count.d.next = 0.into();
            self.has_expired.d.next = false;
        } else {
            self.count.d.next = self.count.q.val() + self.step.val();
            self.has_expired.d.next = self.has_expired.q.val()
                || (self.step.val() && (self.count.q.val() | !self.limit.val()).all());
        }
    }
}
