//! Asynchronous serial characters: their format, and their timing against a clock.

mod listener;
mod pause;

pub use listener::{Character, Listener};
pub use pause::Pause;

use super::{Parity, usable};
use crate::Error;
use std::fmt;
use std::str::FromStr;

/// The baud error that a receiver must tolerate in its sender.
const SENDER_ERROR: f64 = 0.03;
const FEWEST_CLOCKS_A_BIT: u32 = 8;

/// A character's shape. It parses from, and prints as, names like `7E1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Format {
    /// 5 to 9.
    pub data_bits: usize,
    /// The sense of the parity bit, if there is one.
    pub parity: Option<Parity>,
    /// 1 or 2.
    pub stop_bits: usize,
}

impl Format {
    /// The line's level in each bit time of one character, start bit first.
    ///
    /// # Panics
    /// If the format is not [valid](Self::validated).
    pub fn levels(self, data: u32) -> Vec<bool> {
        usable(self.validated());
        let data_bits = (0..self.data_bits).map(|bit| data >> bit & 1 == 1);
        let parity = self.parity.map(|parity| parity.bit(data));
        [false].into_iter().chain(data_bits).chain(parity).chain(vec![true; self.stop_bits]).collect()
    }

    /// The same format, unless its fields have been changed to what parsing refuses.
    ///
    /// # Errors
    /// If they have.
    pub fn validated(self) -> Result<Self, Error> {
        if (5..=9).contains(&self.data_bits) && (1..=2).contains(&self.stop_bits) {
            return Ok(self);
        }
        Err(not_a_format(&self.to_string()))
    }

    /// The bit times in one character.
    pub fn bit_times(self) -> usize {
        self.first_stop_bit() + self.stop_bits
    }

    /// How many bits come before the first stop bit.
    pub fn first_stop_bit(self) -> usize {
        1 + self.data_bits + usize::from(self.parity.is_some())
    }
}

fn not_a_format(text: &str) -> Error {
    Error::new(format!(
        "{text:?} is not a character format; give 5 to 9 data bits, N, E or O, and 1 or 2 stop bits, like 8N1"
    ))
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let &[data @ b'5'..=b'9', parity @ (b'N' | b'E' | b'O'), stop @ (b'1' | b'2')] =
            text.to_ascii_uppercase().as_bytes()
        else {
            return Err(not_a_format(text));
        };
        let parity = (parity != b'N').then_some(if parity == b'E' { Parity::Even } else { Parity::Odd });
        Ok(Self { data_bits: usize::from(data - b'0'), parity, stop_bits: usize::from(stop - b'0') })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parity = self.parity.map_or('N', |parity| if parity == Parity::Even { 'E' } else { 'O' });
        write!(f, "{}{parity}{}", self.data_bits, self.stop_bits)
    }
}

/// A serial line whose baud rate its clock can make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// The clock.
    pub clock_hz: u32,
    /// The nominal bit rate.
    pub baud: u32,
    /// The characters' shape.
    pub format: Format,
    /// The whole number of clocks that is nearest to a bit time.
    pub clocks_per_bit: u32,
}

impl Line {
    /// # Errors
    /// If dividing the clock would leave a receiver no room for a sender that is 3% off.
    pub fn new(clock_hz: u32, baud: u32, format: Format) -> Result<Self, Error> {
        if clock_hz == 0 || baud == 0 {
            return Err(Error::new("the clock and the baud rate must be above 0"));
        }
        let format = format.validated()?;
        let exact = f64::from(clock_hz) / f64::from(baud);
        let line = Self { clock_hz, baud, format, clocks_per_bit: exact.round() as u32 };
        let refuse =
            |cause: String| Err(Error::new(format!("a {clock_hz} Hz clock cannot make {baud} Bd: {cause}")));
        if line.clocks_per_bit < FEWEST_CLOCKS_A_BIT {
            return refuse(format!(
                "a bit needs 8 clocks or more, so choose at most {} Bd",
                clock_hz / FEWEST_CLOCKS_A_BIT
            ));
        }
        if line.clocks_per_bit > 1 << 30 {
            return refuse("a bit may last at most 2^30 clocks, so choose a higher rate".into());
        }
        // The stop bit is sampled last, and must be hit despite both errors and a clock of doubt.
        let error = (exact.round() / exact - 1.0).abs();
        let drift = (format.first_stop_bit() as f64 + 1.0) * (SENDER_ERROR + error);
        if drift + 1.0 / exact >= 0.5 {
            let nearest = clock_hz / line.clocks_per_bit;
            return refuse(format!(
                "it would be {:.1}% off; choose {nearest} Bd or a lower rate",
                100.0 * error
            ));
        }
        Ok(line)
    }

    /// The same line, unless its fields have been changed to what no UART can use.
    ///
    /// # Errors
    /// If they have.
    pub fn validated(self) -> Result<Self, Error> {
        self.format.validated()?;
        if self.clock_hz == 0
            || self.baud == 0
            || !(FEWEST_CLOCKS_A_BIT..=1 << 30).contains(&self.clocks_per_bit)
        {
            let Self { clock_hz, baud, clocks_per_bit, .. } = self;
            return Err(Error::new(format!(
                "no line has {clocks_per_bit} clocks a bit at {baud} Bd from {clock_hz} Hz; make one with Line::new"
            )));
        }
        Ok(self)
    }

    /// A receiver ignores a level that it sees on fewer clocks than this. A pulse can span one clock edge
    /// more than its length, so this is one more than an eighth of a bit.
    pub fn shortest_pulse(self) -> u32 {
        self.clocks_per_bit.div_ceil(8) + 1
    }

    /// The clocks in one character.
    pub fn clocks_per_character(self) -> u64 {
        u64::from(self.clocks_per_bit) * self.format.bit_times() as u64
    }
}

/// Reads a frequency such as `12000000`, `12e6` or `12MHz`.
#[doc(hidden)]
pub fn hertz(text: &str) -> Result<u32, Error> {
    let plain = text.replace(['_', ' '], "").to_lowercase();
    let plain = plain.strip_suffix("hz").unwrap_or(&plain);
    let in_unit = |(letter, exponent)| Some(format!("{}e{exponent}", plain.strip_suffix(letter)?));
    let number = [('k', 3), ('m', 6), ('g', 9)].into_iter().find_map(in_unit).unwrap_or(plain.to_owned());
    let is_whole = |hertz: &f64| hertz.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(hertz);
    number.parse().ok().filter(is_whole).map(|hertz: f64| hertz as u32).ok_or_else(|| {
        Error::new(format!(
            "--clock-hz takes a whole number of hertz below 2^32, such as 12000000, 12e6 or 12MHz, not {text:?}"
        ))
    })
}
