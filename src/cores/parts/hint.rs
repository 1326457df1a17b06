//! What a block tells the printer.

use crate::Optimize;
use rust_hdl::prelude::*;

/// A block that holds one as a `Constant` is printed differently. No hint changes what it does.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub(crate) enum Hint {
    Nothing,
    /// Registers in and under this block hold by a plain `if`, and equal ones are merged.
    Small,
    /// Synthesis must keep this block's wires, since it would undo their sharing.
    KeepWires,
    /// This block's eight-bit constants are ASCII characters.
    Characters,
    /// This block's registers take in a signal that has no clock, so tools must keep them as they are.
    Synchroniser,
}

impl Hint {
    pub fn for_profile(optimize: Optimize) -> Constant<Self> {
        Constant::new(optimize.choose(Self::Nothing, Self::Small))
    }
}
