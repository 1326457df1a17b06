//! A running sum modulo a constant.

use crate::cores::parts::{Register, bits_for, constant};
use rust_hdl::prelude::*;

/// Each term is at most the modulus. Its `sum` comes out `LATENCY` enabled clocks later.
#[derive(LogicBlock)]
pub(super) struct ModularSum {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub last: Signal<In, Bit>,
    pub term: Signal<In, Bits<32>>,
    pub sum: Signal<Out, Bits<32>>,
    pub sum_valid: Signal<Out, Bit>,
    pub sum_last: Signal<Out, Bit>,
    addend: Register<Bits<32>>,
    reduced_addend: Register<Bits<32>>,
    addend_valid: Register<Bit>,
    addend_last: Register<Bit>,
    reduced: Signal<Local, Bits<32>>,
    next: Signal<Local, Bits<32>>,
    running: Register<Bits<32>>,
    result: Register<Bits<32>>,
    result_valid: Register<Bit>,
    result_last: Register<Bit>,
    modulus: Constant<Bits<32>>,
    seed: Constant<Bits<32>>,
    sign: Constant<Bits<8>>,
}

impl ModularSum {
    pub const LATENCY: usize = 2;

    pub fn new(modulus: usize, seed: u64) -> Self {
        let width = bits_for(modulus);
        assemble!(
            Self {
                reduced_addend: Register::narrow(width + 1, 0),
                running: Register::narrow(width, seed),
                result: Register::narrow(width, 0),
                modulus: constant(modulus),
                seed: constant(seed),
                sign: constant(width),
            },
            [
                clock, rst, enable, valid, last, term, sum, sum_valid, sum_last, addend, addend_valid,
                addend_last, reduced, next, result_valid, result_last
            ]
        )
    }
}

impl Logic for ModularSum {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, addend, reduced_addend, addend_valid, addend_last);
        dff_setup!(self, clock, running, result, result_valid, result_last);
        self.sum.next = self.result.q.val();
        self.sum_valid.next = self.result_valid.q.val();
        self.sum_last.next = self.result_last.q.val();

        comment!("Add with and without the modulus taken off, side by side.");
        self.reduced.next = self.running.q.val() + self.reduced_addend.q.val();
        if self.reduced.val().get_bit(self.sign.val().index()) {
            self.next.next = self.running.q.val() + self.addend.q.val();
        } else {
            self.next.next = self.reduced.val();
        }
        if self.enable.val() {
            self.result.d.next = self.next.val();
            self.result_valid.d.next = self.addend_valid.q.val();
            self.result_last.d.next = self.addend_last.q.val();
            if self.addend_valid.q.val() {
                if self.addend_last.q.val() {
                    self.running.d.next = self.seed.val();
                } else {
                    self.running.d.next = self.next.val();
                }
            }

            comment!("Prepare: take the modulus off early, outside the loop.");
            self.addend.d.next = self.term.val();
            self.reduced_addend.d.next = self.term.val() - self.modulus.val();
            self.addend_valid.d.next = self.valid.val();
            self.addend_last.d.next = self.last.val();
        }

        if self.rst.val() {
            self.addend_valid.d.next = false;
            self.running.d.next = self.seed.val();
            self.result_valid.d.next = false;
        }
    }
}
