//! How long a line must be quiet.

use super::Line;
use crate::Error;
use std::fmt;
use std::str::FromStr;

/// A time for which a line is quiet. It is over when both its bit times and its microseconds are.
/// It parses from, and prints as, `35bits`, `20ms` or `750us`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pause {
    /// Bit times, at whatever rate the line then has.
    pub bits: u32,
    /// Microseconds.
    pub micros: u32,
}

impl Pause {
    /// So many bit times.
    pub const fn bits(bits: u32) -> Self {
        Self { bits, micros: 0 }
    }

    /// So many microseconds.
    pub const fn micros(micros: u32) -> Self {
        Self { bits: 0, micros }
    }

    /// The same pause as bit times alone, for a line whose rate does not change.
    pub fn in_bits(self, line: Line) -> Self {
        let timed = self.clocks(line).div_ceil(line.clocks_per_bit.into());
        Self::bits(self.bits.max(timed.try_into().unwrap_or(u32::MAX)))
    }

    /// As a sentence would give it.
    pub(crate) fn in_words(self) -> String {
        let units = [(1_000_000, "s"), (1000, "ms"), (1, "us")];
        let (size, unit) =
            units.into_iter().find(|(size, _)| self.micros.is_multiple_of(*size)).unwrap_or(units[2]);
        match (self.bits, self.micros / size) {
            (bits, 0) => format!("{bits} bit times"),
            (0, count) => format!("{count} {unit}"),
            (bits, count) => format!("{bits} bit times or {count} {unit}, whichever is longer"),
        }
    }

    /// Its microseconds, in clocks.
    pub(crate) fn clocks(self, line: Line) -> u64 {
        (u64::from(self.micros) * u64::from(line.clock_hz)).div_ceil(1_000_000)
    }

    /// How many clocks it lasts on `line`.
    pub fn length(self, line: Line) -> u64 {
        self.clocks(line).max(u64::from(self.bits) * u64::from(line.clocks_per_bit))
    }
}

impl FromStr for Pause {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.to_lowercase();
        let counted = |(unit, size): (&'static str, u128)| {
            Some((unit, lower.strip_suffix(unit)?.trim().parse::<u128>().ok()?.saturating_mul(size)))
        };
        let units = [("bits", 1), ("us", 1), ("ms", 1000), ("s", 1_000_000)];
        let Some((unit, count)) = units.into_iter().find_map(counted) else {
            return Err(Error::new(format!(
                "{text:?} is not a time; give a whole number and its unit, like 35bits, 750us or 20ms"
            )));
        };
        let (pause, longest): (fn(u32) -> Self, String) = match unit {
            "bits" => (Self::bits, format!("{}bits", u32::MAX)),
            _ => (Self::micros, format!("{}s, or about 71 minutes", u32::MAX / 1_000_000)),
        };
        let too_long = |_| Error::new(format!("{text:?} is too long; the limit is {longest}"));
        u32::try_from(count).map(pause).map_err(too_long)
    }
}

impl fmt::Display for Pause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.bits, self.micros) {
            (bits, 0) => write!(f, "{bits}bits"),
            (0, micros) if micros % 1000 == 0 => write!(f, "{}ms", micros / 1000),
            (0, micros) => write!(f, "{micros}us"),
            (bits, micros) => write!(f, "{} and {}", Self::bits(bits), Self::micros(micros)),
        }
    }
}
