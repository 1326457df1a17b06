//! Judges the frames of a capture or a log. `lrc check` and `lrc decode` both read through this.

mod log;
mod parity;
mod quirks;
mod scan;
mod strays;
mod tag;
mod trial;
mod verdicts;

pub use scan::{Manner, Scan};
pub use strays::Unexpected;
pub use verdicts::{Finding, Verdict};
