//! Takes zero bytes back off the end of a CRC.

use super::algebra::Map;
use super::network::Network;
use crate::cores::parts::{Delay, Register};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Padded {
    pub remainder: Bits<64>,
    /// Bytes of padding, counted in this stage's unit.
    pub padding: Bits<8>,
    /// The frame had no bytes, so the remainder is another frame's.
    pub is_empty: Bit,
}

/// Deals with the lowest bit of `padding`, and passes the rest on.
#[derive(LogicBlock)]
pub(super) struct Unpad {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub padded: Signal<In, Padded>,
    pub result_valid: Signal<Out, Bit>,
    pub result: Signal<Out, Padded>,
    rewind: Network,
    unchanged: Delay<Padded>,
    padding: Signal<Local, Bits<8>>,
    chosen_valid: Register<Bit>,
    chosen: Register<Padded>,
}

impl Unpad {
    pub fn new(rewind: &Map) -> Self {
        let rewind = Network::new(rewind, rewind.inputs());
        assemble!(
            Self { unchanged: Delay::new(rewind.latency()), rewind },
            [clock, rst, enable, valid, padded, result_valid, result, padding, chosen_valid, chosen]
        )
    }

    pub fn latency(&self) -> usize {
        self.rewind.latency() + 1
    }
}

impl Logic for Unpad {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rewind, unchanged);
        dff_setup!(self, clock, chosen_valid, chosen);
        self.rewind.enable.next = self.enable.val();
        self.rewind.operand.next = self.padded.val().remainder;
        self.unchanged.rst.next = self.rst.val();
        self.unchanged.enable.next = self.enable.val();
        self.unchanged.valid.next = self.valid.val();
        self.unchanged.payload.next = self.padded.val();
        self.result_valid.next = self.chosen_valid.q.val();
        self.result.next = self.chosen.q.val();

        comment!("Take the rewound remainder if this much padding was added.");
        self.padding.next = self.unchanged.late.val().padding;
        if self.enable.val() {
            self.chosen_valid.d.next = self.unchanged.late_valid.val();
            self.chosen.d.next.is_empty = self.unchanged.late.val().is_empty;
            self.chosen.d.next.padding = self.padding.val() >> 1;
            if self.padding.val().get_bit(0) {
                self.chosen.d.next.remainder = self.rewind.product.val();
            } else {
                self.chosen.d.next.remainder = self.unchanged.late.val().remainder;
            }
        }

        if self.rst.val() {
            self.chosen_valid.d.next = false;
        }
    }
}
