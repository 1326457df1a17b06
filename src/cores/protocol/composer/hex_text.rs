//! Sends a payload as text or as hex pairs, then the check in hex, then CR LF.

use super::ComposerPorts;
use crate::cores::parts::{Flat, Register, Timer, constant, plugs_into};
use crate::cores::protocol::sealer::Glyph;
use crate::model::protocol::Protocol;
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Next {
    Opener,
    Body,
    LowDigit,
    Closer,
    CheckHigh,
    CheckLow,
    Cr,
    Lf,
}

#[derive(LogicBlock)]
pub(super) struct HexText {
    ports: Flat<ComposerPorts>,
    sends: Signal<Local, Bit>,
    takes: Signal<Local, Bit>,
    refuses: Signal<Local, Bit>,
    covers: Signal<Local, Bit>,
    order: Signal<Local, Glyph>,
    following: Signal<Local, Next>,
    state: Register<Next>,
    bytes_sent: Register<Bits<32>>,
    bytes_left: Timer,
    has_text: Constant<Bit>,
    opener: Constant<Bits<8>>,
    closer: Constant<Bits<8>>,
    opener_covered: Constant<Bit>,
    closer_covered: Constant<Bit>,
    enough: Constant<Bits<8>>,
    allowance: Constant<Bits<32>>,
}

plugs_into!(impl[] HexText => ComposerPorts);

impl HexText {
    /// One of the pairs is the check.
    pub fn new(protocol: &Protocol, fewest_pairs: usize, most_pairs: usize) -> Self {
        assemble!(
            Self {
                bytes_sent: Register::narrow(fewest_pairs, 0),
                bytes_left: Timer::new(most_pairs.saturating_sub(2)),
                has_text: Constant::new(!protocol.closers.is_empty()),
                opener: constant(protocol.openers[0]),
                closer: constant(protocol.closers.first().copied().unwrap_or(0)),
                opener_covered: Constant::new(protocol.opener_covered),
                closer_covered: Constant::new(protocol.closer_covered),
                enough: constant(fewest_pairs.saturating_sub(2)),
                allowance: constant(most_pairs.saturating_sub(2)),
            },
            [ports, sends, takes, refuses, covers, order, following, state]
        )
    }
}

impl Logic for HexText {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bytes_left);
        dff_setup!(self, clock, state, bytes_sent);

        comment!("A fault cuts the payload short, and the check is inverted.");
        self.sends.next = true;
        self.takes.next = false;
        self.refuses.next = false;
        self.covers.next = false;
        self.order.next.byte = self.character.val().byte;
        self.order.next.is_check = self.state.q.val() == Next::CheckHigh;
        self.order.next.is_high_digit = self.state.q.val() == Next::CheckHigh;
        self.order.next.is_low_digit =
            (self.state.q.val() == Next::CheckLow) || (self.state.q.val() == Next::LowDigit);
        self.order.next.last = self.state.q.val() == Next::Lf;
        self.order.next.withhold = false;
        self.order.next.covered = 0.into();
        self.following.next = self.state.q.val();
        match self.state.q.val() {
            Next::Opener => {
                self.takes.next = self.valid.val() && self.has_text.val();
                self.refuses.next = self.has_text.val() && !self.character.val().is_opener;
                self.sends.next = self.valid.val() && !self.refuses.val();
                self.covers.next = self.opener_covered.val();
                if !self.has_text.val() {
                    self.order.next.byte = self.opener.val();
                }
                if self.sends.val() && self.has_text.val() && self.last.val() {
                    self.following.next = Next::Closer;
                } else if self.sends.val() {
                    self.following.next = Next::Body;
                }
            }
            Next::Body => {
                if self.has_text.val() {
                    self.refuses.next = self.character.val().is_opener
                        || self.character.val().is_closer
                        || self.character.val().is_cr
                        || self.character.val().is_lf;
                    self.takes.next = self.valid.val();
                    if self.valid.val() && (self.last.val() || self.refuses.val()) {
                        self.following.next = Next::Closer;
                    }
                } else {
                    self.refuses.next = self.bytes_left.expired.val();
                    self.takes.next = self.valid.val() && self.refuses.val();
                    self.order.next.is_high_digit = true;
                    if self.takes.val() {
                        self.following.next = Next::CheckHigh;
                    } else if self.valid.val() {
                        self.following.next = Next::LowDigit;
                    }
                }
                self.sends.next = self.valid.val() && !self.refuses.val();
                self.covers.next = true;
            }
            Next::LowDigit => {
                self.takes.next = true;
                self.refuses.next =
                    self.last.val() && !self.bytes_sent.q.val().get_bit(self.enough.val().index());
                if self.last.val() {
                    self.following.next = Next::CheckHigh;
                } else {
                    self.following.next = Next::Body;
                }
            }
            Next::Closer => {
                self.order.next.byte = self.closer.val();
                self.covers.next = self.closer_covered.val();
                self.following.next = Next::CheckHigh;
            }
            Next::CheckHigh => self.following.next = Next::CheckLow,
            Next::CheckLow => self.following.next = Next::Cr,
            Next::Cr => {
                self.order.next.byte = 0x0d.into();
                self.following.next = Next::Lf;
            }
            Next::Lf => {
                self.order.next.byte = 0x0a.into();
                self.following.next = Next::Opener;
            }
        }
        if self.covers.val() {
            self.order.next.covered = self.order.val().byte;
        }
        self.send.next = self.sends.val();
        self.take.next = self.takes.val();
        self.refuse.next = self.refuses.val();
        self.glyph.next = self.order.val();
        if self.enable.val() {
            self.state.d.next = self.following.val();
        }

        comment!("Count the payload's bytes against both of its limits.");
        self.bytes_left.clear.next = self.state.q.val() == Next::Opener;
        self.bytes_left.limit.next = self.allowance.val();
        self.bytes_left.step.next = self.enable.val() && (self.state.q.val() == Next::LowDigit);
        if self.state.q.val() == Next::Opener {
            self.bytes_sent.d.next = 1.into();
        } else if self.enable.val() && (self.state.q.val() == Next::LowDigit) {
            self.bytes_sent.d.next = (self.bytes_sent.q.val() << 1) | 1;
        }

        if self.rst.val() {
            self.state.d.next = Next::Opener;
        }
    }
}
