//! Any CRC, on up to eight lanes.

mod algebra;
mod direct;
mod network;
mod pipelined;
mod sharing;
mod unpad;

use super::{Engine, Needs};
use crate::Optimize;
use crate::cores::parts::constant;
use crate::model::Crc;
use network::Xors;
use rust_hdl::prelude::*;

pub(super) fn engine<const BITS: usize>(crc: Crc, needs: Needs) -> (Engine<BITS>, usize) {
    match needs.optimize {
        Optimize::Speed => pipelined::Pipelined::engine(crc, needs),
        Optimize::Area => (Engine::new(direct::Direct::new(crc, needs)), 1),
    }
}

/// How an engine's register holds the remainder: XOR it with the number, and each row then gives one bit's terms.
/// The proofs check this, and do not trust it.
#[doc(hidden)]
pub fn crc_basis(crc: Crc, lanes: usize, optimize: Optimize) -> (Vec<u64>, u64) {
    match optimize {
        Optimize::Speed => (algebra::Plan::new(crc, lanes).to_remainder.rows(crc.width), 0),
        Optimize::Area => ((0..crc.width).rev().map(|bit| 1 << bit).collect(), direct::inversion(crc)),
    }
}

/// Counts a beat's unused lanes, modulo their number. `keep` is filled from lane 0, so each bit of
/// the count is the XOR of the lanes at which it toggles.
fn padding_counter(lanes: usize) -> Xors {
    let toggles = move |lane: usize, bit: u32| ((lanes - lane) ^ (lanes - lane - 1)) as u64 >> bit & 1;
    Xors::new((0..lanes.ilog2()).map(move |bit| (0..lanes).map(|lane| toggles(lane, bit) << lane).sum()))
}

/// Reverses the lowest `width` bits, or leaves them be.
fn reflector(width: usize, reflects: bool) -> Xors {
    Xors::new((0..width).map(|bit| 1 << if reflects { width - 1 - bit } else { bit }))
}

/// Compares a state with what an intact frame leaves, which depends on its last beat's padding.
#[derive(LogicBlock, Default)]
struct Syndrome {
    state: Signal<In, Bits<64>>,
    padding: Signal<In, Bits<8>>,
    syndrome: Signal<Out, Bits<64>>,
    residue: Signal<Local, Bits<64>>,
    paddings: Vec<Constant<Bits<8>>>,
    residues: Vec<Constant<Bits<64>>>,
}

impl Syndrome {
    fn new(residues: &[u64]) -> Self {
        let paddings = (0..residues.len()).map(constant).collect();
        Self { paddings, residues: residues.iter().copied().map(constant).collect(), ..Self::default() }
    }
}

impl Logic for Syndrome {
    #[hdl_gen]
    fn update(&mut self) {
        self.residue.next = self.residues[0].val();
        for n in 1..self.residues.len() {
            if self.padding.val() == self.paddings[n].val() {
                self.residue.next = self.residues[n].val();
            }
        }
        self.syndrome.next = self.state.val() ^ self.residue.val();
    }
}
