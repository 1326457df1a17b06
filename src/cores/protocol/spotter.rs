//! Says whether a character is one of a few.

use crate::cores::parts::{Hint, Register, constant};
use crate::model::protocol::layout::Parities;
use rust_hdl::prelude::*;

part! {
    pub(super) struct OneOf {
        pub octet: Signal<In, Bits<8>>,
        pub found: Signal<Out, Bit>,
        is_member: Signal<Local, Bit>,
        members: Vec<Constant<Bits<8>>>,
        has_members: Constant<Bit>,
        hint: Constant<Hint>,
    }
}

impl OneOf {
    pub fn new(members: &[u8]) -> Self {
        // Under rust-hdl's own generator, a block that reads no input never runs and stays X.
        let compared = if members.is_empty() { &[0] } else { members };
        assemble!(OneOf {
            members: compared.iter().copied().map(constant).collect(),
            has_members: Constant::new(!members.is_empty()),
            hint: Constant::new(Hint::Characters),
        })
    }
}

impl Logic for OneOf {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_member.next = false;
        for n in 0..self.members.len() {
            self.is_member.next = self.is_member.val() || (self.octet.val() == self.members[n].val());
        }
        self.found.next = self.is_member.val() && self.has_members.val();
    }
}

part! {
    /// Says whether a byte's own parity bits are wrong.
    pub(super) struct ParityChecker {
        pub octet: Signal<In, Bits<8>>,
        pub fails: Signal<Out, Bit>,
        is_wrong: Signal<Local, Bit>,
        masks: Vec<Constant<Bits<8>>>,
        are_odd: Vec<Constant<Bit>>,
    }
}

impl ParityChecker {
    pub fn new(parities: &Parities) -> Self {
        // As in `OneOf`, it must read its input even if it has nothing to check.
        let masks = parities.masks().chain(parities.is_empty().then_some((0, false)));
        let (masks, are_odd) = masks.map(|(mask, is_odd)| (constant(mask), Constant::new(is_odd))).unzip();
        assemble!(ParityChecker { masks, are_odd })
    }
}

impl Logic for ParityChecker {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_wrong.next = false;
        for n in 0..self.masks.len() {
            self.is_wrong.next = self.is_wrong.val()
                || ((self.octet.val() & self.masks[n].val()).xor() ^ self.are_odd[n].val());
        }
        self.fails.next = self.is_wrong.val();
    }
}

/// A receiver's next character, a clock before its turn. Comparing it then keeps the comparisons out of the framing logic.
#[derive(LogicInterface, Default)]
pub(crate) struct Preview {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub octet: Signal<In, Bits<8>>,
}

part! {
    pub(crate) struct Spotter {
        pub preview: Preview,
        /// The character whose turn it is, is one of the few.
        pub found: Signal<Out, Bit>,
        coming: OneOf,
        has_come: Register<Bit>,
    }
}

impl Spotter {
    pub fn new(members: &[u8]) -> Self {
        assemble!(Spotter { coming: OneOf::new(members) })
    }
}

impl Logic for Spotter {
    #[hdl_gen]
    fn update(&mut self) {
        self.has_come.clock.next = self.preview.clock.val();
        self.coming.octet.next = self.preview.octet.val();
        self.found.next = self.has_come.q.val();
        if self.preview.enable.val() {
            self.has_come.d.next = self.coming.found.val();
        } else {
            self.has_come.d.next = self.has_come.q.val();
        }
    }
}

part! {
    /// Says whether the latest bytes are a given few, in their order.
    pub(super) struct Trail {
        pub clock: Signal<In, Clock>,
        /// Forgets the bytes before this clock's.
        pub clear: Signal<In, Bit>,
        pub step: Signal<In, Bit>,
        pub octet: Signal<In, Bits<8>>,
        /// Speaks of the bytes before this clock's, whatever `clear` says.
        pub is_whole: Signal<Out, Bit>,
        fits: Signal<Local, Bits<8>>,
        so_far: Signal<Local, Bits<8>>,
        /// Bit `n`: the latest `n + 1` bytes are the first of the few.
        matched: Register<Bits<8>>,
        bytes: Vec<Constant<Bits<8>>>,
        length: Constant<Bits<8>>,
    }
}

impl Trail {
    pub fn new(bytes: &[u8]) -> Self {
        assemble!(Trail {
            matched: Register::narrow(bytes.len(), 0),
            bytes: bytes.iter().copied().map(constant).collect(),
            length: constant(bytes.len()),
        })
    }
}

impl Logic for Trail {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, matched);
        self.is_whole.next = ((((self.matched.q.val() << 1) | 1) >> self.length.val()) & 1).any();
        self.fits.next = 0.into();
        for n in 0..self.bytes.len() {
            self.fits.next = self.fits.val().replace_bit(n, self.octet.val() == self.bytes[n].val());
        }
        self.so_far.next = self.matched.q.val();
        if self.clear.val() {
            self.so_far.next = 0.into();
        }
        if self.step.val() {
            self.matched.d.next = ((self.so_far.val() << 1) | 1) & self.fits.val();
        } else {
            self.matched.d.next = self.so_far.val();
        }
    }
}
