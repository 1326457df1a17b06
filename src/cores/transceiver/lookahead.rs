//! Asks the line whether a frame was really sent. It was if a silence or a whole start comes straight after it.

use super::history::Entry;
use crate::cores::parts::{Register, constant};
use crate::cores::protocol::Spotter;
use rust_hdl::prelude::*;

part! {
    pub(super) struct Lookahead {
        pub clock: Signal<In, Clock>,
        /// A frame has ended that needs the line's word, and is good or not.
        pub begins: Signal<In, Bit>,
        pub is_good: Signal<In, Bit>,
        /// `entry` has been looked at.
        pub steps: Signal<In, Bit>,
        pub ends: Signal<In, Bit>,
        /// Its `is_silence` is a clock behind its `octet`.
        pub entry: Signal<In, Entry>,
        pub is_looking: Signal<Out, Bit>,
        pub was_good: Signal<Out, Bit>,
        /// These speak of `entry`. If neither is high, the next one is needed too.
        pub confirms: Signal<Out, Bit>,
        pub denies: Signal<Out, Bit>,
        fits: Signal<Local, Bit>,
        is_busy: Register<Bit>,
        holds_good: Register<Bit>,
        /// A bit for each character of the start that has come.
        seen: Register<Bits<8>>,
        due: Signal<Local, Bits<8>>,
        start: Vec<Spotter>,
        last: Constant<Bits<8>>,
        is_needed: Constant<Bit>,
    }
}

impl Lookahead {
    /// With no `start`, it never looks.
    pub fn new(start: &[Vec<u8>]) -> Self {
        let last = start.len().saturating_sub(1);
        assemble!(Lookahead {
            seen: Register::narrow(last, 0),
            start: start.iter().map(|values| Spotter::new(values)).collect(),
            last: constant(last),
            is_needed: Constant::new(!start.is_empty()),
        })
    }
}

impl Logic for Lookahead {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_busy, holds_good, seen);
        self.is_looking.next = self.is_needed.val() && self.is_busy.q.val();
        self.was_good.next = self.holds_good.q.val();
        self.is_busy.d.next = !self.ends.val() && (self.is_busy.q.val() || self.begins.val());
        if !self.is_busy.q.val() {
            self.holds_good.d.next = self.is_good.val();
            self.seen.d.next = 0.into();
        } else if self.steps.val() {
            self.seen.d.next = (self.seen.q.val() << 1) | 1;
        }

        self.due.next = ((self.seen.q.val() << 1) | 1) & !self.seen.q.val();
        self.fits.next = false;
        for n in 0..self.start.len() {
            self.start[n].preview.clock.next = self.clock.val();
            self.start[n].preview.enable.next = true;
            self.start[n].preview.octet.next = self.entry.val().octet;
            self.fits.next = self.fits.val() || (self.due.val().get_bit(n) && self.start[n].found.val());
        }
        if self.entry.val().is_silence {
            self.confirms.next = self.due.val().get_bit(0);
            self.denies.next = !self.due.val().get_bit(0);
        } else {
            self.confirms.next = self.fits.val() && self.due.val().get_bit(self.last.val().index());
            self.denies.next = !self.fits.val();
        }
    }
}
