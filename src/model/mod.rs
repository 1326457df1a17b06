//! The reference: each check and code in plain Rust that reads like its definition.
//!
//! Nothing here imports rust-hdl, and the circuits take only parameters from it.

pub mod bip;
pub mod bit_string;
mod check;
mod crc;
mod crc_names;
pub mod orc;
pub mod parity2d;
pub mod protocol;
pub mod uart;

pub use check::{ByteOrder, Check, Digest};
pub use crc::Crc;

/// Whether a row's ones, with its parity bit, come to an even or an odd count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    /// An even count.
    Even,
    /// An odd count.
    Odd,
}

impl Parity {
    /// The parity bit that goes with `data`.
    pub fn bit(self, data: u32) -> bool {
        (data.count_ones() % 2 == 1) != (self == Self::Odd)
    }
}

/// One row of a coded stream: data, and a bit on the parity track.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Row {
    /// The data bits.
    pub data: u32,
    /// The parity bit.
    pub parity: bool,
}

impl Row {
    /// `data` with its right parity bit.
    pub fn new(data: u32, parity: Parity) -> Self {
        Self { data, parity: parity.bit(data) }
    }

    /// True if the parity bit does not fit the data.
    pub fn fails(self, parity: Parity) -> bool {
        self != Self::new(self.data, parity)
    }

    /// Inverts one bit. Bit `data_bits` is the parity track.
    pub fn flip(&mut self, bit: usize, data_bits: usize) {
        if bit == data_bits {
            self.parity = !self.parity;
        } else {
            self.data ^= 1 << bit;
        }
    }
}

/// The lowest `width` bits set, for a width of 1 to 64.
pub(crate) fn mask(width: usize) -> u64 {
    u64::MAX >> (64 - width)
}
