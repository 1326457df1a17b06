//! What `lrc sim` shows of a run.

mod grid;
pub mod mailbox;
mod transcript;

pub use transcript::Transcript;
