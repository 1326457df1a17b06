//! Packs a check straight after a frame's last byte.

use super::Beat;
use super::lanes::{ByteShift, KeptBytes};
use crate::cores::parts::{Delay, Register, constant};
use rust_hdl::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Sealed {
    data: Bits<64>,
    keep: Bits<8>,
    last: Bit,
    trailer: Bits<128>,
}

/// After a last beat, the input must leave a gap for each further beat that the check takes.
#[derive(LogicBlock)]
pub(super) struct Packer {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub beat: Signal<In, Beat>,
    /// With a last beat, the check in wire order.
    pub check: Signal<In, Bits<64>>,
    pub packed_valid: Signal<Out, Bit>,
    pub packed_beat: Signal<Out, Beat>,
    sealed: Delay<Sealed>,
    kept: KeptBytes,
    shift: ByteShift,
    placed: Delay<Sealed>,
    lanes_kept: Signal<Local, Bits<16>>,
    window: Register<Bits<128>>,
    filled: Register<Bits<16>>,
    closing: Register<Bit>,
    implied_keep: Constant<Bits<8>>,
    check_mask: Constant<Bits<64>>,
    /// The window's top lanes, which are unused after a shift, and so need no clearing.
    top_lanes: Constant<Bits<128>>,
    check_keep: Constant<Bits<16>>,
    check_bytes: Constant<Bits<8>>,
    lanes: Constant<Bits<8>>,
    beat_bits: Constant<Bits<8>>,
}

impl Packer {
    /// One lane has nothing to align, and skips the two stages that do it.
    pub fn latency(lanes: usize) -> usize {
        if lanes == 1 { 1 } else { 3 }
    }

    pub fn new(lanes: usize, check_bytes: usize) -> Self {
        assemble!(
            Self {
                sealed: Delay::new(usize::from(lanes > 1)),
                kept: KeptBytes::new(lanes),
                shift: ByteShift::new(lanes, true),
                placed: Delay::new(usize::from(lanes > 1)),
                implied_keep: super::implied_keep(lanes),
                check_mask: constant(u64::MAX >> (64 - 8 * check_bytes)),
                top_lanes: Constant::new((u128::MAX << (8 * check_bytes)).to_bits()),
                check_keep: constant((1 << check_bytes) - 1),
                check_bytes: constant(check_bytes),
                lanes: constant(lanes),
                beat_bits: constant(8 * lanes),
            },
            [
                clock, rst, enable, valid, beat, check, packed_valid, packed_beat, lanes_kept, window,
                filled, closing
            ]
        )
    }
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, sealed, placed);
        dff_setup!(self, clock, window, filled, closing);

        comment!("Seal: a frame that is marked bad gets its check inverted.");
        self.sealed.rst.next = self.rst.val();
        self.sealed.enable.next = self.enable.val();
        self.sealed.valid.next = self.valid.val();
        self.sealed.payload.next.data = self.beat.val().data;
        self.sealed.payload.next.keep = self.beat.val().keep | self.implied_keep.val();
        self.sealed.payload.next.last = self.beat.val().last;
        if self.beat.val().bad {
            self.sealed.payload.next.trailer = bit_cast::<128, 64>(self.check.val() ^ self.check_mask.val());
        } else {
            self.sealed.payload.next.trailer = bit_cast::<128, 64>(self.check.val());
        }

        comment!("Place: move the check up past the bytes that are kept.");
        self.kept.data.next = self.sealed.late.val().data;
        self.kept.keep.next = self.sealed.late.val().keep;
        self.shift.bytes.next = self.sealed.late.val().trailer;
        self.shift.keep.next = self.sealed.late.val().keep;
        self.placed.rst.next = self.rst.val();
        self.placed.enable.next = self.enable.val();
        self.placed.valid.next = self.sealed.late_valid.val();
        self.placed.payload.next = self.sealed.late.val();
        self.placed.payload.next.data = self.kept.bytes.val();
        self.placed.payload.next.trailer = self.shift.shifted.val();

        comment!("Send: the window's lowest lanes are the beat. In a gap");
        comment!("it moves down, and so sends the rest of the check.");
        self.lanes_kept.next = bit_cast::<16, 8>(self.placed.late.val().keep);
        if self.enable.val() {
            if self.placed.late_valid.val() {
                self.window.d.next =
                    self.placed.late.val().trailer | bit_cast::<128, 64>(self.placed.late.val().data);
                self.closing.d.next = self.placed.late.val().last;
                if self.placed.late.val().last {
                    self.filled.d.next =
                        (self.lanes_kept.val() << self.check_bytes.val()) | self.check_keep.val();
                } else {
                    self.filled.d.next = self.lanes_kept.val();
                }
            } else {
                self.window.d.next = (self.window.q.val() >> self.beat_bits.val())
                    | (self.placed.late.val().trailer & self.top_lanes.val());
                self.filled.d.next = self.filled.q.val() >> self.lanes.val();
            }
        }
        self.packed_valid.next = self.filled.q.val().get_bit(0);
        self.packed_beat.next.data = bit_cast::<64, 128>(self.window.q.val());
        self.packed_beat.next.keep = bit_cast::<8, 16>(self.filled.q.val());
        self.packed_beat.next.last =
            self.closing.q.val() && !self.filled.q.val().get_bit(self.lanes.val().index());
        self.packed_beat.next.bad = false;

        if self.rst.val() {
            self.filled.d.next = 0.into();
        }
    }
}
