//! The small circuits that the cores are built from.

mod bit_locator;
mod block_store;
mod commit_queue;
mod delay;
mod intake;
mod outlet;
mod plug;
mod pointer;
mod ram;
mod register;
mod timer;
mod xor_fold;

pub(crate) use bit_locator::BitLocator;
pub(crate) use block_store::{BlockStore, StoredRow};
pub(crate) use delay::Delay;
pub(crate) use intake::Intake;
pub(crate) use outlet::Outlet;
pub(crate) use plug::{Flat, Plug, plugs_into};
pub(crate) use ram::RAM_VERILOG;
pub(crate) use register::{REGISTER_VERILOG, Register};
pub(crate) use timer::Timer;
pub(crate) use xor_fold::XorFold;

use rust_hdl::prelude::{Bits, Constant};

/// A constant from a number that is known to fit.
pub(crate) fn constant<const N: usize>(
    value: impl TryInto<u64, Error: std::fmt::Debug>,
) -> Constant<Bits<N>> {
    Constant::new(value.try_into().expect("constants are not negative").into())
}

/// How many bits it takes to write `value`.
pub(crate) fn bits_for(value: usize) -> usize {
    (usize::BITS - value.leading_zeros()).max(1) as usize
}
