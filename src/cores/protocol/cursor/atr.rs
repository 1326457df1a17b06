//! Follows the chain of indicator bytes in an answer to reset.

use super::CounterPorts;
use crate::cores::parts::{Flat, Register, plugs_into};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub(super) struct AnswerToReset {
    ports: Flat<CounterPorts>,
    low: Signal<Local, Bits<4>>,
    past_t0: Register<Bit>,
    announced: Register<Bits<4>>,
    historical: Register<Bits<4>>,
    names_other_protocol: Register<Bit>,
}

plugs_into!(impl[] AnswerToReset => CounterPorts);

impl Logic for AnswerToReset {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, past_t0, announced, historical, names_other_protocol);
        self.has_check.next = self.names_other_protocol.q.val();
        self.faulty.next = false;
        self.covers.next = true;

        comment!("T0 and each TD have a bit for each of TA, TB, TC and TD");
        comment!("to come. A TD that names any protocol but T=0 adds TCK.");
        self.complete.next =
            self.past_t0.q.val() && !self.announced.q.val().any() && !self.historical.q.val().any();
        self.low.next = bit_cast::<4, 8>(self.sink.octet.val());
        if self.sink.step.val() {
            self.past_t0.d.next = true;
            if !self.past_t0.q.val() {
                self.announced.d.next = self.sink.octet.val().get_bits::<4>(4);
                self.historical.d.next = self.low.val();
            } else if self.announced.q.val() == 0b1000 {
                self.announced.d.next = self.sink.octet.val().get_bits::<4>(4);
                self.names_other_protocol.d.next = self.names_other_protocol.q.val() || self.low.val().any();
            } else if self.announced.q.val().any() {
                self.announced.d.next = self.announced.q.val() & (self.announced.q.val() - 1);
            } else {
                self.historical.d.next = self.historical.q.val() - 1;
            }
        }
        if self.sink.rewind.val() {
            self.past_t0.d.next = false;
            self.names_other_protocol.d.next = false;
        }
    }
}
