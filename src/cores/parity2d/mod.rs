//! Two-dimensional parity.

mod corrector;
mod encoder;
mod row_tally;
mod syndrome;

pub use corrector::Parity2dCorrector;
pub use encoder::Parity2dEncoder;
