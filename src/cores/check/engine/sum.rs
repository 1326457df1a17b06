//! The byte sum, plain or negated.

use super::lane_tree::{LaneTree, Reduce};
use super::{Engine, Tap};
use crate::cores::parts::{Delay, Flat, Register, constant, plugs_into};
use crate::model::Check;
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
pub(super) struct Sum<const BITS: usize> {
    ports: Flat<Tap<BITS>>,
    tree: LaneTree<BITS>,
    addend: Register<Bits<8>>,
    ending: Delay<Bit>,
    closes: Register<Bit>,
    restart: Register<Bit>,
    total: Register<Bits<8>>,
    result: Register<Bits<8>>,
    negates: Constant<Bit>,
    kept: Constant<Bits<8>>,
}

plugs_into!(impl[const BITS: usize] Sum<BITS> => Tap<BITS>);

impl<const BITS: usize> Sum<BITS> {
    const STAGES: usize = 3;

    pub fn engine(check: Check) -> (Engine<BITS>, usize) {
        let tree = LaneTree::new(Reduce::AddBytes);
        let latency = tree.latency() + Self::STAGES;
        let sum = assemble!(
            Self {
                tree,
                ending: Delay::new(Self::STAGES - 1),
                restart: Register::starting_at(true),
                negates: Constant::new(check == Check::Sum),
                kept: constant(if check == Check::SumMod128 { 0x7f } else { 0xff }),
            },
            [ports, addend, closes, total, result]
        );
        (Engine::new(sum), latency)
    }
}

impl<const BITS: usize> Logic for Sum<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, tree, ending);
        dff_setup!(self, clock, addend, closes, restart, total, result);
        self.tree.rst.next = self.rst.val();
        self.tree.enable.next = self.enable.val();
        self.tree.valid.next = self.valid.val();
        self.tree.data.next = self.data.val();
        self.tree.keep.next = self.keep.val();
        self.tree.last.next = self.last.val();
        self.ending.rst.next = self.rst.val();
        self.ending.enable.next = self.enable.val();
        self.ending.valid.next = self.closes.q.val();
        self.ending.payload.next = false;
        self.check.next = bit_cast::<64, 8>(self.result.q.val() & self.kept.val());
        self.done.next = self.ending.late_valid.val();

        if self.enable.val() {
            comment!("Mask: an idle clock adds zero.");
            self.closes.d.next = self.tree.term_valid.val() && self.tree.term_last.val();
            if self.tree.term_valid.val() {
                self.addend.d.next = bit_cast::<8, 32>(self.tree.term.val());
            } else {
                self.addend.d.next = 0.into();
            }

            comment!("Add: nothing stands between a register and the carry chain.");
            self.restart.d.next = self.closes.q.val();
            if self.restart.q.val() {
                self.total.d.next = self.addend.q.val();
            } else {
                self.total.d.next = self.total.q.val() + self.addend.q.val();
            }

            comment!("Finish. To negate, invert after the adder, where it is free.");
            if self.negates.val() {
                self.result.d.next = !(self.total.q.val() + 0xff);
            } else {
                self.result.d.next = self.total.q.val();
            }
        }

        if self.rst.val() {
            self.addend.d.next = 0.into();
            self.closes.d.next = false;
            self.restart.d.next = true;
        }
    }
}
