//! Says what a character could mean in a protocol.

use crate::cores::parts::constant;
use crate::model::protocol::{Framing, Protocol};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(super) struct Character {
    pub byte: Bits<8>,
    pub is_opener: Bit,
    pub is_closer: Bit,
    pub is_filler: Bit,
    pub chains: Bit,
    pub is_cr: Bit,
    pub is_lf: Bit,
    pub is_hex: Bit,
    pub nibble: Bits<4>,
}

#[derive(LogicBlock)]
struct OneOf {
    octet: Signal<In, Bits<8>>,
    found: Signal<Out, Bit>,
    so_far: Signal<Local, Bit>,
    members: Vec<Constant<Bits<8>>>,
    has_members: Constant<Bit>,
}

impl OneOf {
    fn new(members: &[u8]) -> Self {
        // Under rust-hdl's own generator, a block that reads no input never runs and stays X.
        let compared = if members.is_empty() { &[0] } else { members };
        assemble!(
            Self {
                members: compared.iter().copied().map(constant).collect(),
                has_members: Constant::new(!members.is_empty())
            },
            [octet, found, so_far]
        )
    }
}

impl Logic for OneOf {
    #[hdl_gen]
    fn update(&mut self) {
        self.so_far.next = false;
        for n in 0..self.members.len() {
            self.so_far.next = self.so_far.val() || (self.octet.val() == self.members[n].val());
        }
        self.found.next = self.so_far.val() && self.has_members.val();
    }
}

#[derive(LogicBlock)]
pub(super) struct Classifier {
    pub octet: Signal<In, Bits<8>>,
    pub character: Signal<Out, Character>,
    so_far: Signal<Local, Character>,
    low: Signal<Local, Bits<4>>,
    opener: OneOf,
    closer: OneOf,
    filler: OneOf,
    chainer: OneOf,
    anything_opens: Constant<Bit>,
}

impl Classifier {
    pub fn new(protocol: &Protocol) -> Self {
        let (filler, chains) = match protocol.framing {
            Framing::Delimited { filler, chains } => (filler, chains),
            _ => (None, None),
        };
        assemble!(
            Self {
                opener: OneOf::new(&protocol.openers),
                closer: OneOf::new(&protocol.closers),
                filler: OneOf::new(filler.as_slice()),
                chainer: OneOf::new(chains.as_slice()),
                anything_opens: Constant::new(protocol.openers.is_empty()),
            },
            [octet, character, so_far, low]
        )
    }
}

impl Logic for Classifier {
    #[hdl_gen]
    fn update(&mut self) {
        self.opener.octet.next = self.octet.val();
        self.closer.octet.next = self.octet.val();
        self.filler.octet.next = self.octet.val();
        self.chainer.octet.next = self.octet.val();
        self.so_far.next.byte = self.octet.val();
        self.so_far.next.is_opener = self.opener.found.val() || self.anything_opens.val();
        self.so_far.next.is_closer = self.closer.found.val();
        self.so_far.next.is_filler = self.filler.found.val();
        self.so_far.next.chains = self.chainer.found.val();
        self.so_far.next.is_cr = self.octet.val() == 0x0d;
        self.so_far.next.is_lf = self.octet.val() == 0x0a;

        comment!("Hex digits of either case, with no slow magnitude compare.");
        self.low.next = bit_cast::<4, 8>(self.octet.val());
        self.so_far.next.is_hex = ((self.octet.val() & 0xf8) == 0x30)
            || ((self.octet.val() & 0xfe) == 0x38)
            || (((self.octet.val() & 0xd8) == 0x40) && (self.low.val() != 0) && (self.low.val() != 7));
        if self.octet.val().get_bit(6) {
            self.so_far.next.nibble = (self.low.val() + 1) | 8;
        } else {
            self.so_far.next.nibble = self.low.val();
        }
        self.character.next = self.so_far.val();
    }
}
