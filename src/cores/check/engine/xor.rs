//! The XOR LRC and its inverse.

use super::lane_tree::{LaneTree, Reduce};
use super::{Engine, Tap};
use crate::cores::parts::{Flat, XorFold, constant, plugs_into};
use crate::model::Check;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Xor<const BITS: usize> {
    ports: Flat<Tap<BITS>>,
    tree: LaneTree<BITS>,
    fold: XorFold,
    inversion: Constant<Bits<32>>,
}

plugs_into!(impl[const BITS: usize] Xor<BITS> => Tap<BITS>);

impl<const BITS: usize> Xor<BITS> {
    pub fn engine(check: Check) -> (Engine<BITS>, usize) {
        let tree = LaneTree::new(Reduce::Xor);
        let latency = tree.latency() + 1;
        let inversion = constant(if check == Check::XorOdd { 0xff } else { 0 });
        (Engine::new(assemble!(Self { tree, inversion }, [ports, fold])), latency)
    }
}

impl<const BITS: usize> Logic for Xor<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, tree, fold);
        self.tree.rst.next = self.rst.val();
        self.tree.enable.next = self.enable.val();
        self.tree.valid.next = self.valid.val();
        self.tree.data.next = self.data.val();
        self.tree.keep.next = self.keep.val();
        self.tree.last.next = self.last.val();

        self.fold.rst.next = self.rst.val();
        self.fold.enable.next = self.enable.val();
        self.fold.valid.next = self.tree.term_valid.val();
        self.fold.last.next = self.tree.term_last.val();
        self.fold.word.next = self.tree.term.val();
        self.check.next = bit_cast::<64, 32>(self.fold.total.val() ^ self.inversion.val());
        self.done.next = self.fold.done.val();
    }
}
