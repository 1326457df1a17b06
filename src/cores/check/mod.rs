//! Any check, on a bus of any width.

mod accumulator;
mod append;
pub(super) mod engine;
mod holdback;
mod lanes;
mod packer;
mod verify;

pub use accumulator::Accumulator;
pub use append::Append;
pub use verify::Verify;

pub(crate) use engine::supported_lanes;

use super::parts::constant;
use rust_hdl::prelude::*;

/// Up to eight lanes, and which of them are in use.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Lanes {
    data: Bits<64>,
    keep: Bits<8>,
}

/// A beat of up to eight lanes inside `Append` and `Verify`.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Beat {
    data: Bits<64>,
    keep: Bits<8>,
    last: Bit,
    bad: Bit,
}

/// One lane has no `tkeep` port.
pub(super) fn keep_port_bits(lanes: usize) -> usize {
    if lanes == 1 { 0 } else { lanes }
}

/// The lanes that count as kept whatever `tkeep` says: the only one, or none.
fn implied_keep<const N: usize>(lanes: usize) -> Constant<Bits<N>> {
    constant(lanes == 1)
}
