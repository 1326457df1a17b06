//! The output stage of a stream core.

use super::Register;
use rust_hdl::prelude::*;

/// A skid buffer. It turns the sink's `tready` into a registered `advance`, which is the clock
/// enable of the whole pipeline before it.
#[derive(LogicBlock, Default)]
pub(crate) struct Outlet<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub beat: Signal<In, T>,
    /// `beat` is taken on this clock.
    pub advance: Signal<Out, Bit>,
    /// `!advance` from a register of its own, for logic: the enable may be far off, by its buffer.
    pub holds: Signal<Out, Bit>,
    /// What `advance` will be on the next clock.
    pub will_advance: Signal<Out, Bit>,
    pub tvalid: Signal<Out, Bit>,
    pub tready: Signal<In, Bit>,
    pub offer: Signal<Out, T>,
    is_stalled: Signal<Local, Bit>,
    newest_will_be_valid: Signal<Local, Bit>,
    advancing: Register<Bit>,
    offering: Register<Bit>,
    newest: Register<T>,
    newest_valid: Register<Bit>,
    older: Register<T>,
    offers_older: Register<Bit>,
}

impl<T: Synth> Logic for Outlet<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, advancing, offering, newest, newest_valid, older, offers_older);
        self.advance.next = self.advancing.q.val();
        self.holds.next = self.offers_older.q.val();
        self.tvalid.next = self.offering.q.val();

        comment!("The pipeline hears of a stall a clock late. The beat on");
        comment!("offer has moved one register on by then, so the output");
        comment!("follows it there, and the sink gates no clock enable.");
        self.is_stalled.next = self.offering.q.val() && !self.tready.val();
        self.will_advance.next = !self.is_stalled.val();
        self.offers_older.d.next = self.is_stalled.val();
        if self.advance.val() {
            self.newest.d.next = self.beat.val();
            self.older.d.next = self.newest.q.val();
        }
        if self.offers_older.q.val() {
            self.newest_will_be_valid.next = self.newest_valid.q.val();
            self.offer.next = self.older.q.val();
        } else {
            self.newest_will_be_valid.next = self.valid.val();
            self.offer.next = self.newest.q.val();
        }
        self.newest_valid.d.next = self.newest_will_be_valid.val();
        self.offering.d.next = self.is_stalled.val() || self.newest_will_be_valid.val();

        comment!("Not stalled, worked out apart so that it is one LUT deep.");
        self.advancing.d.next =
            self.tready.val() || !(self.newest_valid.q.val() || self.offers_older.q.val());

        if self.rst.val() {
            self.offering.d.next = false;
            self.newest_valid.d.next = false;
            self.offers_older.d.next = false;
        }
    }
}
