//! Reduces a beat's kept lanes to one term, in a pipelined tree.

use super::Beats;
use crate::Optimize;
use crate::cores::parts::{Control, Delay, Register, Source, Word, constant};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reduce {
    Xor,
    AddBytes,
    /// Each even lane is a word's high byte.
    AddWords,
}

part! {
    /// A heap: node 1 is the root, node `n` joins `2n` and `2n + 1`, and the leaves are the lanes.
    pub(super) struct LaneTree<const BITS: usize> {
        pub clock: Signal<In, Clock>,
        pub control: Control,
        pub sink: Beats<BITS>,
        pub source: Source<Word>,
        flags: Delay<Bit>,
        node: Vec<Node>,
        /// By node; only the leaves' are used.
        lane: Vec<Constant<Bits<16>>>,
        offset: Vec<Constant<Bits<16>>>,
        weight: Vec<Constant<Bits<8>>>,
    }
}

part! {
    struct Node {
        clock: Signal<In, Clock>,
        enable: Signal<In, Bit>,
        left: Signal<In, Bits<32>>,
        right: Signal<In, Bits<32>>,
        out: Signal<Out, Bits<32>>,
        joined: Signal<Local, Bits<32>>,
        held: Register<Bits<32>>,
        adds: Constant<Bit>,
        is_registered: Constant<Bit>,
    }
}

impl Node {
    fn new(adds: bool, is_registered: bool) -> Self {
        assemble!(Node { adds: Constant::new(adds), is_registered: Constant::new(is_registered) })
    }
}

impl Logic for Node {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        if self.adds.val() {
            self.joined.next = self.left.val() + self.right.val();
        } else {
            self.joined.next = self.left.val() ^ self.right.val();
        }
        if self.enable.val() {
            self.held.d.next = self.joined.val();
        }
        if self.is_registered.val() {
            self.out.next = self.held.q.val();
        } else {
            self.out.next = self.joined.val();
        }
    }
}

impl<const BITS: usize> LaneTree<BITS> {
    pub fn new(reduce: Reduce, optimize: Optimize) -> Self {
        let lanes = BITS / 8;
        let top = lanes.ilog2();
        let is_registered = |height: u32| match (optimize, reduce) {
            // A LUT has four inputs, so it masks and XORs two lanes, or XORs four terms.
            (Optimize::Speed, Reduce::Xor) => height % 2 == 1 || (height == top && top > 0),
            (Optimize::Speed, Reduce::AddBytes) => top > 0,
            (Optimize::Speed, Reduce::AddWords) => height > 0,
            (Optimize::Area, Reduce::Xor) => height == 5,
            (Optimize::Area, Reduce::AddBytes | Reduce::AddWords) => height == 2,
        };
        let node = |index: usize| Node::new(reduce != Reduce::Xor, is_registered(top - index.max(1).ilog2()));
        let latency = (0..=top).filter(|height| is_registered(*height)).count();
        let is_high_byte = |index: usize| reduce == Reduce::AddWords && lanes > 1 && index.is_multiple_of(2);
        assemble!(LaneTree {
            flags: Delay::new(latency),
            node: (0..2 * lanes).map(node).collect(),
            lane: (0..2 * lanes).map(|index| constant(index % lanes)).collect(),
            offset: (0..2 * lanes).map(|index| constant(index % lanes * 8)).collect(),
            weight: (0..2 * lanes).map(|index| constant(if is_high_byte(index) { 8 } else { 0 })).collect(),
        })
    }

    pub fn latency(&self) -> usize {
        self.flags.latency()
    }
}

impl<const BITS: usize> Logic for LaneTree<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, flags);
        Control::link(&mut self.control, &mut self.flags.control);
        self.flags.sink.valid.next = self.sink.valid.val();
        self.flags.sink.beat.next = self.sink.last.val();
        self.source.valid.next = self.flags.source.valid.val();
        self.source.beat.next.last = self.flags.source.beat.val();
        self.source.beat.next.data = self.node[1].out.val();

        for n in 0..(BITS / 4) {
            self.node[n].clock.next = self.clock.val();
            self.node[n].enable.next = self.control.enable.val();
        }
        for n in 0..(BITS / 8) {
            self.node[n].left.next = self.node[2 * n + 1].out.val();
            self.node[n].right.next = self.node[2 * n].out.val();
        }
        self.node[0].right.next = 0.into();

        comment!("The leaves: a lane that is not kept counts as zero.");
        for n in (BITS / 8)..(BITS / 4) {
            self.node[n].right.next = 0.into();
            if self.sink.keep.val().get_bit(self.lane[n].val().index()) {
                self.node[n].left.next = (self.sink.data.val().get_bits::<32>(self.offset[n].val().index())
                    & 0xff)
                    << self.weight[n].val();
            } else {
                self.node[n].left.next = 0.into();
            }
        }
    }
}
