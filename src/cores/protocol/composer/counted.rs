//! Sends a payload that says how long it is, if it is as long as it says.

use super::ComposerPorts;
use crate::cores::parts::{Flat, Register, Timer, constant, plugs_into};
use crate::cores::protocol::OpenerShare;
use crate::cores::protocol::cursor::{Cursor, cursor};
use crate::model::protocol::{LONGEST_COUNTED, Layout, Protocol};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Next {
    Opener,
    /// Step the cursor over a byte, to learn whether it should be the last.
    Count,
    Byte,
    Check,
}

#[derive(LogicBlock)]
pub(super) struct Counted {
    ports: Flat<ComposerPorts>,
    cursor: Cursor,
    opener: OpenerShare,
    at_opener: Signal<Local, Bit>,
    at_byte: Signal<Local, Bit>,
    at_check: Signal<Local, Bit>,
    counts: Signal<Local, Bit>,
    octet: Signal<Local, Bits<8>>,
    state: Register<Next>,
    bytes_left: Timer,
    own_opener: Constant<Bits<8>>,
    opener_in_payload: Constant<Bit>,
    opener_covered: Constant<Bit>,
    can_run_on: Constant<Bit>,
    allowance: Constant<Bits<32>>,
}

plugs_into!(impl[] Counted => ComposerPorts);

impl Counted {
    pub fn new(protocol: &Protocol, layout: Layout) -> Self {
        assemble!(
            Self {
                cursor: cursor(layout),
                opener: OpenerShare::new(protocol),
                bytes_left: Timer::new(LONGEST_COUNTED - 2),
                own_opener: constant(protocol.openers.first().copied().unwrap_or(0)),
                opener_in_payload: Constant::new(protocol.opener_in_payload),
                opener_covered: Constant::new(protocol.opener_covered),
                can_run_on: Constant::new(layout == Layout::Atr),
                allowance: constant(LONGEST_COUNTED - 2),
            },
            [ports, at_opener, at_byte, at_check, counts, octet, state]
        )
    }
}

impl Logic for Counted {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, cursor, bytes_left);
        dff_setup!(self, clock, state);

        comment!("The payload's last byte must be where its count runs out.");
        self.at_opener.next = self.state.q.val() == Next::Opener;
        self.at_byte.next = self.state.q.val() == Next::Byte;
        self.at_check.next = self.state.q.val() == Next::Check;
        self.counts.next = self.enable.val() && self.valid.val() && (self.state.q.val() == Next::Count);
        self.cursor.rewind.next = self.at_opener.val();
        self.cursor.step.next = self.counts.val();
        self.cursor.octet.next = self.character.val().byte;
        self.bytes_left.clear.next = self.at_opener.val();
        self.bytes_left.limit.next = self.allowance.val();
        self.bytes_left.step.next = self.counts.val();
        if self.at_opener.val() {
            self.refuse.next =
                self.opener_in_payload.val() && (!self.character.val().is_opener || self.last.val());
        } else {
            self.refuse.next = (self.cursor.complete.val() != self.last.val())
                || self.cursor.overlong.val()
                || (self.can_run_on.val() && self.bytes_left.expired.val());
        }
        self.take.next =
            self.at_byte.val() || (self.at_opener.val() && self.valid.val() && self.opener_in_payload.val());
        self.send.next = self.at_byte.val()
            || self.at_check.val()
            || (self.at_opener.val() && self.valid.val() && !self.refuse.val());

        comment!("A frame of the wrong length, or a marked one that has no");
        comment!("check to invert, could pass by chance. It is withheld.");
        if self.at_opener.val() && !self.opener_in_payload.val() {
            self.octet.next = self.own_opener.val();
        } else {
            self.octet.next = self.character.val().byte;
        }
        self.opener.opener.next = self.octet.val();
        self.glyph.next.byte = self.octet.val();
        self.glyph.next.is_check = self.at_check.val();
        self.glyph.next.is_high_digit = false;
        self.glyph.next.is_low_digit = false;
        self.glyph.next.last = self.at_check.val()
            || (self.at_byte.val()
                && (self.refuse.val() || (self.last.val() && !self.cursor.has_check.val())));
        self.glyph.next.withhold = self.at_byte.val() && (self.refuse.val() || self.marked.val());
        if self.at_byte.val() {
            self.glyph.next.covered = self.octet.val();
        } else if self.at_opener.val() && self.opener_covered.val() {
            self.glyph.next.covered = self.opener.share.val();
        } else {
            self.glyph.next.covered = 0.into();
        }

        if self.counts.val() {
            self.state.d.next = Next::Byte;
        } else if self.enable.val() && self.send.val() {
            if self.glyph.val().last {
                self.state.d.next = Next::Opener;
            } else if self.at_byte.val() && self.last.val() {
                self.state.d.next = Next::Check;
            } else {
                self.state.d.next = Next::Count;
            }
        }

        if self.rst.val() {
            self.state.d.next = Next::Opener;
        }
    }
}
