//! The LRC itself: a running XOR, one LUT a bit.

use super::{Control, Register, Sink, constant};
use crate::Optimize;
use crate::model::{Parity, mask};
use rust_hdl::prelude::*;

/// A beat of up to 32 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Word {
    pub data: Bits<32>,
    pub last: Bit,
}

part! {
    /// XORs a frame's words together. Frames may come back to back.
    pub(crate) struct XorFold {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub sink: Sink<Word>,
        /// The XOR so far: the whole frame's while `done`, one enabled clock after its last word.
        pub total: Signal<Out, Bits<32>>,
        pub done: Signal<Out, Bit>,
        kept: Signal<Local, Bits<32>>,
        added: Signal<Local, Bits<32>>,
        columns: Register<Bits<32>>,
        restart: Register<Bit>,
        ended: Register<Bit>,
        /// That is slower than `restart`, but saves it.
        resets_columns: Constant<Bit>,
        /// The total of no words.
        empty: Constant<Bits<32>>,
    }
}

impl XorFold {
    pub fn new(optimize: Optimize) -> Self {
        assemble!(XorFold {
            restart: Register::starting_at(true),
            resets_columns: Constant::new(optimize == Optimize::Area),
            empty: constant(0),
        })
    }

    /// The same fold for columns of this parity. Its total is then zero if the low `bits` columns all have it.
    pub fn for_columns(self, parity: Parity, bits: usize) -> Self {
        let empty: Constant<Bits<32>> = constant(if parity == Parity::Odd { mask(bits) } else { 0 });
        Self { columns: Register::starting_at(empty.val()), empty, ..self }
    }
}

impl Logic for XorFold {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, columns, restart, ended);
        self.total.next = self.columns.q.val();
        self.done.next = self.ended.q.val();

        comment!("Masking the old and new terms, rather than clearing and");
        comment!("enabling the register, fits each column in one LUT.");
        self.kept.next = self.columns.q.val();
        if (self.resets_columns.val() && self.ended.q.val())
            || (!self.resets_columns.val() && self.restart.q.val())
        {
            self.kept.next = self.empty.val();
        }
        self.added.next = 0.into();
        if self.sink.valid.val() {
            self.added.next = self.sink.beat.val().data;
        }
        if self.control.enable.val() {
            self.columns.d.next = self.kept.val() ^ self.added.val();
            self.restart.d.next = self.sink.valid.val() && self.sink.beat.val().last;
            self.ended.d.next = self.sink.valid.val() && self.sink.beat.val().last;
        }

        if self.control.rst.val() {
            self.restart.d.next = true;
            self.ended.d.next = false;
            if self.resets_columns.val() {
                self.columns.d.next = self.empty.val();
            }
        }
    }
}
