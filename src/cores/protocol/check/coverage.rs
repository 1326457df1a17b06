//! The two exceptions to a check covering whole fields just as they are.

use crate::cores::parts::{Register, bits_for, constant};
use crate::model::protocol::layout;
use rust_hdl::prelude::*;

part! {
    /// Counts a check's bytes of data, as far as the last that it skips.
    pub(in crate::cores::protocol) struct Skipper {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        /// A frame's first byte may come on the same clock.
        pub clear: Signal<In, Bit>,
        pub is_data: Signal<In, Bit>,
        pub skips: Signal<Out, Bit>,
        /// A bit for each byte so far, from bit 0.
        so_far: Signal<Local, Bits<32>>,
        seen: Register<Bits<32>>,
        places: Constant<Bits<32>>,
    }
}

impl Skipper {
    pub fn new(places: u32) -> Self {
        assemble!(Skipper { seen: Register::narrow(bits_for(places as usize), 0), places: constant(places) })
    }
}

impl Logic for Skipper {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, seen);
        if self.clear.val() {
            self.so_far.next = 0.into();
        } else {
            self.so_far.next = self.seen.q.val();
        }
        self.skips.next = self.is_data.val()
            && (((self.so_far.val() << 1) | 1) & !self.so_far.val() & self.places.val()).any();
        if self.enable.val() && self.is_data.val() {
            self.seen.d.next = (self.so_far.val() << 1) | 1;
        } else if self.enable.val() {
            self.seen.d.next = self.so_far.val();
        }
    }
}

part! {
    /// What a byte adds to a check.
    pub(super) struct StandIn {
        pub octet: Signal<In, Bits<8>>,
        pub is_first: Signal<In, Bit>,
        pub share: Signal<Out, Bits<8>>,
        has_stand_in: Constant<Bit>,
        mask: Constant<Bits<8>>,
        value: Constant<Bits<8>>,
        stand_in: Constant<Bits<8>>,
    }
}

impl StandIn {
    pub fn new(stand_in: Option<layout::StandIn>) -> Self {
        assemble!(StandIn {
            has_stand_in: Constant::new(stand_in.is_some()),
            mask: constant(stand_in.map_or(0, |stand_in| stand_in.mask)),
            value: constant(stand_in.map_or(0, |stand_in| stand_in.value)),
            stand_in: constant(stand_in.map_or(0, |stand_in| stand_in.byte)),
        })
    }
}

impl Logic for StandIn {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("For some first bytes, the check takes a fixed one instead.");
        if self.has_stand_in.val()
            && self.is_first.val()
            && ((self.octet.val() & self.mask.val()) == self.value.val())
        {
            self.share.next = self.stand_in.val();
        } else {
            self.share.next = self.octet.val();
        }
    }
}
