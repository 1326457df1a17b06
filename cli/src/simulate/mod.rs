//! What `lrc sim` puts into a core, and what it shows of the run.

mod feed;
mod grid;
mod transcript;

pub use feed::Feed;
pub use transcript::Transcript;

use lrc_hdl::model::Row;
use lrc_hdl::{Core, Kind};
use std::str::FromStr;

#[derive(Clone, Copy, Debug)]
pub struct Flip {
    row: u64,
    bit: usize,
}

impl FromStr for Flip {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parsed = text
            .split_once(':')
            .and_then(|(row, bit)| Some(Self { row: row.parse().ok()?, bit: bit.parse().ok()? }));
        parsed.ok_or("write a row and a bit, both from 0, like 2:5")
    }
}

/// What the user asked to have done to the data.
pub struct Damage {
    pub flips: Vec<Flip>,
    pub dead: Vec<u8>,
    pub erased: Vec<u8>,
}

/// A corrector's block that was damaged, kept so that it can be drawn.
pub struct Damaged {
    /// Which block it is, and its first row's place in the whole input.
    index: u64,
    first_row: u64,
    sent: Vec<Row>,
    received: Vec<Row>,
    erased: u16,
}

/// The bits in one of the core's rows or characters.
fn data_bits(core: &Core) -> usize {
    match core.kind() {
        Kind::Parity2dEncoder { code, .. } | Kind::Parity2dCorrector { code, .. } => code.data_bits,
        Kind::UartRx { line, .. } | Kind::UartTx { line, .. } => line.format.data_bits,
        _ => 8,
    }
}
