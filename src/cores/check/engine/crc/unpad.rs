//! Takes zero bytes back off the end of a CRC.

use super::algebra::Map;
use super::network::{Network, Staging};
use crate::cores::parts::{Control, Delay, Sink, Source};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Padded {
    pub remainder: Bits<64>,
    /// Bytes of padding, counted in this stage's unit.
    pub padding: Bits<8>,
    /// The frame had no bytes, so the remainder is another frame's.
    pub is_empty: Bit,
}

part! {
    /// Deals with the lowest bit of `padding`, and passes the rest on.
    pub(super) struct Unpad {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub sink: Sink<Padded>,
        pub source: Source<Padded>,
        rewind: Network,
        unchanged: Delay<Padded>,
        chosen: Delay<Padded>,
    }
}

impl Unpad {
    pub fn new(rewind: &Map, staging: Staging) -> Self {
        let rewind = Network::new(rewind, rewind.inputs(), staging);
        assemble!(Unpad { unchanged: Delay::new(rewind.latency()), rewind, chosen: Delay::new(1) })
    }

    pub fn latency(&self) -> usize {
        self.rewind.latency() + self.chosen.latency()
    }
}

impl Logic for Unpad {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rewind, unchanged, chosen);
        Control::link(&mut self.control, &mut self.unchanged.control);
        Control::link(&mut self.control, &mut self.chosen.control);
        Sink::<Padded>::link(&mut self.sink, &mut self.unchanged.sink);
        self.rewind.enable.next = self.control.enable.val();
        self.rewind.operand.next = self.sink.beat.val().remainder;

        comment!("Take the rewound remainder if this much padding was added.");
        self.chosen.sink.valid.next = self.unchanged.source.valid.val();
        self.chosen.sink.beat.next.is_empty = self.unchanged.source.beat.val().is_empty;
        self.chosen.sink.beat.next.padding = self.unchanged.source.beat.val().padding >> 1;
        if (self.unchanged.source.beat.val().padding & 1).any() {
            self.chosen.sink.beat.next.remainder = self.rewind.product.val();
        } else {
            self.chosen.sink.beat.next.remainder = self.unchanged.source.beat.val().remainder;
        }
        Source::<Padded>::link(&mut self.source, &mut self.chosen.source);
    }
}
