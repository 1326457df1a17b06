//! Boards, the serial repeater that runs on them, and the flow that builds and measures designs.
//!
//! This crate serves the `lrc` command, which is the supported way to use it.
//!
//! ```
//! use lrc_bsp::{Board, Job, Repeater};
//!
//! let board: Board = "icebreaker".parse()?;
//! let repeater = Repeater::new(&board, Job::blocks(7, 16)?, 115_200)?;
//! assert!(repeater.verilog()?.text().contains("module lrc_repeater"));
//! # Ok::<(), lrc_sim::Error>(())
//! ```

mod board;
mod flow;
mod host;
mod repeater;

pub use board::Board;
pub use flow::{
    BITSTREAM, Built, CLOCK_LIMIT_MHZ, Cells, Figures, HEADLINES, Headline, PEERS, PathStep, Peer, build,
    measure, tool_versions,
};
#[cfg(unix)]
pub use host::emulate;
pub use host::{Outcome, test_board};
pub use repeater::{Job, Repeater};
