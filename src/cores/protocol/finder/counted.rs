//! Finds frames that say how long they are.

use super::FinderPorts;
use crate::cores::parts::{Flat, Register, plugs_into};
use crate::cores::protocol::OpenerShare;
use crate::cores::protocol::cursor::{Cursor, cursor};
use crate::model::protocol::{Layout, Protocol};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Counted {
    ports: Flat<FinderPorts>,
    cursor: Cursor,
    opener: OpenerShare,
    ends_unchecked: Signal<Local, Bit>,
    is_outside: Signal<Local, Bit>,
    opens: Signal<Local, Bit>,
    takes: Signal<Local, Bit>,
    in_frame: Register<Bit>,
    damaged: Register<Bit>,
    opener_in_payload: Constant<Bit>,
    opener_covered: Constant<Bit>,
}

plugs_into!(impl[] Counted => FinderPorts);

impl Counted {
    pub fn new(protocol: &Protocol, layout: Layout) -> Self {
        assemble!(
            Self {
                cursor: cursor(layout),
                opener: OpenerShare::new(protocol),
                opener_in_payload: Constant::new(protocol.opener_in_payload),
                opener_covered: Constant::new(protocol.opener_covered),
            },
            [ports, ends_unchecked, is_outside, opens, takes, in_frame, damaged]
        )
    }
}

impl Logic for Counted {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, cursor);
        dff_setup!(self, clock, in_frame, damaged);

        comment!("A frame with no check closes on the clock after its last byte.");
        self.ends_unchecked.next = self.cursor.complete.val() && !self.cursor.has_check.val();
        self.is_outside.next = !self.in_frame.q.val() || self.timeout.val() || self.ends_unchecked.val();
        self.opens.next = self.valid.val() && self.is_outside.val() && self.character.val().is_opener;
        self.is_stray.next = self.valid.val() && self.is_outside.val() && !self.character.val().is_opener;
        self.takes.next = self.valid.val() && !self.is_outside.val() && !self.cursor.complete.val();
        self.cursor.rewind.next = self.enable.val() && self.is_outside.val();
        self.cursor.step.next = self.enable.val() && self.valid.val();
        self.cursor.octet.next = self.character.val().byte;
        self.opener.opener.next = self.character.val().byte;

        self.step.next.close = self.in_frame.q.val()
            && (self.is_outside.val() || (self.valid.val() && self.cursor.complete.val()));
        self.step.next.bad = self.damaged.q.val()
            || self.cursor.overlong.val()
            || (!self.ends_unchecked.val() && (self.timeout.val() || self.has_error.val()));
        self.step.next.unchecked = !self.cursor.has_check.val();
        self.step.next.push = self.takes.val() || (self.opens.val() && self.opener_in_payload.val());
        self.step.next.byte = self.character.val().byte;
        self.step.next.cover = self.takes.val() || (self.opens.val() && self.opener_covered.val());
        if self.is_outside.val() {
            self.step.next.covered = self.opener.share.val();
        } else {
            self.step.next.covered = self.character.val().byte;
        }

        if self.enable.val() {
            self.in_frame.d.next =
                self.opens.val() || self.takes.val() || (!self.valid.val() && !self.is_outside.val());
            self.damaged.d.next = (self.valid.val() && self.has_error.val())
                || (self.damaged.q.val() && !self.is_outside.val());
        }

        if self.rst.val() {
            self.in_frame.d.next = false;
        }
    }
}
