//! Two-dimensional parity: a parity bit on each row, and an LRC row under the columns.
//!
//! ```
//! use lrc_hdl::model::{Parity, parity2d::{Code, Verdict}};
//!
//! let code = Code::new(8, Parity::Even)?;
//! let mut block = code.encode(&[0b11100111, 0b11011101, 0b00111001, 0b10101001]);
//! assert_eq!(block[4].data, 0b10101010);
//!
//! block[2].flip(5, 8);
//! assert_eq!(code.correct(&mut block), Verdict::Corrected { row: 2, bit: 5 });
//! assert_eq!(block[2].data, 0b00111001);
//! # Ok::<(), lrc_hdl::Error>(())
//! ```

use super::{Parity, Row, mask, usable};
use crate::Error;
use bitvec::prelude::{BitVec, Lsb0};
use bitvec::view::BitView;

/// The row widths that the cores are built for.
pub const DATA_BITS: [usize; 6] = [4, 6, 7, 8, 16, 32];

/// A row width, and the parity of the rows and of the columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Code {
    /// Data bits in a row.
    pub data_bits: usize,
    /// The parity of every row, the LRC row included.
    pub parity: Parity,
    /// The parity of every column of data.
    pub columns: Parity,
}

/// What a block's parities say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every parity holds.
    Good,
    /// One bit was wrong.
    Corrected {
        /// Its row, from 0. The LRC row comes after the data rows.
        row: usize,
        /// Its bit, from 0. The parity track comes after the data bits.
        bit: usize,
    },
    /// More than one bit is wrong, or there is no data row.
    Bad,
}

/// Which parities of a block fail.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failures {
    /// A bit for each row.
    pub rows: BitVec,
    /// A bit for each data column.
    pub columns: BitVec,
}

impl Code {
    /// The code with even columns, as the standards have it.
    ///
    /// # Errors
    /// If `data_bits` is not in [`DATA_BITS`].
    pub fn new(data_bits: usize, parity: Parity) -> Result<Self, Error> {
        if !DATA_BITS.contains(&data_bits) {
            return Err(Error::new(format!(
                "rows of {data_bits} data bits are not supported; choose from {DATA_BITS:?}"
            )));
        }
        Ok(Self { data_bits, parity, columns: Parity::Even })
    }

    /// Odd columns invert the LRC row. Two blocks that have merged, or a block of zeros, are then bad.
    #[must_use]
    pub fn with_columns(self, columns: Parity) -> Self {
        Self { columns, ..self }
    }

    /// The model takes any width that a [`Row`] holds.
    fn fitting(self) -> Result<Self, Error> {
        if (1..=32).contains(&self.data_bits) { Ok(self) } else { Self::new(self.data_bits, self.parity) }
    }

    /// The data rows with their parity bits, then the LRC row.
    pub fn encode(self, data: &[u32]) -> Vec<Row> {
        let inversion = if self.columns == Parity::Odd { mask(self.data_bits) as u32 } else { 0 };
        let lrc = data.iter().fold(inversion, |columns, row| columns ^ row);
        data.iter().chain([&lrc]).map(|row| Row::new(*row, self.parity)).collect()
    }

    /// Counts the ones along each row and down each column.
    ///
    /// # Panics
    /// If `data_bits` has been changed to 0, or to more than 32.
    pub fn failures(self, block: &[Row]) -> Failures {
        usable(self.fitting());
        let ones_in = |column: usize| block.iter().filter(|row| row.data.view_bits::<Lsb0>()[column]).count();
        Failures {
            rows: block.iter().map(|row| row.fails(self.parity)).collect(),
            columns: (0..self.data_bits)
                .map(|column| ones_in(column) % 2 != usize::from(self.columns == Parity::Odd))
                .collect(),
        }
    }

    /// Repairs one flipped bit in place. Any other block is left as it is.
    ///
    /// # Panics
    /// As [`failures`](Self::failures) does.
    pub fn correct(self, block: &mut [Row]) -> Verdict {
        let failures = self.failures(block);
        let rows: Vec<usize> = failures.rows.iter_ones().collect();
        let columns: Vec<usize> = failures.columns.iter_ones().collect();
        let (row, bit) = match (&rows[..], &columns[..]) {
            _ if block.len() < 2 => return Verdict::Bad,
            ([], []) => return Verdict::Good,
            ([row], []) => (*row, self.data_bits),
            ([row], [column]) => (*row, *column),
            _ => return Verdict::Bad,
        };
        block[row].flip(bit, self.data_bits);
        Verdict::Corrected { row, bit }
    }
}
