//! The input stage of a stream core.

use super::{Control, Register, Source};
use crate::Optimize;
use rust_hdl::prelude::*;

part! {
    /// Takes beats into a pipeline that ends in a skid buffer. It makes a registered `tready`, leaves
    /// a gap after each frame for what the core adds to it, and remembers the frame's bad mark.
    pub(crate) struct InputStage<T: Synth> {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub will_enable: Signal<In, Bit>,
        pub tvalid: Signal<In, Bit>,
        pub tready: Signal<Out, Bit>,
        pub tdata: Signal<In, T>,
        pub tlast: Signal<In, Bit>,
        pub tuser: Signal<In, Bit>,
        /// With `tlast`, the beats to leave free: one bit for each, from bit 0.
        pub gap: Signal<In, Bits<8>>,
        /// This clock does not count towards the gap.
        pub extends_gap: Signal<In, Bit>,
        pub source: Source<T>,
        /// Low between beats.
        pub last: Signal<Out, Bit>,
        /// `tuser` was high on that beat, or on an earlier one of its frame.
        pub marked: Signal<Out, Bit>,
        accept: Signal<Local, Bit>,
        next_gap: Signal<Local, Bits<8>>,
        gap_left: Register<Bits<8>>,
        ready: Register<Bit>,
        taken_valid: Register<Bit>,
        taken: Register<T>,
        taken_last: Register<Bit>,
        is_marked: Register<Bit>,
        is_registered: Constant<Bit>,
    }
}

impl<T: Synth> InputStage<T> {
    pub fn new(optimize: Optimize) -> Self {
        assemble!(InputStage { is_registered: Constant::new(optimize == Optimize::Speed) })
    }

    /// Clocks from `tdata` to `source`.
    pub fn latency(&self) -> usize {
        self.is_registered.val().into()
    }
}

impl<T: Synth> Logic for InputStage<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, gap_left, ready, taken_valid, taken, taken_last, is_marked);
        self.tready.next = self.ready.q.val();

        comment!("Ready falls for a stall, and for any gap after a frame.");
        self.accept.next = self.tvalid.val() && self.ready.q.val();
        if self.accept.val() && self.tlast.val() {
            self.next_gap.next = self.gap.val();
        } else if !self.control.stall.val() && !self.extends_gap.val() {
            self.next_gap.next = self.gap_left.q.val() >> 1;
        } else {
            self.next_gap.next = self.gap_left.q.val();
        }
        self.gap_left.d.next = self.next_gap.val();
        self.ready.d.next =
            self.will_enable.val() && !self.next_gap.val().get_bit(0) && !self.control.rst.val();

        comment!("Take: keeps the handshake out of the logic that follows.");
        self.taken_valid.d.next = self.accept.val() || (self.taken_valid.q.val() && self.control.stall.val());
        if self.control.enable.val() {
            self.taken.d.next = self.tdata.val();
            self.taken_last.d.next = self.accept.val() && self.tlast.val();
        }

        comment!("A bad mark on any beat lasts to the end of its frame.");
        if self.is_registered.val() {
            self.source.valid.next = self.taken_valid.q.val();
            self.source.beat.next = self.taken.q.val();
            self.last.next = self.taken_last.q.val();
            self.marked.next = self.is_marked.q.val();
            self.is_marked.d.next = (self.accept.val() && self.tuser.val())
                || (self.is_marked.q.val() && (self.control.stall.val() || !self.taken_last.q.val()));
        } else {
            self.source.valid.next = self.accept.val();
            self.source.beat.next = self.tdata.val();
            self.last.next = self.accept.val() && self.tlast.val();
            self.marked.next = self.is_marked.q.val() || self.tuser.val();
            self.is_marked.d.next =
                (self.is_marked.q.val() || (self.accept.val() && self.tuser.val())) && !self.last.val();
        }

        if self.control.rst.val() {
            self.gap_left.d.next = 0.into();
            self.taken_valid.d.next = false;
            self.is_marked.d.next = false;
        }
    }
}
