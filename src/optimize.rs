//! The two profiles that every core comes in.

use crate::Error;
use std::fmt;
use std::str::FromStr;

/// What a core is built for. Both profiles have the same ports and give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimize {
    /// The highest clock rate: a deep pipeline, and no pause between frames.
    Speed,
    /// The fewest logic cells. The core may pause for a few clocks between frames.
    Area,
}

impl Optimize {
    pub(crate) fn choose<T>(self, for_speed: T, for_area: T) -> T {
        match self {
            Self::Speed => for_speed,
            Self::Area => for_area,
        }
    }
}

impl fmt::Display for Optimize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.choose("speed", "area"))
    }
}

impl FromStr for Optimize {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found =
            [Self::Speed, Self::Area].into_iter().find(|each| each.to_string().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown("--optimize", name, ["speed", "area"]))
    }
}
