//! One engine for each kind of check. A new check needs an engine here, and nothing else in `cores`.

mod crc;
mod fletcher;
mod internet;
mod lane_tree;
mod modular_sum;
mod sum;
mod xor;

use crate::Error;
use crate::cores::parts::Plug;
use crate::model::Check;
use rust_hdl::prelude::*;

/// The ports of every engine: a pipeline that takes a beat on each enabled clock.
#[derive(LogicInterface, Default)]
pub(crate) struct Tap<const BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub data: Signal<In, Bits<BITS>>,
    pub keep: Signal<In, Bits<64>>,
    pub last: Signal<In, Bit>,
    pub check: Signal<Out, Bits<64>>,
    pub done: Signal<Out, Bit>,
}

pub(crate) type Engine<const BITS: usize> = Plug<Tap<BITS>>;

/// The lane counts that `check` has an engine for.
pub(crate) fn supported_lanes(check: Check) -> &'static [usize] {
    match check {
        Check::Xor | Check::XorOdd => &[1, 2, 4, 8, 16, 32, 64],
        Check::Sum | Check::SumMod128 | Check::SumMod256 | Check::Internet | Check::Crc(_) => &[1, 2, 4, 8],
        Check::Fletcher16 | Check::Fletcher32 | Check::Adler32 => &[1],
    }
}

/// The engine for `check` on `BITS / 8` lanes, and the enabled clocks from `last` to `done`.
pub(crate) fn engine<const BITS: usize>(check: Check) -> Result<(Engine<BITS>, usize), Error> {
    let (lanes, supported) = (BITS / 8, supported_lanes(check));
    if !supported.contains(&lanes) {
        return Err(Error::new(format!("{check} does not run on {lanes} lanes; choose from {supported:?}")));
    }
    Ok(match check {
        Check::Xor | Check::XorOdd => xor::Xor::engine(check),
        Check::Sum | Check::SumMod128 | Check::SumMod256 => sum::Sum::engine(check),
        Check::Internet => internet::Internet::engine(),
        Check::Fletcher16 | Check::Fletcher32 | Check::Adler32 => fletcher::Fletcher::engine(check),
        Check::Crc(parameters) => crc::Crc::engine(parameters),
    })
}
