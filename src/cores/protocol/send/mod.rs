//! The sending side.

mod chooser;
mod composer;
mod judge;
mod roles;
mod transmitter;
mod turn;

pub use transmitter::Transmitter;
