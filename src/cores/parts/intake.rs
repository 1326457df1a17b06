//! The input stage of a stream core.

use super::Register;
use rust_hdl::prelude::*;

/// Takes beats into a pipeline that ends in an `Outlet`. It makes a registered `tready`, leaves a
/// gap after each frame for what the core adds to it, and remembers the frame's bad mark.
#[derive(LogicBlock, Default)]
pub(crate) struct Intake<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub tvalid: Signal<In, Bit>,
    pub tready: Signal<Out, Bit>,
    pub tdata: Signal<In, T>,
    pub tlast: Signal<In, Bit>,
    pub tuser: Signal<In, Bit>,
    /// With `tlast`, the beats to leave free: one bit for each, from bit 0.
    pub gap: Signal<In, Bits<8>>,
    pub advance: Signal<In, Bit>,
    pub holds: Signal<In, Bit>,
    pub will_advance: Signal<In, Bit>,
    /// The beat that was taken, one advance later.
    pub valid: Signal<Out, Bit>,
    pub data: Signal<Out, T>,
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
}

impl<T: Synth> Logic for Intake<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, gap_left, ready, taken_valid, taken, taken_last, is_marked);
        self.tready.next = self.ready.q.val();
        self.valid.next = self.taken_valid.q.val();
        self.data.next = self.taken.q.val();
        self.last.next = self.taken_last.q.val();
        self.marked.next = self.is_marked.q.val();

        comment!("Ready falls for a stall, and for any gap after a frame.");
        self.accept.next = self.tvalid.val() && self.ready.q.val();
        if self.accept.val() && self.tlast.val() {
            self.next_gap.next = self.gap.val();
        } else if !self.holds.val() {
            self.next_gap.next = self.gap_left.q.val() >> 1;
        } else {
            self.next_gap.next = self.gap_left.q.val();
        }
        self.gap_left.d.next = self.next_gap.val();
        self.ready.d.next = self.will_advance.val() && !self.next_gap.val().get_bit(0) && !self.rst.val();

        comment!("Take: keeps the handshake out of the logic that follows.");
        self.taken_valid.d.next = self.accept.val() || (self.taken_valid.q.val() && self.holds.val());
        if self.advance.val() {
            self.taken.d.next = self.tdata.val();
            self.taken_last.d.next = self.accept.val() && self.tlast.val();
        }

        comment!("A bad mark on any beat lasts to the end of its frame.");
        self.is_marked.d.next = (self.accept.val() && self.tuser.val())
            || (self.is_marked.q.val() && (self.holds.val() || !self.taken_last.q.val()));

        if self.rst.val() {
            self.gap_left.d.next = 0.into();
            self.taken_valid.d.next = false;
            self.is_marked.d.next = false;
        }
    }
}
