//! Tells none from one from several set bits, and finds the one.

use super::{Register, bits_for, constant};
use rust_hdl::prelude::*;

/// Its outputs describe the `word` of two clocks before.
#[derive(LogicBlock, Default)]
pub(crate) struct BitLocator {
    pub clock: Signal<In, Clock>,
    pub word: Signal<In, Bits<32>>,
    pub any: Signal<Out, Bit>,
    pub several: Signal<Out, Bit>,
    /// Where the bit is, if there is just one.
    pub position: Signal<Out, Bits<8>>,
    /// For each bit of a position, the places in the word where it is 1.
    places: Vec<Constant<Bits<32>>>,
    next_ones: Signal<Local, Bits<8>>,
    next_zeros: Signal<Local, Bits<8>>,
    ones: Register<Bits<8>>,
    zeros: Register<Bits<8>>,
    found: Register<Bit>,
    disagree: Register<Bit>,
    place: Register<Bits<8>>,
}

impl BitLocator {
    pub const LATENCY: usize = 2;

    pub fn new(width: usize) -> Self {
        let places = |bit: usize| {
            (0..width).filter(|place| place >> bit & 1 == 1).map(|place| 1u64 << place).sum::<u64>()
        };
        Self {
            places: (0..bits_for(width - 1)).map(|bit| constant(places(bit))).collect(),
            ..Self::default()
        }
    }
}

impl Logic for BitLocator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ones, zeros, found, disagree, place);
        self.any.next = self.found.q.val();
        self.several.next = self.disagree.q.val();
        self.position.next = self.place.q.val();

        comment!("Vote: each set bit votes for the digits of its position.");
        self.next_ones.next = 0.into();
        self.next_zeros.next = 0.into();
        for digit in 0..self.places.len() {
            self.next_ones.next =
                self.next_ones.val().replace_bit(digit, (self.word.val() & self.places[digit].val()).any());
            self.next_zeros.next =
                self.next_zeros.val().replace_bit(digit, (self.word.val() & !self.places[digit].val()).any());
        }
        self.ones.d.next = self.next_ones.val();
        self.zeros.d.next = self.next_zeros.val();

        comment!("Count: two set bits must disagree on some digit.");
        self.found.d.next = self.ones.q.val().get_bit(0) || self.zeros.q.val().get_bit(0);
        self.disagree.d.next = (self.ones.q.val() & self.zeros.q.val()).any();
        self.place.d.next = self.ones.q.val();
    }
}
