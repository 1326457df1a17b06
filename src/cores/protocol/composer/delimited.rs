//! Sends a payload that runs from its opener to its closer, then the check.

use super::ComposerPorts;
use crate::cores::parts::{Flat, Register, constant, plugs_into};
use crate::model::protocol::Protocol;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Next {
    Opener,
    Text,
    Check,
}

#[derive(LogicBlock)]
pub(super) struct Delimited {
    ports: Flat<ComposerPorts>,
    at_opener: Signal<Local, Bit>,
    at_check: Signal<Local, Bit>,
    closes: Signal<Local, Bit>,
    octet: Signal<Local, Bits<8>>,
    state: Register<Next>,
    will_chain: Register<Bit>,
    closer: Constant<Bits<8>>,
    closer_chains: Constant<Bit>,
    opener_covered: Constant<Bit>,
    closer_covered: Constant<Bit>,
}

plugs_into!(impl[] Delimited => ComposerPorts);

impl Delimited {
    pub fn new(protocol: &Protocol, chains: Option<u8>) -> Self {
        assemble!(
            Self {
                closer: constant(protocol.closers[0]),
                closer_chains: Constant::new(chains == Some(protocol.closers[0])),
                opener_covered: Constant::new(protocol.opener_covered),
                closer_covered: Constant::new(protocol.closer_covered),
            },
            [ports, at_opener, at_check, closes, octet, state, will_chain]
        )
    }
}

impl Logic for Delimited {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, will_chain);

        comment!("A payload with no opener is dropped. Any later fault is");
        comment!("replaced by a closer, and the check goes out inverted.");
        self.at_opener.next = self.state.q.val() == Next::Opener;
        self.at_check.next = self.state.q.val() == Next::Check;
        if self.at_opener.val() {
            self.refuse.next = !self.character.val().is_opener || self.last.val();
        } else {
            self.refuse.next =
                (self.character.val().is_closer != self.last.val()) || self.character.val().is_filler;
        }
        self.closes.next = !self.at_opener.val() && (self.last.val() || self.refuse.val());
        self.take.next = self.valid.val() && !self.at_check.val();
        self.send.next =
            self.at_check.val() || (self.valid.val() && !(self.at_opener.val() && self.refuse.val()));
        if self.refuse.val() {
            self.octet.next = self.closer.val();
        } else {
            self.octet.next = self.character.val().byte;
        }
        self.glyph.next.byte = self.octet.val();
        self.glyph.next.is_check = self.at_check.val();
        self.glyph.next.last = self.at_check.val();
        self.glyph.next.is_high_digit = false;
        self.glyph.next.is_low_digit = false;
        self.glyph.next.withhold = false;
        if self.at_check.val()
            || (self.at_opener.val() && !self.opener_covered.val())
            || (self.closes.val() && !self.closer_covered.val())
        {
            self.glyph.next.covered = 0.into();
        } else {
            self.glyph.next.covered = self.octet.val();
        }

        if self.enable.val() && self.send.val() {
            self.will_chain.d.next = (self.refuse.val() && self.closer_chains.val())
                || (!self.refuse.val() && self.character.val().chains);
            if self.at_check.val() && !self.will_chain.q.val() {
                self.state.d.next = Next::Opener;
            } else if !self.at_check.val() && self.closes.val() {
                self.state.d.next = Next::Check;
            } else {
                self.state.d.next = Next::Text;
            }
        }

        if self.rst.val() {
            self.state.d.next = Next::Opener;
        }
    }
}
