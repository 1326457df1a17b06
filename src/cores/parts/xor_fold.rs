//! The LRC itself: a running XOR, one LUT a bit.

use super::Register;
use rust_hdl::prelude::*;

/// XORs a frame's words together. Frames may come back to back.
#[derive(LogicBlock)]
pub(crate) struct XorFold {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub last: Signal<In, Bit>,
    pub word: Signal<In, Bits<32>>,
    /// The XOR so far: the whole frame's while `done`, one enabled clock after its last word.
    pub total: Signal<Out, Bits<32>>,
    pub done: Signal<Out, Bit>,
    kept: Signal<Local, Bits<32>>,
    added: Signal<Local, Bits<32>>,
    columns: Register<Bits<32>>,
    restart: Register<Bit>,
    ended: Register<Bit>,
}

impl Default for XorFold {
    fn default() -> Self {
        assemble!(
            Self { restart: Register::starting_at(true) },
            [clock, rst, enable, valid, last, word, total, done, kept, added, columns, ended]
        )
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
        if self.restart.q.val() {
            self.kept.next = 0.into();
        }
        self.added.next = 0.into();
        if self.valid.val() {
            self.added.next = self.word.val();
        }
        if self.enable.val() {
            self.columns.d.next = self.kept.val() ^ self.added.val();
            self.restart.d.next = self.valid.val() && self.last.val();
            self.ended.d.next = self.valid.val() && self.last.val();
        }

        if self.rst.val() {
            self.restart.d.next = true;
            self.ended.d.next = false;
        }
    }
}
