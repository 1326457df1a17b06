//! What can go wrong in a run.

use std::fmt;
use std::path::{Path, PathBuf};

/// A place where a circuit and its reference disagree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// Clocks since power-up.
    pub clock: u64,
    /// The port.
    pub signal: String,
    /// What the reference wanted there, in hex or in words.
    pub expected: String,
    /// What the circuit gave.
    pub actual: String,
    /// The seed that repeats the run.
    pub seed: u64,
    /// A waveform of the clocks that led up to it.
    pub vcd: Option<PathBuf>,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { clock, signal, expected, actual, seed, vcd } = self;
        write!(f, "at clock {clock}, {signal} is {actual}; expected {expected} (seed {seed})")?;
        vcd.iter().try_for_each(|path| write!(f, "; the waveform is in {}", path.display()))
    }
}

/// Why a simulation, a proof or a build did not succeed.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The circuit is wrong.
    #[error("the circuit disagrees with its model: {0}")]
    Mismatch(Box<Mismatch>),
    /// A core or one of its options was refused.
    #[error(transparent)]
    Core(#[from] lrc_hdl::Error),
    /// Something else was asked for that cannot be done.
    #[error("{0}")]
    Request(String),
    /// An external program is missing, or it failed.
    #[error("{0}")]
    Tool(String),
    /// A file could not be read or written.
    #[error("cannot use {}: {source}; check the path and its permissions", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
}

impl Error {
    /// For `map_err` on an operation on `path`.
    pub fn file(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self::File { path: path.to_owned(), source }
    }
}

/// A test that unwraps should show the message.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
