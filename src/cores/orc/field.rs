//! Arithmetic modulo the code's polynomial.

use crate::Optimize;
use crate::cores::parts::{Register, constant};
use crate::model::orc::{POLYNOMIAL, POWERS};
use rust_hdl::prelude::*;

/// Moves bits between the order of the tracks and the order of the powers that they carry.
#[derive(LogicBlock, Default)]
pub(super) struct Shuffle {
    pub bits: Signal<In, Bits<8>>,
    pub shuffled: Signal<Out, Bits<8>>,
    so_far: Signal<Local, Bits<8>>,
    from: Vec<Constant<Bits<8>>>,
    to: Vec<Constant<Bits<8>>>,
}

impl Shuffle {
    pub fn to_powers() -> Self {
        Self { from: (0..8).map(constant).collect(), to: POWERS.map(constant).into(), ..Self::default() }
    }

    pub fn to_tracks() -> Self {
        Self { from: POWERS.map(constant).into(), to: (0..8).map(constant).collect(), ..Self::default() }
    }
}

impl Logic for Shuffle {
    #[hdl_gen]
    fn update(&mut self) {
        self.so_far.next = 0.into();
        for n in 0..8 {
            self.so_far.next = self
                .so_far
                .val()
                .replace_bit(self.to[n].val().index(), self.bits.val().get_bit(self.from[n].val().index()));
        }
        self.shuffled.next = self.so_far.val();
    }
}

part! {
    /// Multiplies by x.
    struct TimesX {
        value: Signal<In, Bits<8>>,
        product: Signal<Out, Bits<8>>,
        so_far: Signal<Local, Bits<8>>,
        polynomial: Constant<Bits<8>>,
    }
}

impl Default for TimesX {
    fn default() -> Self {
        assemble!(TimesX { polynomial: constant(POLYNOMIAL) })
    }
}

impl Logic for TimesX {
    #[hdl_gen]
    fn update(&mut self) {
        self.so_far.next = self.value.val() << 1;
        for bit in 0..8 {
            self.so_far.next = self.so_far.val().replace_bit(
                bit,
                self.so_far.val().get_bit(bit)
                    ^ (self.value.val().get_bit(7) && self.polynomial.val().get_bit(bit)),
            );
        }
        self.product.next = self.so_far.val();
    }
}

part! {
    /// The remainder of a group's rows so far: each row is added to x times the remainder before.
    pub(super) struct Remainder {
        pub clock: Signal<In, Clock>,
        pub step: Signal<In, Bit>,
        pub is_first: Signal<In, Bit>,
        pub row: Signal<In, Bits<8>>,
        pub value: Signal<Out, Bits<8>>,
        term: Shuffle,
        shifted: TimesX,
        total: Register<Bits<8>>,
    }
}

impl Default for Remainder {
    fn default() -> Self {
        assemble!(Remainder { term: Shuffle::to_powers() })
    }
}

impl Logic for Remainder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, total);
        self.value.next = self.total.q.val();
        self.term.bits.next = self.row.val();
        self.shifted.value.next = self.total.q.val();
        if self.step.val() {
            if self.is_first.val() {
                self.total.d.next = self.term.shuffled.val();
            } else {
                self.total.d.next = self.term.shuffled.val() ^ self.shifted.product.val();
            }
        }
    }
}

part! {
    /// `value * factor + addend`, a clock after `factor` and `addend`. For speed, `value` must come a
    /// clock before them.
    pub(super) struct Multiplier {
        pub clock: Signal<In, Clock>,
        pub value: Signal<In, Bits<8>>,
        /// `value` times each power of x, in step with `factor`.
        pub multiples: [Signal<Out, Bits<8>>; 8],
        pub factor: Signal<In, Bits<8>>,
        pub addend: Signal<In, Bits<8>>,
        pub product: Signal<Out, Bits<8>>,
        power: [TimesX; 7],
        spread: [Signal<Local, Bits<8>>; 8],
        multiple: [Register<Bits<8>>; 8],
        term: [Signal<Local, Bits<8>>; 8],
        two_terms: [Signal<Local, Bits<8>>; 4],
        total: Register<Bits<8>>,
        is_pipelined: Constant<Bit>,
    }
}

impl Multiplier {
    pub fn new(optimize: Optimize) -> Self {
        assemble!(Multiplier { is_pipelined: Constant::new(optimize == Optimize::Speed) })
    }
}

impl Logic for Multiplier {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, total);
        self.product.next = self.total.q.val();

        comment!("Spread: the value times each power of x.");
        self.spread[0].next = self.value.val();
        for n in 0..7 {
            self.power[n].value.next = self.spread[n].val();
            self.spread[n + 1].next = self.power[n].product.val();
        }
        for n in 0..8 {
            self.multiple[n].clock.next = self.clock.val();
            self.multiple[n].d.next = self.spread[n].val();
        }

        comment!("Sum the multiples that the factor picks.");
        for n in 0..8 {
            if self.is_pipelined.val() {
                self.multiples[n].next = self.multiple[n].q.val();
            } else {
                self.multiples[n].next = self.spread[n].val();
            }
            if self.factor.val().get_bit(n) {
                self.term[n].next = self.multiples[n].val();
            } else {
                self.term[n].next = 0.into();
            }
        }
        for n in 0..4 {
            self.two_terms[n].next = self.term[2 * n].val() ^ self.term[2 * n + 1].val();
        }
        self.total.d.next = self.addend.val()
            ^ ((self.two_terms[0].val() ^ self.two_terms[1].val())
                ^ (self.two_terms[2].val() ^ self.two_terms[3].val()));
    }
}

/// The inverse of the sum of two tracks' weights. The parity track weighs nothing.
pub(super) fn pair_inverse(one: usize, other: usize) -> u8 {
    let weight = |track: usize| POWERS.get(track).map_or(0u16, |power| 1 << power);
    let sum = weight(one) ^ weight(other);
    let is_inverse = |candidate: &u8| {
        let product =
            (0..8).filter(|bit| candidate >> bit & 1 == 1).fold(0, |total, bit| total ^ (sum << bit));
        let modulus = 0x100 | u16::from(POLYNOMIAL);
        (0..8).rev().fold(product, |rest: u16, bit| rest.min(rest ^ (modulus << bit))) == 1
    };
    (1..=255).find(is_inverse).expect("the polynomial is irreducible")
}
