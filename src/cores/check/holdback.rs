//! Splits a frame into its payload and the check that it carries.

use super::Beat;
use super::lanes::ByteShift;
use crate::cores::parts::{Register, constant};
use rust_hdl::prelude::*;

/// Holds back as many beats as a check can span, since only `last` tells where the payload ended.
///
/// A last beat can release two beats of payload. The second goes out on the next clock, which is
/// always free, because the next frame's first beat is held back too.
#[derive(LogicBlock)]
pub(super) struct Holdback {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    /// `!enable`, for use in logic.
    pub holds: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub beat: Signal<In, Beat>,
    pub payload_valid: Signal<Out, Bit>,
    pub payload: Signal<Out, Beat>,
    /// With `payload.last`: the frame was no longer than its check, so there is no beat to send.
    pub is_runt: Signal<Out, Bit>,
    /// With `payload.last`: the check that the frame carried, in wire order.
    pub carried: Signal<Out, Bits<64>>,
    bytes: Signal<Local, Bits<128>>,
    present: Signal<Local, Bits<32>>,
    before_check: Signal<Local, Bits<32>>,
    held: Register<Bits<128>>,
    held_present: Register<Bits<32>>,
    has_sent: Register<Bit>,
    shift: ByteShift,
    spills: Register<Bit>,
    spill_keep: Register<Bits<8>>,
    spill_check: Register<Bits<64>>,
    spill_bad: Register<Bit>,
    has_spilt: Register<Bit>,
    out_valid: Register<Bit>,
    out: Register<Beat>,
    out_is_runt: Register<Bit>,
    out_check: Register<Bits<64>>,
    is_wide: Constant<Bit>,
    lanes: Constant<Bits<8>>,
    beat_bits: Constant<Bits<8>>,
    held_bytes: Constant<Bits<8>>,
    held_bits: Constant<Bits<8>>,
    check_bytes: Constant<Bits<8>>,
    check_mask: Constant<Bits<64>>,
    slack_bits: Constant<Bits<8>>,
}

impl Holdback {
    pub fn new(lanes: usize, check_bytes: usize) -> Self {
        let held_bytes = check_bytes.next_multiple_of(lanes);
        assemble!(
            Self {
                shift: ByteShift::new(lanes, false),
                is_wide: Constant::new(lanes > 1),
                lanes: constant(lanes),
                beat_bits: constant(8 * lanes),
                held_bytes: constant(held_bytes),
                held_bits: constant(8 * held_bytes),
                check_bytes: constant(check_bytes),
                check_mask: constant(u64::MAX >> (64 - 8 * check_bytes)),
                slack_bits: constant(8 * (held_bytes - check_bytes)),
            },
            [
                clock, rst, enable, holds, valid, beat, payload_valid, payload, is_runt, carried, bytes,
                present, before_check, held, held_present, has_sent, spills, spill_keep, spill_check,
                spill_bad, has_spilt, out_valid, out, out_is_runt, out_check
            ]
        )
    }
}

impl Logic for Holdback {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, held_present, has_sent, spills, spill_keep, spill_check, spill_bad);
        dff_setup!(self, clock, has_spilt, out_valid, out, out_is_runt, out_check);
        self.payload_valid.next = self.out_valid.q.val();
        self.payload.next = self.out.q.val();
        self.is_runt.next = self.out_is_runt.q.val();
        if self.has_spilt.q.val() {
            self.carried.next = self.spill_check.q.val() & self.check_mask.val();
        } else {
            self.carried.next = self.out_check.q.val() & self.check_mask.val();
        }

        comment!("Hold: a window over the held beats and the one coming in.");
        self.bytes.next =
            self.held.q.val() | (bit_cast::<128, 64>(self.beat.val().data) << self.held_bits.val());
        self.present.next =
            self.held_present.q.val() | (bit_cast::<32, 8>(self.beat.val().keep) << self.held_bytes.val());
        self.before_check.next = self.present.val() & (self.present.val() >> self.check_bytes.val());
        self.shift.bytes.next = self.bytes.val() >> self.slack_bits.val();
        self.shift.keep.next = self.beat.val().keep;
        if !self.holds.val() && self.valid.val() {
            self.held.d.next = self.bytes.val() >> self.beat_bits.val();
            self.has_sent.d.next = self.present.val().get_bit(0) && !self.beat.val().last;
            if self.beat.val().last {
                self.held_present.d.next = 0.into();
            } else {
                self.held_present.d.next = self.present.val() >> self.lanes.val();
            }
        }

        comment!("Release the oldest held beat. The frame's end spills into");
        comment!("the next clock if its payload reaches past that beat, or");
        comment!("if there is no such beat.");
        if !self.holds.val() {
            self.out_valid.d.next =
                self.spills.q.val() || (self.valid.val() && self.present.val().get_bit(0));
            self.spills.d.next = self.valid.val()
                && self.beat.val().last
                && (self.before_check.val().get_bit(self.lanes.val().index())
                    || !self.present.val().get_bit(0));
        }
        if self.enable.val() {
            self.spill_keep.d.next = bit_cast::<8, 32>(self.before_check.val() >> self.lanes.val());
            self.out_check.d.next = bit_cast::<64, 128>(self.shift.shifted.val());
            self.spill_check.d.next = self.out_check.q.val();
            self.has_spilt.d.next = self.is_wide.val() && self.spills.q.val();
            self.spill_bad.d.next = self.beat.val().bad;
            self.out.d.next.data = bit_cast::<64, 128>(self.held.q.val());
            self.out.d.next.last = self.spills.q.val()
                || (self.beat.val().last && !self.before_check.val().get_bit(self.lanes.val().index()));
            if !self.is_wide.val() {
                self.out_is_runt.d.next = self.spills.q.val();
            } else if self.spills.q.val() {
                self.out_is_runt.d.next = !self.spill_keep.q.val().get_bit(0);
            } else {
                self.out_is_runt.d.next = !self.before_check.val().get_bit(0) && !self.has_sent.q.val();
            }
            if self.is_wide.val() && self.spills.q.val() {
                self.out.d.next.keep = self.spill_keep.q.val();
                self.out.d.next.bad = self.spill_bad.q.val();
            } else {
                self.out.d.next.keep = bit_cast::<8, 32>(self.before_check.val());
                self.out.d.next.bad = self.beat.val().bad;
            }
        }

        if self.rst.val() {
            self.held_present.d.next = 0.into();
            self.has_sent.d.next = false;
            self.spills.d.next = false;
            self.out_valid.d.next = false;
        }
    }
}
