//! Any check, on a bus of any width.

mod accumulator;
mod append;
pub(super) mod engine;
mod holdback;
pub(super) mod lanes;
mod packer;
mod serial_packer;
mod verify;
pub(super) mod zeros;

pub use accumulator::Accumulator;
pub use append::Append;
pub use verify::Verify;

pub(crate) use engine::supported_lanes;

use super::parts::constant;
use crate::model::{Check, mask};
use crate::{Error, Optimize};
use engine::{Duty, Needs};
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

/// How a core with lanes is built.
#[derive(Clone, Copy)]
pub(crate) struct Bus {
    pub optimize: Optimize,
    pub lanes: usize,
    /// A last beat may be partial. One lane never has `tkeep`.
    pub has_keep: bool,
}

impl Bus {
    pub fn new(optimize: Optimize, lanes: usize, has_keep: bool) -> Self {
        Self { optimize, lanes, has_keep: has_keep && lanes > 1 }
    }

    /// The width of the `tkeep` port.
    pub fn keep_bits(self) -> usize {
        if self.has_keep { self.lanes } else { 0 }
    }

    /// The lanes that count as kept whatever `tkeep` says: all, or none.
    fn implied_keep<const N: usize>(self) -> Constant<Bits<N>> {
        constant(if self.has_keep { 0 } else { mask(self.lanes) })
    }

    fn needs(self, duty: Duty) -> Needs {
        Needs {
            duty,
            optimize: self.optimize,
            has_keep: self.has_keep,
            leaves_gaps: duty == Duty::Check,
            is_padded: false,
        }
    }

    /// Refuses a check that would leave a partial beat where there can be none.
    fn carries(self, check: Check) -> Result<(), Error> {
        if self.has_keep || check.bytes().is_multiple_of(self.lanes) {
            return Ok(());
        }
        Err(Error::new(format!(
            "{check} does not fill whole beats of {} lanes, so the bus needs its tkeep; leave out --tkeep no",
            self.lanes
        )))
    }
}
