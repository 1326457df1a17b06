//! Finds lines of text that end in hex pairs and CR LF. The last pair is the check.

use super::FinderPorts;
use crate::cores::parts::{Flat, Register, Timer, constant, plugs_into};
use crate::model::protocol::Protocol;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct HexText {
    ports: Flat<FinderPorts>,
    in_frame: Signal<Local, Bit>,
    opens: Signal<Local, Bit>,
    goes_on: Signal<Local, Bit>,
    ends_text: Signal<Local, Bit>,
    takes_text: Signal<Local, Bit>,
    takes_digit: Signal<Local, Bit>,
    ends_digits: Signal<Local, Bit>,
    ends_pair: Signal<Local, Bit>,
    takes_pair: Signal<Local, Bit>,
    stays: Signal<Local, Bit>,
    in_text: Register<Bit>,
    in_digits: Register<Bit>,
    at_lf: Register<Bit>,
    damaged: Register<Bit>,
    at_low_digit: Register<Bit>,
    high_digit: Register<Bits<8>>,
    pair: Register<Bits<8>>,
    pairs_seen: Register<Bits<32>>,
    opened: Register<Bit>,
    paired: Register<Bit>,
    pairs_left: Timer,
    has_text: Constant<Bit>,
    opener_covered: Constant<Bit>,
    closer_covered: Constant<Bit>,
    enough: Constant<Bits<8>>,
    allowance: Constant<Bits<32>>,
}

plugs_into!(impl[] HexText => FinderPorts);

impl HexText {
    pub fn new(protocol: &Protocol, fewest_pairs: usize, most_pairs: usize) -> Self {
        assemble!(
            Self {
                pairs_seen: Register::narrow(fewest_pairs, 0),
                pairs_left: Timer::new(most_pairs - 1),
                has_text: Constant::new(!protocol.closers.is_empty()),
                opener_covered: Constant::new(protocol.opener_covered),
                closer_covered: Constant::new(protocol.closer_covered),
                enough: constant(fewest_pairs - 1),
                allowance: constant(most_pairs - 1),
            },
            [
                ports, in_frame, opens, goes_on, ends_text, takes_text, takes_digit, ends_digits, ends_pair,
                takes_pair, stays, in_text, in_digits, at_lf, damaged, at_low_digit, high_digit, pair,
                opened, paired
            ]
        )
    }
}

impl Logic for HexText {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pairs_left);
        dff_setup!(self, clock, in_text, in_digits, at_lf, damaged);
        dff_setup!(self, clock, at_low_digit, high_digit, pair, pairs_seen, opened, paired);

        comment!("An opener starts a new frame wherever it comes.");
        self.in_frame.next = self.in_text.q.val() || self.in_digits.q.val() || self.at_lf.q.val();
        self.opens.next = self.valid.val() && self.character.val().is_opener;
        self.goes_on.next = self.valid.val() && !self.character.val().is_opener && !self.timeout.val();
        self.stays.next = !self.valid.val() && !self.timeout.val();
        self.is_stray.next = self.valid.val()
            && !self.character.val().is_opener
            && (self.timeout.val() || !self.in_frame.val());

        comment!("What may come next. Anything else closes the frame.");
        self.ends_text.next = self.goes_on.val() && self.in_text.q.val() && self.character.val().is_closer;
        self.takes_text.next = self.goes_on.val()
            && self.in_text.q.val()
            && !(self.character.val().is_closer || self.character.val().is_cr || self.character.val().is_lf);
        self.takes_digit.next = self.valid.val()
            && !self.timeout.val()
            && self.in_digits.q.val()
            && self.character.val().is_hex
            && !(self.at_low_digit.q.val() && self.pairs_left.expired.val());
        self.ends_digits.next =
            self.valid.val() && !self.timeout.val() && self.in_digits.q.val() && self.character.val().is_cr;
        self.step.next.close = self.in_frame.val()
            && !(self.stays.val()
                || self.ends_text.val()
                || self.takes_text.val()
                || self.takes_digit.val()
                || self.ends_digits.val());
        self.step.next.bad = self.timeout.val()
            || self.damaged.q.val()
            || self.has_error.val()
            || !(self.at_lf.q.val() && self.character.val().is_lf);
        self.step.next.unchecked = false;

        comment!("A pair is payload only once another has followed it.");
        self.ends_pair.next = self.valid.val() && self.at_low_digit.q.val() && self.character.val().is_hex;
        self.takes_pair.next =
            self.takes_digit.val() && self.at_low_digit.q.val() && self.pairs_seen.q.val().get_bit(0);
        self.step.next.push =
            self.takes_pair.val() || self.takes_text.val() || (self.opens.val() && self.has_text.val());
        self.step.next.cover = self.takes_pair.val()
            || self.takes_text.val()
            || (self.opens.val() && self.opener_covered.val())
            || (self.ends_text.val() && self.closer_covered.val());
        if self.has_text.val() && !self.character.val().is_lf {
            self.step.next.byte = self.character.val().byte;
        } else {
            self.step.next.byte = self.pair.q.val();
        }
        if self.has_text.val() || (self.opener_covered.val() && self.character.val().is_opener) {
            self.step.next.covered = self.character.val().byte;
        } else {
            self.step.next.covered = self.pair.q.val();
        }

        if self.enable.val() {
            self.in_text.d.next = (self.opens.val() && self.has_text.val())
                || self.takes_text.val()
                || (self.in_text.q.val() && self.stays.val());
            self.in_digits.d.next = (self.opens.val() && !self.has_text.val())
                || self.ends_text.val()
                || self.takes_digit.val()
                || (self.in_digits.q.val() && self.stays.val());
            self.at_lf.d.next = self.ends_digits.val() || (self.at_lf.q.val() && self.stays.val());
            if self.valid.val() {
                self.damaged.d.next = self.has_error.val()
                    || (self.damaged.q.val() && !self.character.val().is_opener)
                    || (self.character.val().is_cr
                        && (self.at_low_digit.q.val()
                            || !self.pairs_seen.q.val().get_bit(self.enough.val().index())));
                self.at_low_digit.d.next =
                    self.in_digits.q.val() && self.character.val().is_hex && !self.at_low_digit.q.val();
                self.high_digit.d.next = bit_cast::<8, 4>(self.character.val().nibble);
            }
            if self.opens.val() {
                self.pairs_seen.d.next = 0.into();
            } else if self.ends_pair.val() {
                self.pairs_seen.d.next = (self.pairs_seen.q.val() << 1) | 1;
            }
            if self.ends_pair.val() {
                self.pair.d.next =
                    (self.high_digit.q.val() << 4) | bit_cast::<8, 4>(self.character.val().nibble);
            }
        }

        comment!("A pair takes two clocks, so the limit can count a clock late.");
        self.opened.d.next = self.enable.val() && self.opens.val();
        self.paired.d.next = self.enable.val() && self.ends_pair.val();
        self.pairs_left.clear.next = self.opened.q.val();
        self.pairs_left.limit.next = self.allowance.val();
        self.pairs_left.step.next = self.paired.q.val();

        if self.rst.val() {
            self.in_text.d.next = false;
            self.in_digits.d.next = false;
            self.at_lf.d.next = false;
        }
    }
}
