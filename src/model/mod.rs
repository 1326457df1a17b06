//! The reference: each check and code in plain Rust that reads like its definition.
//!
//! Nothing here imports rust-hdl, and the circuits take only parameters from it.

pub mod bip;
pub mod bit_string;
mod check;
mod check_names;
mod crc;
mod crc_names;
pub mod fec;
pub mod message;
pub mod modbus;
pub mod orc;
mod parameters;
pub mod parity2d;
pub mod protocol;
mod sum;
pub mod uart;

#[doc(hidden)]
pub use check::Arithmetic;
pub(crate) use check::Twins;
pub use check::{ByteOrder, Check, Digest};
pub use crc::Crc;
pub use sum::Sum;

/// ASCII's names for characters 0 to 32.
#[doc(hidden)]
pub const CONTROL_NAMES: [&str; 33] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR", "SO", "SI",
    "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC", "FS", "GS", "RS",
    "US", "SP",
];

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

/// Public fields can be set to anything. A function that has no error to return stops with the reason.
#[track_caller]
fn usable<T>(validated: Result<T, crate::Error>) -> T {
    validated.unwrap_or_else(|error| panic!("a public field was given an unusable value: {error}"))
}

/// The lowest `width` bits set, for a width of 1 to 64.
pub(crate) fn mask(width: usize) -> u64 {
    u64::MAX >> (64 - width)
}
