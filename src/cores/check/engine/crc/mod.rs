//! Any CRC, on up to eight lanes.
//!
//! Only the state's feedback must close in one clock, and a change of basis makes that shallow.
//! The data's share is pipelined before the loop. A partial last beat is padded with zeros, and
//! the padding is taken back after the loop.

mod algebra;
mod network;
mod unpad;

use super::{Engine, Tap};
use crate::cores::check::lanes::KeptBytes;
use crate::cores::parts::{Delay, Flat, Register, constant, plugs_into};
use crate::model;
use algebra::Plan;
use network::{Network, Xors};
use rust_hdl::prelude::*;
use unpad::{Padded, Unpad};

#[derive(LogicBlock)]
pub(super) struct Crc<const BITS: usize> {
    ports: Flat<Tap<BITS>>,
    kept: KeptBytes,
    lanes_left: Xors,
    padded: Delay<Bits<64>>,
    intake: Network,
    closing: Delay<Bits<8>>,
    moves: Delay<Bit>,
    is_under_way: Register<Bit>,
    recalled: Signal<Local, Bits<64>>,
    feedback: Xors,
    state: Register<Bits<64>>,
    ending: Delay<Padded>,
    to_remainder: Network,
    result_valid: Signal<Local, Bit>,
    result: Signal<Local, Padded>,
    unpad: Vec<Unpad>,
    reflect: Xors,
    is_wide: Constant<Bit>,
    init: Constant<Bits<64>>,
    stepped_seed: Constant<Bits<64>>,
    xorout: Constant<Bits<64>>,
}

plugs_into!(impl[const BITS: usize] Crc<BITS> => Tap<BITS>);

/// For each bit of the count of unused lanes, the lanes whose `keep` bit toggles it.
fn padding_rows(lanes: usize) -> impl Iterator<Item = u64> {
    let toggles = move |lane: usize, bit: u32| ((lanes - lane) ^ (lanes - lane - 1)) as u64 >> bit & 1;
    (0..lanes.ilog2()).map(move |bit| (0..lanes).map(|lane| toggles(lane, bit) << lane).sum())
}

impl<const BITS: usize> Crc<BITS> {
    pub fn engine(crc: model::Crc) -> (Engine<BITS>, usize) {
        let (lanes, width) = (BITS / 8, crc.width);
        let plan = Plan::new(crc, lanes);
        let (intake, to_remainder) =
            (Network::new(&plan.intake, width), Network::new(&plan.to_remainder, width));
        let unpad: Vec<Unpad> = plan.unpad.iter().map(Unpad::new).collect();
        let masking = usize::from(lanes > 1);
        let (before_loop, from_loop) = (masking + intake.latency(), 1 + to_remainder.latency());
        let latency = before_loop + from_loop + unpad.iter().map(Unpad::latency).sum::<usize>();
        let engine = assemble!(
            Self {
                kept: KeptBytes::new(lanes),
                lanes_left: Xors::new(padding_rows(lanes)),
                padded: Delay::new(masking),
                intake,
                closing: Delay::new(before_loop),
                moves: Delay::new(before_loop),
                feedback: Xors::new(plan.feedback.rows(width)),
                ending: Delay::new(from_loop),
                to_remainder,
                unpad,
                reflect: Xors::new((0..width).map(|bit| 1 << if crc.refout { width - 1 - bit } else { bit })),
                is_wide: Constant::new(lanes > 1),
                init: constant(crc.init),
                stepped_seed: constant(plan.feedback.apply(plan.seed)),
                xorout: constant(crc.xorout),
            },
            [ports, is_under_way, recalled, state, result_valid, result]
        );
        (Engine::new(engine), latency)
    }
}

impl<const BITS: usize> Logic for Crc<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, padded, intake, closing, moves, ending, to_remainder);
        dff_setup!(self, clock, is_under_way, state);

        comment!("Pad: unused lanes become zero bytes, and are counted.");
        self.kept.data.next = bit_cast::<64, BITS>(self.data.val());
        self.kept.keep.next = bit_cast::<8, 64>(self.keep.val());
        self.lanes_left.operand.next = self.keep.val();
        self.padded.rst.next = false;
        self.padded.enable.next = self.enable.val();
        self.padded.valid.next = false;
        self.padded.payload.next = self.kept.bytes.val();
        self.intake.enable.next = self.enable.val();
        self.intake.operand.next = self.padded.late.val();
        self.closing.rst.next = self.rst.val();
        self.closing.enable.next = self.enable.val();
        self.closing.valid.next = self.valid.val() && self.last.val();
        self.closing.payload.next = bit_cast::<8, 64>(self.lanes_left.sums.val());
        self.moves.rst.next = self.rst.val();
        self.moves.enable.next = self.enable.val();
        self.moves.valid.next = self.valid.val() && self.keep.val().get_bit(0);
        self.moves.payload.next = false;

        comment!("The loop: a beat of division on every clock. A first beat");
        comment!("masks the feedback, so the state needs no clearing.");
        self.feedback.operand.next = self.state.q.val();
        if self.is_under_way.q.val() {
            self.recalled.next = self.feedback.sums.val();
        } else {
            self.recalled.next = self.stepped_seed.val();
        }
        if self.enable.val() {
            self.is_under_way.d.next =
                (self.is_under_way.q.val() || self.moves.late_valid.val()) && !self.closing.late_valid.val();
            if self.moves.late_valid.val() {
                self.state.d.next = self.recalled.val() ^ self.intake.product.val();
            }
        }

        comment!("Finish: back to the usual basis, unpad, reflect, invert.");
        self.to_remainder.enable.next = self.enable.val();
        self.to_remainder.operand.next = self.state.q.val();
        self.ending.rst.next = self.rst.val();
        self.ending.enable.next = self.enable.val();
        self.ending.valid.next = self.closing.late_valid.val();
        self.ending.payload.next.remainder = 0.into();
        self.ending.payload.next.padding = self.closing.late.val();
        self.ending.payload.next.is_empty =
            self.is_wide.val() && !self.is_under_way.q.val() && !self.moves.late_valid.val();
        self.result_valid.next = self.ending.late_valid.val();
        self.result.next = self.ending.late.val();
        self.result.next.remainder = self.to_remainder.product.val();
        for n in 0..self.unpad.len() {
            self.unpad[n].clock.next = self.clock.val();
            self.unpad[n].rst.next = self.rst.val();
            self.unpad[n].enable.next = self.enable.val();
            self.unpad[n].valid.next = self.result_valid.val();
            self.unpad[n].padded.next = self.result.val();
            self.result_valid.next = self.unpad[n].result_valid.val();
            self.result.next = self.unpad[n].result.val();
        }
        if self.result.val().is_empty {
            self.reflect.operand.next = self.init.val();
        } else {
            self.reflect.operand.next = self.result.val().remainder;
        }
        self.check.next = self.reflect.sums.val() ^ self.xorout.val();
        self.done.next = self.result_valid.val();

        if self.rst.val() {
            self.is_under_way.d.next = false;
        }
    }
}
