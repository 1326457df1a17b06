//! Masks, moves and reorders the bytes of a bus. None of these has a register.

use crate::cores::parts::constant;
use crate::model::ByteOrder;
use rust_hdl::prelude::*;

part! {
    /// Zeroes the lanes that are not kept.
    pub(super) struct KeptBytes {
        pub data: Signal<In, Bits<64>>,
        pub keep: Signal<In, Bits<8>>,
        pub bytes: Signal<Out, Bits<64>>,
        mask: Signal<Local, Bits<64>>,
        _bits: usize,
    }
}

impl KeptBytes {
    pub fn new(lanes: usize) -> Self {
        assemble!(KeptBytes { _bits: 8 * lanes })
    }
}

impl Logic for KeptBytes {
    #[hdl_gen]
    fn update(&mut self) {
        self.mask.next = 0.into();
        for bit in 0..self._bits {
            self.mask.next = self.mask.val().replace_bit(bit, self.keep.val().get_bit(bit >> 3));
        }
        self.bytes.next = self.data.val() & self.mask.val();
    }
}

part! {
    /// Shifts by as many bytes as a beat keeps.
    pub(super) struct ByteShift {
        pub bytes: Signal<In, Bits<128>>,
        /// From a [`LaneCount`].
        pub count: Signal<In, Bits<16>>,
        pub shifted: Signal<Out, Bits<128>>,
        choice: Signal<Local, Bits<128>>,
        so_far: Signal<Local, Bits<128>>,
        distance: Vec<Constant<Bits<8>>>,
        upwards: Constant<Bit>,
    }
}

impl ByteShift {
    pub fn new(lanes: usize, upwards: bool) -> Self {
        assemble!(ByteShift {
            distance: (0..=lanes).map(|kept| constant(8 * kept)).collect(),
            upwards: Constant::new(upwards)
        })
    }
}

impl Logic for ByteShift {
    #[hdl_gen]
    fn update(&mut self) {
        self.so_far.next = 0.into();
        for kept in 0..self.distance.len() {
            if !self.count.val().get_bit(kept) {
                self.choice.next = 0.into();
            } else if self.upwards.val() {
                self.choice.next = self.bytes.val() << self.distance[kept].val();
            } else {
                self.choice.next = self.bytes.val() >> self.distance[kept].val();
            }
            self.so_far.next = self.so_far.val() | self.choice.val();
        }
        self.shifted.next = self.so_far.val();
    }
}

/// Sets one bit: the one whose number is that of the lanes kept.
#[derive(LogicBlock, Default)]
pub(super) struct LaneCount {
    pub keep: Signal<In, Bits<8>>,
    pub one_hot: Signal<Out, Bits<16>>,
}

impl Logic for LaneCount {
    #[hdl_gen]
    fn update(&mut self) {
        self.one_hot.next =
            ((bit_cast::<16, 8>(self.keep.val()) << 1) | 1) & !bit_cast::<16, 8>(self.keep.val());
    }
}

/// Puts the byte of a check that travels first in the lowest lane.
#[derive(LogicBlock, Default)]
pub(crate) struct WireOrder {
    pub check: Signal<In, Bits<64>>,
    pub bytes: Signal<Out, Bits<64>>,
    so_far: Signal<Local, Bits<64>>,
    from: Vec<Constant<Bits<8>>>,
    to: Vec<Constant<Bits<8>>>,
}

impl WireOrder {
    pub fn new(bytes: usize, order: ByteOrder) -> Self {
        let source = |lane| if order == ByteOrder::Big { bytes - 1 - lane } else { lane };
        Self {
            from: (0..bytes).map(|lane| constant(8 * source(lane))).collect(),
            to: (0..bytes).map(|lane| constant(8 * lane)).collect(),
            ..Self::default()
        }
    }
}

impl Logic for WireOrder {
    #[hdl_gen]
    fn update(&mut self) {
        self.so_far.next = 0.into();
        for lane in 0..self.to.len() {
            self.so_far.next = self.so_far.val()
                | (((self.check.val() >> self.from[lane].val()) & 0xff) << self.to[lane].val());
        }
        self.bytes.next = self.so_far.val();
    }
}
