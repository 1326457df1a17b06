//! A running sum modulo a constant.

use crate::Optimize;
use crate::cores::parts::{Control, Delay, Register, Sink, Source, Word, bits_for, constant};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Addends {
    plain: Bits<32>,
    /// With the modulus taken off.
    reduced: Bits<32>,
    last: Bit,
}

part! {
    /// Gives the sum so far after each term, which is at most the modulus.
    pub(super) struct ModularSum {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub sink: Sink<Word>,
        pub source: Source<Word>,
        addends: Delay<Addends>,
        reduced: Signal<Local, Bits<32>>,
        next: Signal<Local, Bits<32>>,
        running: Register<Bits<32>>,
        result: Delay<Word>,
        wraps_unaided: Constant<Bit>,
        modulus: Constant<Bits<32>>,
        mask: Constant<Bits<32>>,
        seed: Constant<Bits<32>>,
        sign: Constant<Bits<8>>,
    }
}

impl ModularSum {
    pub fn new(modulus: u64, seed: u64, optimize: Optimize) -> Self {
        let width = bits_for(modulus as usize - 1);
        assemble!(ModularSum {
            // Two carry chains in a row close at 100 MHz only if they are short.
            addends: Delay::new(optimize.choose(1, usize::from(width > 8))),
            running: Register::narrow(width, seed),
            result: Delay::new(1),
            wraps_unaided: Constant::new(modulus.is_power_of_two()),
            modulus: constant(modulus),
            mask: constant((1 << width) - 1),
            seed: constant(seed),
            sign: constant(width),
        })
    }

    pub fn latency(&self) -> usize {
        self.addends.latency() + self.result.latency()
    }
}

impl Logic for ModularSum {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, addends, result);
        dff_setup!(self, clock, running);
        Control::link(&mut self.control, &mut self.addends.control);
        Control::link(&mut self.control, &mut self.result.control);

        comment!("Adding and then reducing would be slow, so the modulus is");
        comment!("taken off the term first, outside the loop.");
        self.addends.sink.valid.next = self.sink.valid.val();
        self.addends.sink.beat.next.plain = self.sink.beat.val().data;
        self.addends.sink.beat.next.reduced = self.sink.beat.val().data - self.modulus.val();
        self.addends.sink.beat.next.last = self.sink.beat.val().last;

        comment!("Add with and without the modulus taken off, side by side.");
        self.reduced.next = self.running.q.val() + self.addends.source.beat.val().reduced;
        if self.wraps_unaided.val() || self.reduced.val().get_bit(self.sign.val().index()) {
            self.next.next = (self.running.q.val() + self.addends.source.beat.val().plain) & self.mask.val();
        } else {
            self.next.next = self.reduced.val() & self.mask.val();
        }
        if self.control.enable.val() && self.addends.source.valid.val() {
            if self.addends.source.beat.val().last {
                self.running.d.next = self.seed.val();
            } else {
                self.running.d.next = self.next.val();
            }
        }
        self.result.sink.valid.next = self.addends.source.valid.val();
        self.result.sink.beat.next.data = self.next.val();
        self.result.sink.beat.next.last = self.addends.source.beat.val().last;
        Source::<Word>::link(&mut self.source, &mut self.result.source);

        if self.control.rst.val() {
            self.running.d.next = self.seed.val();
        }
    }
}
