//! Counts a text that is always as long.

use super::CounterPorts;
use crate::cores::parts::{Flat, Timer, plugs_into};
use rust_hdl::prelude::*;

part! {
    pub(super) struct FixedLength {
        ports: Flat<CounterPorts>,
        bytes: Timer,
        is_empty: Constant<Bit>,
    }
}

plugs_into!(impl[] FixedLength => CounterPorts);

impl FixedLength {
    pub fn new(text_bytes: usize) -> Self {
        let limit = text_bytes.saturating_sub(1);
        assemble!(FixedLength { bytes: Timer::new(limit), is_empty: Constant::new(text_bytes == 0) })
    }
}

impl Logic for FixedLength {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bytes);
        self.bytes.clear.next = self.sink.rewind.val();
        self.bytes.step.next = self.sink.step.val();
        self.complete.next = self.is_empty.val() || self.bytes.expired.val();
        self.has_check.next = true;
        self.faulty.next = false;
        self.covers.next = true;
    }
}
