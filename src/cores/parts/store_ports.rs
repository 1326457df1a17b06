//! The ports that both of a corrector's stores have.

use super::{Control, Sink, Source};
use rust_hdl::prelude::*;

/// What some users leave unused lies at the two ends, where it can be trimmed off the RAM word.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct StoredRow {
    /// The row's parity is wrong.
    pub failed: Bit,
    pub last: Bit,
    pub data: Bits<32>,
}

/// The small store counts rows anyway, so in the area profile nothing else does.
#[derive(LogicInterface, Default)]
#[join = "RowNumbers"]
pub(crate) struct RowCount {
    /// The number of the row on `sink`.
    pub row_number: Signal<Out, Bits<16>>,
    /// Its block is too long.
    pub overflowed: Signal<Out, Bit>,
    /// The rows before it have filled the store's half.
    pub is_full: Signal<Out, Bit>,
    /// With the verdict: the row that failed, since that store keeps no flag beside each.
    pub failed_row: Signal<In, Bits<16>>,
}

/// The other end of a [`RowCount`].
#[derive(LogicInterface, Default)]
pub(crate) struct RowNumbers {
    pub row_number: Signal<In, Bits<16>>,
    pub overflowed: Signal<In, Bit>,
    pub is_full: Signal<In, Bit>,
    pub failed_row: Signal<Out, Bits<16>>,
}

#[derive(LogicInterface, Default)]
pub(crate) struct StorePorts<V: Synth> {
    pub clock: Signal<In, Clock>,
    /// Paces the reading side only.
    pub control: Control,
    pub tvalid: Signal<In, Bit>,
    pub tready: Signal<Out, Bit>,
    /// The row on offer is its block's last.
    pub ends: Signal<In, Bit>,
    /// The row on offer is to be stored, as a check row is not.
    pub is_data: Signal<In, Bit>,
    /// The rows, once they have been checked.
    pub sink: Sink<StoredRow>,
    /// Releases the rows of earlier clocks, with their block's verdict.
    pub verdict: Sink<V>,
    pub source: Source<StoredRow>,
    pub count: RowCount,
    pub out_verdict: Signal<Out, V>,
}
