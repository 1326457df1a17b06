//! Brings a pin into the clock's domain, and takes the glitches off it.

use crate::cores::parts::{Register, Timer, constant};
use rust_hdl::prelude::*;

/// `level` follows `pin` once the pin has held still, so both edges are equally late.
#[derive(LogicBlock)]
pub(super) struct LineFilter {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub pin: Signal<In, Bit>,
    pub level: Signal<Out, Bit>,
    metastable: Register<Bit>,
    synchronised: Register<Bit>,
    steady: Register<Bit>,
    patience: Timer,
    patience_limit: Constant<Bits<32>>,
}

impl LineFilter {
    /// Clocks of delay besides the filter's own.
    pub const SYNCHRONISER: usize = 2;

    /// Ignores a pulse of fewer than `clocks`, which is 2 or more.
    pub fn new(clocks: usize) -> Self {
        assemble!(
            Self {
                metastable: Register::starting_at(true),
                synchronised: Register::starting_at(true),
                steady: Register::starting_at(true),
                patience: Timer::new(clocks - 2),
                patience_limit: constant(clocks - 2),
            },
            [clock, rst, pin, level]
        )
    }
}

impl Logic for LineFilter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, patience);
        dff_setup!(self, clock, metastable, synchronised, steady);
        self.level.next = self.steady.q.val();

        comment!("Synchronise: the pin changes at any time.");
        self.metastable.d.next = self.pin.val();
        self.synchronised.d.next = self.metastable.q.val();

        comment!("Filter: believe a new level only after it has lasted.");
        self.patience.clear.next =
            self.synchronised.q.val() == self.steady.q.val() || self.patience.expired.val();
        self.patience.limit.next = self.patience_limit.val();
        self.patience.step.next = true;
        if self.patience.expired.val() {
            self.steady.d.next = self.synchronised.q.val();
        }

        if self.rst.val() {
            self.metastable.d.next = true;
            self.synchronised.d.next = true;
            self.steady.d.next = true;
        }
    }
}
