//! Looks for the characters that must come before an opener, and gives out those that lead nowhere.

use crate::cores::parts::{Register, Source, constant};
use crate::cores::protocol::spotter::{OneOf, Preview, Spotter};
use rust_hdl::prelude::*;

/// A character as the UART gave it.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Character {
    pub octet: Bits<8>,
    pub has_error: Bit,
}

part! {
    /// With nothing before the opener, it is a wire.
    pub(super) struct SyncHunter {
        pub preview: Preview,
        pub rst: Signal<In, Bit>,
        pub timeout: Signal<In, Bit>,
        /// A character has come outside any frame.
        pub valid: Signal<In, Bit>,
        pub character: Signal<In, Character>,
        pub is_opener: Signal<In, Bit>,
        /// An opener would start a frame now.
        pub is_armed: Signal<Out, Bit>,
        /// One does, and a character that had to come before it had an error.
        pub opens_damaged: Signal<Out, Bit>,
        pub stray: Source<Character>,
        /// A character has turned out to start no frame: a stray, or a byte of a preamble.
        pub passes: Signal<Out, Bit>,
        clock: Signal<Local, Clock>,
        sync: Vec<Spotter>,
        preamble: OneOf,
        fits: Signal<Local, Bits<8>>,
        so_far: Signal<Local, Bits<8>>,
        /// The matches that are long enough to take in one of the waiting characters.
        reaching: Signal<Local, Bits<8>>,
        opens: Signal<Local, Bit>,
        moves: Vec<Signal<Local, Bit>>,
        passed_valid: Signal<Local, Bit>,
        passed: Signal<Local, Character>,
        has_error: Signal<Local, Bit>,
        /// Bit `n`: the latest `n + 1` characters are the first of the sync. Several can hold at once.
        matched: Register<Bits<8>>,
        /// Those characters, the latest first.
        waiting_valid: Vec<Register<Bit>>,
        waiting: Vec<Register<Character>>,
        length: Constant<Bits<8>>,
    }
}

impl SyncHunter {
    pub fn new(lead_in: &[u8], preamble: &[u8]) -> Self {
        let length = lead_in.len();
        assemble!(SyncHunter {
            sync: lead_in.chunks(1).map(Spotter::new).collect(),
            preamble: OneOf::new(preamble),
            matched: Register::narrow(length, 0),
            waiting_valid: (0..length).map(|_| Register::default()).collect(),
            waiting: (0..length).map(|_| Register::default()).collect(),
            moves: (0..length).map(|_| Signal::default()).collect(),
            length: constant(length),
        })
    }
}

impl Logic for SyncHunter {
    #[hdl_gen]
    fn update(&mut self) {
        self.clock.next = self.preview.clock.val();
        dff_setup!(self, clock, matched);
        self.fits.next = 0.into();
        for n in 0..self.sync.len() {
            Preview::link(&mut self.preview, &mut self.sync[n].preview);
            self.fits.next = self.fits.val().replace_bit(n, self.sync[n].found.val());
        }

        comment!("Match every start of the sync at once, so none is missed.");
        self.so_far.next = self.matched.q.val();
        if self.timeout.val() {
            self.so_far.next = 0.into();
        }
        self.is_armed.next = ((((self.so_far.val() << 1) | 1) >> self.length.val()) & 1).any();
        self.opens.next = self.valid.val() && self.is_armed.val() && self.is_opener.val();
        if self.rst.val() || (self.preview.enable.val() && self.opens.val()) {
            self.matched.d.next = 0.into();
        } else if self.preview.enable.val() {
            if self.valid.val() {
                self.matched.d.next = ((self.so_far.val() << 1) | 1) & self.fits.val();
            } else {
                self.matched.d.next = self.so_far.val();
            }
        }

        comment!("A character is a stray only once it can be part of no sync.");
        self.passed_valid.next = self.valid.val();
        self.passed.next = self.character.val();
        self.has_error.next = false;
        self.reaching.next = self.so_far.val();
        for n in 0..self.waiting.len() {
            self.moves[n].next = self.valid.val() || !self.reaching.val().any();
            self.reaching.next = self.reaching.val() >> 1;
            self.waiting_valid[n].clock.next = self.clock.val();
            self.waiting[n].clock.next = self.clock.val();
            if self.rst.val() || (self.preview.enable.val() && self.opens.val()) {
                self.waiting_valid[n].d.next = false;
            } else if self.preview.enable.val() && self.moves[n].val() {
                self.waiting_valid[n].d.next = self.passed_valid.val();
            } else {
                self.waiting_valid[n].d.next = self.waiting_valid[n].q.val();
            }
            if self.preview.enable.val() && self.moves[n].val() {
                self.waiting[n].d.next = self.passed.val();
            } else {
                self.waiting[n].d.next = self.waiting[n].q.val();
            }
            self.passed_valid.next = self.waiting_valid[n].q.val() && self.moves[n].val();
            self.passed.next = self.waiting[n].q.val();
            self.has_error.next = self.has_error.val() || self.passed.val().has_error;
        }
        self.opens_damaged.next = self.opens.val() && self.has_error.val();
        self.preamble.octet.next = self.passed.val().octet;
        self.passes.next = self.passed_valid.val() && !self.opens.val();
        self.stray.valid.next = self.passes.val() && !self.preamble.found.val();
        self.stray.beat.next = self.passed.val();
    }
}
