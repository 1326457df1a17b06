//! Two-dimensional parity.

mod corrector;
mod encoder;
mod examiner;
mod row_tally;

pub use corrector::Parity2dCorrector;
pub use encoder::Parity2dEncoder;
