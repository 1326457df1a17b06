//! Says what a character could mean in a protocol.

use crate::cores::parts::{Hint, constant};
use crate::model::protocol::{Coding, Rules};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Character {
    pub byte: Bits<8>,
    pub is_opener: Bit,
    pub is_closer: Bit,
    /// It cannot be text.
    pub is_special: Bit,
    pub is_filler: Bit,
    pub is_escape: Bit,
    /// It is the closer after which the next frame needs no opener.
    pub chains: Bit,
    /// A bit for each place in the sync that it could take.
    pub in_sync: Bits<4>,
    /// The same for the terminator.
    pub in_terminator: Bits<4>,
    pub is_hex: Bit,
    pub nibble: Bits<4>,
}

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
    pub(super) struct Classifier {
        pub octet: Signal<In, Bits<8>>,
        pub character: Signal<Out, Character>,
        classes: Signal<Local, Character>,
        places: Signal<Local, Bits<4>>,
        low: Signal<Local, Bits<4>>,
        opener: OneOf,
        closer: OneOf,
        special: OneOf,
        filler: OneOf,
        escape: OneOf,
        chainer: OneOf,
        sync: Vec<OneOf>,
        terminator: Vec<OneOf>,
        anything_opens: Constant<Bit>,
        has_only_closers: Constant<Bit>,
    }
}

impl Classifier {
    pub fn new(rules: &Rules) -> Self {
        // In a text with escapes, any byte can be data.
        let specials = if rules.coding == Coding::Raw { rules.specials() } else { vec![] };
        let each = |characters: &[u8]| characters.chunks(1).map(OneOf::new).collect();
        assemble!(Classifier {
            opener: OneOf::new(&rules.openers),
            closer: OneOf::new(&rules.closers),
            special: OneOf::new(&specials),
            filler: OneOf::new(&rules.fillers),
            escape: OneOf::new(rules.coding.escapes().then_some(rules.escape).as_slice()),
            chainer: OneOf::new(rules.chains().as_slice()),
            sync: each(rules.lead_in()),
            terminator: each(rules.expected_terminator()),
            anything_opens: Constant::new(rules.openers.is_empty()),
            has_only_closers: Constant::new(specials == rules.closers),
        })
    }
}

impl Logic for Classifier {
    #[hdl_gen]
    fn update(&mut self) {
        self.opener.octet.next = self.octet.val();
        self.closer.octet.next = self.octet.val();
        self.special.octet.next = self.octet.val();
        self.filler.octet.next = self.octet.val();
        self.escape.octet.next = self.octet.val();
        self.chainer.octet.next = self.octet.val();
        self.classes.next.byte = self.octet.val();
        self.classes.next.is_opener = self.opener.found.val() || self.anything_opens.val();
        self.classes.next.is_closer = self.closer.found.val();
        if self.has_only_closers.val() {
            self.classes.next.is_special = self.closer.found.val();
        } else {
            self.classes.next.is_special = self.special.found.val();
        }
        self.classes.next.is_filler = self.filler.found.val();
        self.classes.next.is_escape = self.escape.found.val();
        self.classes.next.chains = self.chainer.found.val();
        self.places.next = 0.into();
        for n in 0..self.sync.len() {
            self.sync[n].octet.next = self.octet.val();
            self.places.next = self.places.val().replace_bit(n, self.sync[n].found.val());
        }
        self.classes.next.in_sync = self.places.val();
        self.places.next = 0.into();
        for n in 0..self.terminator.len() {
            self.terminator[n].octet.next = self.octet.val();
            self.places.next = self.places.val().replace_bit(n, self.terminator[n].found.val());
        }
        self.classes.next.in_terminator = self.places.val();

        comment!("Hex digits of either case. A comparison or a sum would take");
        comment!("a carry chain, so ranges are masks, and 9 is added by XORs.");
        self.low.next = bit_cast::<4, 8>(self.octet.val());
        self.classes.next.is_hex = ((self.octet.val() & 0xf8) == 0x30)
            || ((self.octet.val() & 0xfe) == 0x38)
            || (((self.octet.val() & 0xd8) == 0x40)
                && ((self.low.val() & 7) != 0)
                && ((self.low.val() & 7) != 7));
        if self.octet.val().get_bit(6) {
            self.classes.next.nibble =
                (self.low.val() ^ (((self.low.val() << 1) | 1) & ((self.low.val() << 2) | 3))) | 8;
        } else {
            self.classes.next.nibble = self.low.val();
        }
        self.character.next = self.classes.val();
    }
}
