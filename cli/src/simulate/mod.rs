//! What `lrc sim` shows of a run.

mod grid;
pub mod mailbox;
pub mod textbook;
mod transcript;

pub use transcript::Transcript;
