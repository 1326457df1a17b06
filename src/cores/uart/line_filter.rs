//! Brings a pin into the clock's domain, and takes the glitches off it.

use crate::cores::parts::{Register, Timer, constant};
use rust_hdl::prelude::*;

part! {
    /// `level` follows `pin` once the pin has held still, so both edges are equally late.
    pub(super) struct LineFilter {
        pub clock: Signal<In, Clock>,
        pub rst: Signal<In, Bit>,
        pub pin: Signal<In, Bit>,
        pub level: Signal<Out, Bit>,
        metastable: Register<Bit>,
        synchronised: Register<Bit>,
        steady: Register<Bit>,
        glitch: Timer,
        glitch_limit: Constant<Bits<32>>,
    }
}

impl LineFilter {
    /// Clocks of delay besides the filter's own.
    pub const SYNCHRONISER: usize = 2;

    /// Ignores a pulse of fewer than `clocks`, which is 2 or more.
    pub fn new(clocks: usize) -> Self {
        assemble!(LineFilter {
            metastable: Register::starting_at(true),
            synchronised: Register::starting_at(true),
            steady: Register::starting_at(true),
            glitch: Timer::new(clocks - 2),
            glitch_limit: constant(clocks - 2),
        })
    }
}

impl Logic for LineFilter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, glitch);
        dff_setup!(self, clock, metastable, synchronised, steady);
        self.level.next = self.steady.q.val();

        comment!("Synchronise: the pin changes at any time.");
        self.metastable.d.next = self.pin.val();
        self.synchronised.d.next = self.metastable.q.val();

        comment!("Filter: believe a new level only after it has lasted.");
        self.glitch.clear.next =
            self.synchronised.q.val() == self.steady.q.val() || self.glitch.expired.val();
        self.glitch.limit.next = self.glitch_limit.val();
        self.glitch.step.next = true;
        if self.glitch.expired.val() {
            self.steady.d.next = self.synchronised.q.val();
        }

        if self.rst.val() {
            self.metastable.d.next = true;
            self.synchronised.d.next = true;
            self.steady.d.next = true;
        }
    }
}
