//! XOR networks: a matrix over GF(2) in logic, with and without a pipeline.

use super::algebra::Map;
use crate::cores::parts::{Register, constant};
use rust_hdl::prelude::*;

/// Each output bit is the XOR of some input bits.
#[derive(LogicBlock, Default)]
pub(super) struct Xors {
    pub operand: Signal<In, Bits<64>>,
    pub sums: Signal<Out, Bits<64>>,
    so_far: Signal<Local, Bits<64>>,
    rows: Vec<Constant<Bits<64>>>,
}

impl Xors {
    pub fn new(rows: impl IntoIterator<Item = u64>) -> Self {
        Self { rows: rows.into_iter().map(constant).collect(), ..Self::default() }
    }
}

impl Logic for Xors {
    #[hdl_gen]
    fn update(&mut self) {
        self.so_far.next = 0.into();
        for row in 0..self.rows.len() {
            self.so_far.next =
                self.so_far.val().replace_bit(row, (self.operand.val() & self.rows[row].val()).xor());
        }
        self.sums.next = self.so_far.val();
    }
}

/// A LUT's inputs. Each stage of a [`Network`] XORs no more terms than this.
const FAN_IN: usize = 4;

/// A pipelined [`Xors`], one LUT a stage. The identity takes no clocks.
#[derive(LogicBlock)]
pub(super) struct Network {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub operand: Signal<In, Bits<64>>,
    pub product: Signal<Out, Bits<64>>,
    nibble: Vec<Xors>,
    of_nibble: Vec<Register<Bits<64>>>,
    of_word: Vec<Register<Bits<64>>>,
    joined: Signal<Local, Bits<64>>,
    total: Register<Bits<64>>,
    stages: Constant<Bits<8>>,
}

impl Network {
    pub fn new(map: &Map, outputs: usize) -> Self {
        let words = if map.is_identity() { 0 } else { map.inputs().div_ceil(FAN_IN * FAN_IN) };
        let rows = map.rows(outputs);
        let nibble = |n: usize| Xors::new(rows.iter().map(|row| row & (0xf << (n * FAN_IN))));
        assemble!(
            Self {
                nibble: (0..words * FAN_IN).map(nibble).collect(),
                of_nibble: (0..words * FAN_IN).map(|_| Register::default()).collect(),
                of_word: (0..words).map(|_| Register::default()).collect(),
                stages: constant([0, 2, 3][words.min(2)]),
            },
            [clock, enable, operand, product, joined, total]
        )
    }

    pub fn latency(&self) -> usize {
        self.stages.val().index()
    }
}

impl Logic for Network {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, total);
        comment!("XOR each input nibble's share of the product.");
        for n in 0..self.nibble.len() {
            self.nibble[n].operand.next = self.operand.val();
            self.of_nibble[n].clock.next = self.clock.val();
            if self.enable.val() {
                self.of_nibble[n].d.next = self.nibble[n].sums.val();
            } else {
                self.of_nibble[n].d.next = self.of_nibble[n].q.val();
            }
        }

        comment!("Join the shares, four at a time.");
        self.joined.next = 0.into();
        for n in 0..self.of_word.len() {
            self.of_word[n].clock.next = self.clock.val();
            if self.enable.val() {
                self.of_word[n].d.next = self.of_nibble[4 * n].q.val()
                    ^ self.of_nibble[4 * n + 1].q.val()
                    ^ self.of_nibble[4 * n + 2].q.val()
                    ^ self.of_nibble[4 * n + 3].q.val();
            } else {
                self.of_word[n].d.next = self.of_word[n].q.val();
            }
            self.joined.next = self.joined.val() ^ self.of_word[n].q.val();
        }
        if self.enable.val() {
            self.total.d.next = self.joined.val();
        }
        if self.stages.val() == 0 {
            self.product.next = self.operand.val();
        } else if self.stages.val() == 2 {
            self.product.next = self.joined.val();
        } else {
            self.product.next = self.total.q.val();
        }
    }
}
