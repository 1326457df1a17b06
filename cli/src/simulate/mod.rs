//! What `lrc sim` shows of a run.

mod grid;
mod transcript;

pub use transcript::Transcript;
