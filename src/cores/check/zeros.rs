//! One's-complement arithmetic has two zeros, all zeros and all ones. These blocks allow for that when
//! a check is compared or spoiled. For any other check they are an XOR and a constant.

use crate::cores::parts::constant;
use crate::model::{Check, mask};
use rust_hdl::prelude::*;

/// A mask for each word of `check` that has two zeros.
fn words(check: Check) -> Vec<Constant<Bits<64>>> {
    let word_bits = check.ones_complement_bits().into_iter();
    word_bits
        .flat_map(|bits| (0..check.width() / bits).map(move |word| constant(mask(bits) << (word * bits))))
        .collect()
}

part! {
    /// Zero exactly if a frame passes.
    pub(crate) struct Difference {
        pub computed: Signal<In, Bits<64>>,
        pub carried: Signal<In, Bits<64>>,
        pub syndrome: Signal<Out, Bits<64>>,
        differing: Signal<Local, Bits<64>>,
        words: Vec<Constant<Bits<64>>>,
    }
}

impl Difference {
    pub fn new(check: Check) -> Self {
        assemble!(Difference { words: words(check) })
    }
}

impl Logic for Difference {
    #[hdl_gen]
    fn update(&mut self) {
        self.differing.next = self.computed.val() ^ self.carried.val();
        for n in 0..self.words.len() {
            comment!("Where the sum is zero, all ones is as good.");
            if !(self.computed.val() & self.words[n].val()).any()
                && (self.carried.val() | !self.words[n].val()).all()
            {
                self.differing.next = self.differing.val() & !self.words[n].val();
            }
        }
        self.syndrome.next = self.differing.val();
    }
}

part! {
    /// The bits to invert in a check so that no receiver takes it.
    pub(crate) struct Spoiler {
        pub check: Signal<In, Bits<64>>,
        pub inversion: Signal<Out, Bits<64>>,
        is_zero: Signal<Local, Bit>,
        words: Vec<Constant<Bits<64>>>,
        has_two_zeros: Constant<Bit>,
        every_bit: Constant<Bits<64>>,
    }
}

impl Spoiler {
    pub fn new(check: Check) -> Self {
        let has_two_zeros = Constant::new(check.ones_complement_bits().is_some());
        assemble!(Spoiler {
            words: words(check),
            has_two_zeros,
            every_bit: constant(mask(8 * check.bytes()))
        })
    }
}

impl Logic for Spoiler {
    #[hdl_gen]
    fn update(&mut self) {
        comment!("The inverse of zero is zero, so one bit of it is left alone.");
        // The last term makes rust-hdl's own generator run this block, which must read an input.
        self.is_zero.next = self.has_two_zeros.val() || (self.has_two_zeros.val() && self.check.val().any());
        for n in 0..self.words.len() {
            self.is_zero.next = self.is_zero.val()
                && (!(self.check.val() & self.words[n].val()).any()
                    || (self.check.val() | !self.words[n].val()).all());
        }
        self.inversion.next = self.every_bit.val().replace_bit(0, !self.is_zero.val());
    }
}
