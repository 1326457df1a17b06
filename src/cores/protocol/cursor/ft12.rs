//! Follows the two forms of FT1.2: `10` and two bytes, or `68 L L 68` and L bytes.

use super::CounterPorts;
use crate::cores::parts::{Flat, Register, plugs_into};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct Ft12 {
    ports: Flat<CounterPorts>,
    /// A bit for each of the three bytes after a `68`.
    at_header: Register<Bits<3>>,
    left: Register<Bits<8>>,
    finished: Register<Bit>,
    is_broken: Register<Bit>,
}

plugs_into!(impl[] Ft12 => CounterPorts);

impl Logic for Ft12 {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, at_header, left, finished, is_broken);
        self.complete.next = self.finished.q.val() || self.is_broken.q.val();
        self.has_check.next = !self.is_broken.q.val();
        self.faulty.next = self.is_broken.q.val();
        self.covers.next = !self.at_header.q.val().any();

        comment!("Bit 6 tells the two openers apart. A header that is wrong");
        comment!("ends its frame at once, or it would swallow up to 255 bytes.");
        if self.sink.rewind.val() {
            self.at_header.d.next = bits::<3>(0).replace_bit(0, self.sink.octet.val().get_bit(6));
            self.left.d.next = 2.into();
            self.finished.d.next = false;
            self.is_broken.d.next = false;
        } else if self.sink.step.val() {
            self.at_header.d.next = self.at_header.q.val() << 1;
            self.is_broken.d.next = (self.at_header.q.val().get_bit(1)
                && (self.sink.octet.val() != self.left.q.val()))
                || (self.at_header.q.val().get_bit(2) && (self.sink.octet.val() != 0x68));
            self.finished.d.next = self.finished.q.val()
                || (self.at_header.q.val().get_bit(2) && (self.left.q.val() == 0))
                || (self.covers.val() && (self.left.q.val() == 1));
            if self.at_header.q.val().get_bit(0) {
                self.left.d.next = self.sink.octet.val();
            } else if self.covers.val() {
                self.left.d.next = self.left.q.val() - 1;
            }
        }
    }
}
