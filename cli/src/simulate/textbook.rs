//! A block with 2D parity as a textbook prints it: each row with its parity bit on the right, and the LRC row last.

use crate::failure::Failure;
use lrc_hdl::model::Row;

pub struct Printed {
    pub data_bits: usize,
    pub rows: Vec<Row>,
}

impl Printed {
    pub fn read(text: &str) -> Result<Self, Failure> {
        let mut rows: Vec<bitvec::vec::BitVec> = vec![];
        for word in text.split(|each: char| each.is_whitespace() || ",;|".contains(each)) {
            let bits = crate::input::bits("--bits", word)?;
            // A parity bit may stand apart from its row.
            match rows.last_mut().filter(|_| bits.len() == 1) {
                Some(row) => row.extend(bits),
                None => rows.extend((!bits.is_empty()).then_some(bits)),
            }
        }
        let width = rows.first().map_or(0, |row| row.len());
        if rows.len() < 2 || !(2..=33).contains(&width) {
            return Err(Failure::usage(
                "--bits takes at least one row and the LRC row, each with its parity bit last, like '10110001 00001010 10111011'",
            ));
        }
        if let Some(odd) = rows.iter().position(|row| row.len() != width) {
            return Err(Failure::usage(format!(
                "--bits: row {odd} has {} bits, but row 0 has {width}; give each row with its parity bit",
                rows[odd].len()
            )));
        }
        let row = |bits: &bitvec::vec::BitVec| Row {
            data: bits[..width - 1].iter().fold(0, |data, bit| 2 * data + u32::from(*bit)),
            parity: bits[width - 1],
        };
        Ok(Self { data_bits: width - 1, rows: rows.iter().map(row).collect() })
    }

    /// Its data rows, as a file would give them.
    pub fn bytes(&self) -> Vec<u8> {
        let data = &self.rows[..self.rows.len() - 1];
        data.iter()
            .flat_map(|row| row.data.to_be_bytes().into_iter().skip(4 - self.data_bits.div_ceil(8)))
            .collect()
    }
}
