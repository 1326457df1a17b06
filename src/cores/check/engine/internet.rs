//! The Internet checksum.

use super::lane_tree::{LaneTree, Reduce};
use super::{Engine, Tap};
use crate::cores::parts::{Delay, Flat, Register, plugs_into};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Internet<const BITS: usize> {
    ports: Flat<Tap<BITS>>,
    tree: LaneTree<BITS>,
    at_low_byte: Register<Bit>,
    words: Register<Bits<32>>,
    closing: Delay<Bit>,
    folded: Register<Bits<32>>,
    addend: Register<Bits<32>>,
    restart: Register<Bit>,
    total: Register<Bits<32>>,
    result: Register<Bits<32>>,
    ending: Delay<Bit>,
    pairs_beats: Constant<Bit>,
}

plugs_into!(impl[const BITS: usize] Internet<BITS> => Tap<BITS>);

impl<const BITS: usize> Internet<BITS> {
    pub fn engine() -> (Engine<BITS>, usize) {
        let tree = LaneTree::new(Reduce::AddWords);
        let (before_total, from_total) = (3, 2);
        let latency = tree.latency() + before_total + from_total;
        let internet = assemble!(
            Self {
                tree,
                closing: Delay::new(before_total),
                addend: Register::narrow(16, 0),
                restart: Register::starting_at(true),
                total: Register::narrow(17, 0),
                result: Register::narrow(16, 0),
                ending: Delay::new(from_total),
                pairs_beats: Constant::new(BITS == 8),
            },
            [ports, at_low_byte, words, folded]
        );
        (Engine::new(internet), latency)
    }
}

impl<const BITS: usize> Logic for Internet<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, tree, closing, ending);
        dff_setup!(self, clock, at_low_byte, words, folded, addend, restart, total, result);
        self.tree.rst.next = self.rst.val();
        self.tree.enable.next = self.enable.val();
        self.tree.valid.next = self.valid.val();
        self.tree.data.next = self.data.val();
        self.tree.keep.next = self.keep.val();
        self.tree.last.next = self.last.val();
        self.closing.rst.next = self.rst.val();
        self.closing.enable.next = self.enable.val();
        self.closing.valid.next = self.tree.term_valid.val() && self.tree.term_last.val();
        self.closing.payload.next = false;
        self.ending.rst.next = self.rst.val();
        self.ending.enable.next = self.enable.val();
        self.ending.valid.next = self.closing.late_valid.val();
        self.ending.payload.next = false;
        self.check.next = bit_cast::<64, 32>(self.result.q.val());
        self.done.next = self.ending.late_valid.val();

        if self.enable.val() {
            comment!("Place: on one lane, bytes take turns as high and low.");
            if !self.tree.term_valid.val() {
                self.words.d.next = 0.into();
            } else {
                self.at_low_byte.d.next = !self.at_low_byte.q.val() && !self.tree.term_last.val();
                if self.pairs_beats.val() && !self.at_low_byte.q.val() {
                    self.words.d.next = self.tree.term.val() << 8;
                } else {
                    self.words.d.next = self.tree.term.val();
                }
            }

            comment!("Fold the tree's carries around; the first fold can carry too.");
            self.folded.d.next = (self.words.q.val() & 0xffff) + (self.words.q.val() >> 16);
            self.addend.d.next = (self.folded.q.val() & 0xffff) + (self.folded.q.val() >> 16);

            comment!("Add: each carry out goes around on the next clock.");
            self.restart.d.next = self.closing.late_valid.val();
            if self.restart.q.val() {
                self.total.d.next = self.addend.q.val();
            } else {
                self.total.d.next =
                    (self.total.q.val() & 0xffff) + self.addend.q.val() + (self.total.q.val() >> 16);
            }

            comment!("Finish: take in the last carry, and invert.");
            self.result.d.next = !(self.total.q.val() + (self.total.q.val() >> 16));
        }

        if self.rst.val() {
            self.at_low_byte.d.next = false;
            self.words.d.next = 0.into();
            self.folded.d.next = 0.into();
            self.addend.d.next = 0.into();
            self.restart.d.next = true;
        }
    }
}
