//! The wire format of `fec-link`, so that a PC can be one end of it.
//!
//! A frame is a flag, then the coded rows of the payload and its CRC, then another flag. Nothing depends on timing.
//!
//! ```
//! use lrc_hdl::model::fec::{Code, Decoder, Received};
//!
//! let mut line = Code::Parity2d.encode(b"Hello");
//! line[2] ^= 0x10;
//!
//! // A serial port reports the flipped bit as a parity error.
//! let mut decoder = Decoder::new(Code::Parity2d, 64);
//! let frames: Vec<Received> = (0..).zip(line).filter_map(|(at, byte)| decoder.push(byte, at == 2)).collect();
//! assert_eq!(frames, [Received::Corrected(b"Hello".to_vec())]);
//! ```

use super::uart::Format;
use super::{Check, Parity, Row, orc, parity2d};
use crate::Error;
use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

/// Comes before a row that equals it or the flag.
pub(crate) const ESCAPE: u8 = 0x7d;

/// What is XORed into such a row. It flips two bits, and so leaves the row's parity as it is.
pub(crate) const DISGUISE: u8 = 0x60;

/// The longest payload that a core has room for, unless it is told another.
pub(crate) const USUAL_MAX_BYTES: usize = 64;

/// HDLC's frame check.
#[doc(hidden)]
pub fn crc() -> Check {
    static CRC: LazyLock<Check> =
        LazyLock::new(|| "crc-16/ibm-sdlc".parse().expect("it is in the catalogue"));
    *CRC
}

/// What repairs a frame. It parses from, and prints as, its `--code` name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Code {
    /// One LRC row after the frame, in 8E1. It repairs one flipped bit.
    Parity2d,
    /// A check row after each seven rows and after the last, in 8O1. It repairs one bit position in each such group.
    Orc,
}

const BLOCKS: parity2d::Code = parity2d::Code { data_bits: 8, parity: Parity::Even, columns: Parity::Even };

impl Code {
    pub(crate) fn parity(self) -> Parity {
        if self == Self::Orc { Parity::Odd } else { Parity::Even }
    }

    /// The characters' format.
    pub fn format(self) -> Format {
        Format { data_bits: 8, parity: Some(self.parity()), stop_bits: 1 }
    }

    /// The character that lies between frames. On the line it is one low pulse, so a UART that has lost
    /// its place finds it again there; and a flipped idle bit is read as a flag, which does no harm.
    pub fn flag(self) -> u8 {
        if self == Self::Orc { 0xff } else { 0xfe }
    }

    /// The characters that carry `payload`.
    pub fn encode(self, payload: &[u8]) -> Vec<u8> {
        self.encode_so_far(payload, true, false)
    }

    /// The characters that the start of a payload gives, or all of them if it `is_whole`. One that `is_marked`
    /// has its CRC spoiled.
    #[doc(hidden)]
    pub fn encode_so_far(self, payload: &[u8], is_whole: bool, is_marked: bool) -> Vec<u8> {
        let (crc, mut data) = (crc(), payload.to_vec());
        if is_whole {
            let value = if is_marked { crc.spoiled(crc.of(payload)) } else { crc.of(payload) };
            data.extend(crc.to_wire(value, crc.usual_order()));
        }
        self.code_rows(&data, is_whole)
    }

    /// The characters for `data`, which is a payload and its CRC, or only the start of those.
    #[doc(hidden)]
    pub fn code_rows(self, data: &[u8], is_whole: bool) -> Vec<u8> {
        let mut line = vec![self.flag()];
        for group in data.chunks(self.group_rows()) {
            let check_row = (is_whole || group.len() == self.group_rows()).then(|| self.check_row(group));
            for row in group.iter().copied().chain(check_row) {
                line.extend(if [self.flag(), ESCAPE].contains(&row) {
                    vec![ESCAPE, row ^ DISGUISE]
                } else {
                    vec![row]
                });
            }
        }
        line.extend(is_whole.then_some(self.flag()));
        line
    }

    /// The data rows that share a check row.
    fn group_rows(self) -> usize {
        if self == Self::Orc { 7 } else { usize::MAX - 1 }
    }

    /// A short ORC group is coded as if zeros filled it, but they are not sent.
    fn check_row(self, data: &[u8]) -> u8 {
        match self {
            Self::Parity2d => Check::Xor.of(data) as u8,
            Self::Orc => {
                orc::encode(std::array::from_fn(|row| data.get(row).copied().unwrap_or(0)))[7].data as u8
            }
        }
    }

    /// A group's data, and whether it needed repair; or nothing if it is beyond that.
    fn repair(self, group: &[Row]) -> Option<(Vec<u8>, bool)> {
        let (mut rows, data_rows) = (group.to_vec(), group.len() - 1);
        let (is_bad, is_good) = match self {
            Self::Parity2d => {
                let verdict = BLOCKS.correct(&mut rows);
                (verdict == parity2d::Verdict::Bad, verdict == parity2d::Verdict::Good)
            }
            Self::Orc => {
                rows.splice(data_rows..data_rows, vec![Row::new(0, Parity::Odd); 7 - data_rows]);
                let verdict = orc::correct(&mut rows, 0);
                (verdict == orc::Verdict::Bad || data_rows == 0, verdict == orc::Verdict::Good)
            }
        };
        (!is_bad).then(|| (rows[..data_rows].iter().map(|row| row.data as u8).collect(), !is_good))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Orc { "orc" } else { "parity2d" })
    }
}

impl FromStr for Code {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found =
            [Self::Parity2d, Self::Orc].into_iter().find(|code| code.to_string().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown("--code", name, ["parity2d", "orc"]))
    }
}

/// What lay between two flags.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Received {
    /// An undamaged payload.
    Good(Vec<u8>),
    /// A payload that was repaired, and whose CRC then held.
    Corrected(Vec<u8>),
    /// Damage that is beyond repair.
    Bad,
    /// More than the limit.
    Overlong,
}

/// Finds and repairs the frames among received characters. It keeps at most one frame.
#[derive(Clone, Debug)]
pub struct Decoder {
    code: Code,
    most_rows: usize,
    rows: Vec<Row>,
    is_escaped: bool,
}

impl Decoder {
    /// A decoder for payloads of up to `max_bytes`.
    pub fn new(code: Code, max_bytes: usize) -> Self {
        let data_rows = max_bytes.saturating_add(crc().bytes());
        let most_rows = data_rows.saturating_add(data_rows.div_ceil(code.group_rows()));
        Self { code, most_rows, rows: vec![], is_escaped: false }
    }

    /// Takes a character, and whether its parity was wrong. Pass on one with a framing error like any other.
    pub fn push(&mut self, character: u8, parity_error: bool) -> Option<Received> {
        let whole = |byte: u8| Row::new(byte.into(), self.code.parity());
        let (row, flag) = (
            Row { parity: whole(character).parity != parity_error, ..whole(character) },
            whole(self.code.flag()),
        );
        // Any two undamaged characters differ in two bits, so one that is a bit away from a flag is damaged.
        let is_flag = (row.data ^ flag.data).count_ones() + u32::from(row.parity != flag.parity) <= 1;
        let was_escaped = std::mem::replace(&mut self.is_escaped, row == whole(ESCAPE));
        if is_flag {
            let rows = std::mem::take(&mut self.rows);
            // A lone character is noise.
            return (rows.len() > 1).then(|| self.judge(&rows));
        }
        if !self.is_escaped && self.rows.len() <= self.most_rows {
            self.rows.push(Row { data: row.data ^ if was_escaped { DISGUISE.into() } else { 0 }, ..row });
        }
        None
    }

    fn judge(&self, rows: &[Row]) -> Received {
        if rows.len() > self.most_rows {
            return Received::Overlong;
        }
        let groups = rows.chunks(self.code.group_rows() + 1).map(|group| self.code.repair(group));
        let Some((data, repairs)) = groups.collect::<Option<(Vec<Vec<u8>>, Vec<bool>)>>() else {
            return Received::Bad;
        };
        let (mut payload, crc) = (data.concat(), crc());
        let carried = payload.split_off(payload.len().saturating_sub(crc.bytes()));
        match !payload.is_empty() && crc.usual_order().read(&carried) == crc.of(&payload) {
            false => Received::Bad,
            true if repairs.contains(&true) => Received::Corrected(payload),
            true => Received::Good(payload),
        }
    }
}
