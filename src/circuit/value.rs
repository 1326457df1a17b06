//! The bits on a port.

use std::fmt;

/// The bits on a port: up to 512, which is 64 byte lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value(pub(crate) [u64; 8]);

impl Value {
    /// Packs up to 64 bytes, the first in the lowest bits.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut value = Self::default();
        for (lane, byte) in bytes.iter().enumerate() {
            value.0[lane / 8] |= u64::from(*byte) << (lane % 8 * 8);
        }
        value
    }

    /// The byte in `lane`.
    pub fn byte(&self, lane: usize) -> u8 {
        self.0[lane / 8].to_le_bytes()[lane % 8]
    }

    /// The lowest 64 bits.
    pub fn low(&self) -> u64 {
        self.0[0]
    }

    /// The bit at `index`.
    pub fn bit(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }
}

impl From<u64> for Value {
    fn from(low: u64) -> Self {
        Self([low, 0, 0, 0, 0, 0, 0, 0])
    }
}

impl From<bool> for Value {
    fn from(bit: bool) -> Self {
        u64::from(bit).into()
    }
}

impl fmt::LowerHex for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let top = self.0.iter().rposition(|word| *word != 0).unwrap_or(0);
        write!(f, "{:x}", self.0[top])?;
        self.0[..top].iter().rev().try_for_each(|word| write!(f, "{word:016x}"))
    }
}
