//! Proves properties of a core's emitted Verilog, with yosys and its ABC.
//!
//! The properties are the SystemVerilog files in this crate's `proofs` folder.

mod engine;
mod harness;
mod properties;

pub use properties::properties;

use crate::Error;
use lrc_hdl::Core;
use lrc_hdl::verilog::Module;
use std::time::Duration;

/// The most clocks that the cover trace of an unbounded proof may take.
const LONGEST_COVER: usize = 2000;

/// What became of a property.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It holds for ever, and its cover trace was found.
    Unbounded,
    /// It holds for this many clocks from power-up, and its cover trace lies within them.
    ToDepth(usize),
    /// It fails. This is the counterexample, as the text of a VCD file.
    Fails(String),
    /// Nothing is shown, for this reason. Never a pass.
    Unknown(String),
}

/// One thing to prove about a core.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    /// A short name.
    pub name: &'static str,
    /// What it says.
    pub claim: String,
    /// The clocks to which it is checked, or none if it is proved for ever. It may be changed.
    pub depth: Option<usize>,
    /// The cores in the harness, in stream order.
    cores: Vec<Core>,
    source: &'static str,
    /// The part of a link's property that depends on its code.
    code: &'static str,
    defines: Vec<(&'static str, String)>,
}

impl Property {
    /// Finds the cover trace and then the proof. Each search may take up to `limit`.
    ///
    /// # Errors
    /// If a tool is missing or fails.
    pub fn prove(&self, limit: Duration) -> Result<Outcome, Error> {
        self.prove_edited(limit, |module| module.text().to_owned())
    }

    /// The same, on what `edit` makes of each core's Verilog. It shows that a proof can fail.
    ///
    /// # Errors
    /// If a tool is missing or fails.
    #[doc(hidden)]
    pub fn prove_edited(&self, limit: Duration, edit: impl Fn(&Module) -> String) -> Result<Outcome, Error> {
        let solver = engine::Solver::new(harness::write(self, &edit)?, limit);
        let timed_out =
            |search: &str| Outcome::Unknown(format!("{search} timed out after {} s", limit.as_secs_f64()));
        let outcome = match solver.search("", self.depth)? {
            engine::Answer::Trace => return Ok(Outcome::Fails(solver.waveform()?)),
            engine::Answer::TimedOut => return Ok(timed_out("the proof")),
            engine::Answer::None => self.depth.map_or(Outcome::Unbounded, Outcome::ToDepth),
        };
        Ok(match solver.search("-DCOVER", Some(self.depth.unwrap_or(LONGEST_COVER)))? {
            engine::Answer::Trace => outcome,
            engine::Answer::TimedOut => timed_out("the search for a cover trace"),
            engine::Answer::None => Outcome::Unknown(
                "no cover trace is that short, so it may hold only because nothing happens".into(),
            ),
        })
    }
}
