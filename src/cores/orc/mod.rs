//! The Optimal Rectangular Code.

mod corrector;
mod encoder;
mod field;
mod solver;

pub use corrector::OrcCorrector;
pub use encoder::OrcEncoder;
