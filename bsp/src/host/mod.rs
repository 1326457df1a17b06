//! The host's side of the serial port: testing a board, and standing in for one.

#[cfg(unix)]
mod emulator;
mod tester;

#[cfg(unix)]
pub(crate) use emulator::serve;
#[cfg(unix)]
pub use emulator::{emulate, emulated_line};
pub use tester::{Outcome, test_board};
