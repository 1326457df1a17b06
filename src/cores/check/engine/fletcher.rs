//! Fletcher-16, Fletcher-32 and Adler-32: a sum, and a sum of the sums.

use super::modular_sum::ModularSum;
use super::{Engine, Tap};
use crate::cores::parts::{Delay, Flat, Register, constant, plugs_into};
use crate::model::Check;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Fletcher<const BITS: usize> {
    ports: Flat<Tap<BITS>>,
    lane: Signal<Local, Bits<32>>,
    at_high_byte: Register<Bit>,
    word: Register<Bits<32>>,
    word_valid: Register<Bit>,
    word_last: Register<Bit>,
    first: ModularSum,
    second: ModularSum,
    waiting: Delay<Bits<32>>,
    pairs_bytes: Constant<Bit>,
    half_width: Constant<Bits<8>>,
}

plugs_into!(impl[const BITS: usize] Fletcher<BITS> => Tap<BITS>);

impl<const BITS: usize> Fletcher<BITS> {
    pub fn engine(check: Check) -> (Engine<BITS>, usize) {
        let (modulus, seed) = match check {
            Check::Fletcher16 => (255, 0),
            Check::Fletcher32 => (65535, 0),
            _ => (65521, 1),
        };
        let fletcher = assemble!(
            Self {
                first: ModularSum::new(modulus, seed),
                second: ModularSum::new(modulus, 0),
                waiting: Delay::new(ModularSum::LATENCY),
                pairs_bytes: Constant::new(check == Check::Fletcher32),
                half_width: constant(check.width() / 2),
            },
            [ports, lane, at_high_byte, word, word_valid, word_last]
        );
        (Engine::new(fletcher), 1 + 2 * ModularSum::LATENCY)
    }
}

impl<const BITS: usize> Logic for Fletcher<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, first, second, waiting);
        dff_setup!(self, clock, at_high_byte, word, word_valid, word_last);

        comment!("Gather a byte, or a little-endian word padded with zero.");
        self.lane.next = bit_cast::<32, BITS>(self.data.val());
        if self.enable.val() {
            self.word_valid.d.next =
                self.valid.val() && (!self.pairs_bytes.val() || self.at_high_byte.q.val() || self.last.val());
            self.word_last.d.next = self.last.val();
            if self.valid.val() {
                self.at_high_byte.d.next = !self.at_high_byte.q.val() && !self.last.val();
                if self.pairs_bytes.val() && self.at_high_byte.q.val() {
                    self.word.d.next = (self.lane.val() << 8) | (self.word.q.val() & 0xff);
                } else {
                    self.word.d.next = self.lane.val();
                }
            }
        }

        self.first.rst.next = self.rst.val();
        self.first.enable.next = self.enable.val();
        self.first.valid.next = self.word_valid.q.val();
        self.first.last.next = self.word_last.q.val();
        self.first.term.next = self.word.q.val();
        self.second.rst.next = self.rst.val();
        self.second.enable.next = self.enable.val();
        self.second.valid.next = self.first.sum_valid.val();
        self.second.last.next = self.first.sum_last.val();
        self.second.term.next = self.first.sum.val();
        self.waiting.rst.next = self.rst.val();
        self.waiting.enable.next = self.enable.val();
        self.waiting.valid.next = self.first.sum_valid.val() && self.first.sum_last.val();
        self.waiting.payload.next = self.first.sum.val();
        self.check.next =
            bit_cast::<64, 32>((self.second.sum.val() << self.half_width.val()) | self.waiting.late.val());
        self.done.next = self.waiting.late_valid.val();

        if self.rst.val() {
            self.at_high_byte.d.next = false;
            self.word_valid.d.next = false;
        }
    }
}
