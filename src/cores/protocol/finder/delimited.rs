//! Finds frames that run from an opener to a closer, with one raw check character after.

use super::FinderPorts;
use crate::cores::parts::{Flat, Register, plugs_into};
use crate::model::protocol::Protocol;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Delimited {
    ports: Flat<FinderPorts>,
    in_frame: Signal<Local, Bit>,
    arrives_outside: Signal<Local, Bit>,
    opens: Signal<Local, Bit>,
    takes: Signal<Local, Bit>,
    checks: Signal<Local, Bit>,
    in_text: Register<Bit>,
    at_check: Register<Bit>,
    will_chain: Register<Bit>,
    chained: Register<Bit>,
    damaged: Register<Bit>,
    opener_covered: Constant<Bit>,
    closer_covered: Constant<Bit>,
}

plugs_into!(impl[] Delimited => FinderPorts);

impl Delimited {
    pub fn new(protocol: &Protocol) -> Self {
        assemble!(
            Self {
                opener_covered: Constant::new(protocol.opener_covered),
                closer_covered: Constant::new(protocol.closer_covered),
            },
            [
                ports, in_frame, arrives_outside, opens, takes, checks, in_text, at_check, will_chain,
                chained, damaged
            ]
        )
    }
}

impl Logic for Delimited {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_text, at_check, will_chain, chained, damaged);

        comment!("The check is taken by position, whatever it looks like.");
        self.in_frame.next = self.in_text.q.val() || self.at_check.q.val();
        self.arrives_outside.next =
            self.valid.val() && (self.timeout.val() || !(self.in_frame.val() || self.chained.q.val()));
        self.opens.next = self.arrives_outside.val() && self.character.val().is_opener;
        self.is_stray.next = self.arrives_outside.val() && !self.character.val().is_opener;
        self.takes.next = self.valid.val()
            && !self.timeout.val()
            && (self.in_text.q.val() || self.chained.q.val())
            && !self.character.val().is_filler;
        self.checks.next = self.valid.val() && !self.timeout.val() && self.at_check.q.val();

        self.step.next.close = self.checks.val() || (self.timeout.val() && self.in_frame.val());
        self.step.next.bad = self.timeout.val() || self.damaged.q.val() || self.has_error.val();
        self.step.next.unchecked = false;
        self.step.next.push = self.opens.val() || self.takes.val();
        self.step.next.byte = self.character.val().byte;
        self.step.next.cover = (self.opens.val() && self.opener_covered.val())
            || (self.takes.val() && (self.closer_covered.val() || !self.character.val().is_closer));
        self.step.next.covered = self.character.val().byte;

        if self.enable.val() {
            if self.takes.val() {
                self.in_text.d.next = !self.character.val().is_closer;
                self.at_check.d.next = self.character.val().is_closer;
                self.will_chain.d.next = self.character.val().chains;
                self.chained.d.next = false;
            } else {
                self.in_text.d.next = self.opens.val() || (self.in_text.q.val() && !self.timeout.val());
                self.at_check.d.next = self.at_check.q.val() && !self.timeout.val() && !self.valid.val();
                self.chained.d.next = (self.checks.val() && self.will_chain.q.val())
                    || (self.chained.q.val() && !self.timeout.val());
            }
            self.damaged.d.next = (self.valid.val() && self.has_error.val())
                || (self.damaged.q.val() && self.in_frame.val() && !self.timeout.val());
        }

        if self.rst.val() {
            self.in_text.d.next = false;
            self.at_check.d.next = false;
            self.chained.d.next = false;
        }
    }
}
