//! Hands a harness to yosys and ABC, and reads their answers.

use super::aiger::Aiger;
use super::lemmas::Induction;
use crate::Error;
use crate::tool::{ABC, Scratch, YOSYS};
use std::time::Duration;

/// Elaborates the harness, leaving anything undefined for the solver to choose. A newer yosys
/// needs `async2sync` to lower its assertions.
const ELABORATE: &str =
    "prep -flatten -top proof; async2sync; memory_map; opt_clean; setundef -undriven -anyseq; dffunmap";

const TO_GATES: &str = "delete -output; techmap; opt -fast -nodffe -nosdff; dffunmap; aigmap; opt_clean";

/// Both in one, without the optimisations that are slow on lemmas and that ABC repeats.
const STRAIGHT_TO_GATES: &str = "hierarchy -top proof; proc -norom -noopt; flatten; async2sync; opt_clean -purge; \
    opt_expr -keepdc; wreduce -keepdc; memory_collect; memory_map; opt_expr -keepdc; opt_clean -purge; \
    techmap; setundef -undriven -anyseq; aigmap";

#[derive(Clone, Copy)]
pub(super) enum Answer {
    /// An assertion can fail.
    Trace,
    /// None can, ever or within the depth.
    None,
    TimedOut,
}

pub(super) struct Solver {
    scratch: Scratch,
    limit: Duration,
    /// Otherwise, in a search, a RAM may give any word at all.
    keeps_rams: bool,
}

impl Solver {
    pub fn new(scratch: Scratch, limit: Duration, keeps_rams: bool) -> Self {
        Self { scratch, limit, keeps_rams }
    }

    /// Looks for a failing assertion: by PDR without a `depth`, and by bounded search with one.
    pub fn search(&self, flags: &str, depth: Option<usize>) -> Result<Answer, Error> {
        let rams = if self.keeps_rams {
            ""
        } else {
            "proc; memory_collect; delete t:$mem_v2; setundef -undriven -anyseq;"
        };
        let script = format!(
            "read_verilog cores.v; {rams} read_verilog -formal -sv {flags} proof.sv; {ELABORATE}; write_rtlil proof.il; \
             {TO_GATES}; write_aiger -zinit -map proof.aim proof.aig"
        );
        if !self.yosys(&script)? {
            return Ok(Answer::TimedOut);
        }
        self.abc("proof.aig", "scorr", depth)
    }

    /// Shows that the assertions hold for the first `clocks` clocks, and after any such run for one more.
    /// If it cannot, it says why.
    pub fn induct(
        &self,
        Induction { clocks, keeps_rams, lemmas, crc_window }: Induction,
    ) -> Result<Result<(), String>, Error> {
        let rams = if keeps_rams { "memory_map" } else { "delete t:$mem_v2" };
        self.scratch.write("step.sv", include_str!("../../proofs/step.sv"))?;
        let script = format!(
            "read_verilog -formal -sv -DCLOCKS={clocks} step.sv; proc; async2sync; techmap; aigmap; design -stash step; \
             read_verilog cores.v; proc; memory_collect; {rams}; expose -dff; \
             read_verilog -formal -sv -DLEMMAS proof.sv; {STRAIGHT_TO_GATES}; write_aiger -zinit base.aig; \
             setattr -unset init; techmap -max_iter 1 -map %step; setundef -anyseq; write_aiger -zinit step.aig"
        );
        if !self.yosys(&script)? {
            return Ok(Err("its preparation timed out".into()));
        }
        for (case, file, depth) in [("base case", "base.aig", clocks), ("step", "step.aig", clocks + 1)] {
            match self.abc(file, "scleanup", Some(depth))? {
                Answer::None => {}
                Answer::TimedOut => return Ok(Err(format!("its {case} timed out"))),
                Answer::Trace => return Ok(Err(format!("its {case} fails, with the lemmas in {lemmas}"))),
            }
        }
        crc_window.map_or(Ok(Ok(())), |clocks| self.follow_crc_beat(clocks))
    }

    /// Builds the BDD of every way in which `crc_window.sv` could fail within `clocks`. It must be empty.
    fn follow_crc_beat(&self, clocks: usize) -> Result<Result<(), String>, Error> {
        self.scratch.write("window.sv", include_str!("../../proofs/crc_window.sv"))?;
        let script = format!(
            "read_verilog cores.v; proc; setattr -unset init; expose -cut w:engine_state w:engine_is_first w:engine_is_under_way; \
             read_verilog -formal -sv window.sv; {STRAIGHT_TO_GATES}; write_aiger -zinit window.aig"
        );
        let commands = format!(
            "read window.aig; fold; strash; frames -F {clocks} -i; orpos; cone -O 0; collapse -B 20000000; strash; sat"
        );
        let log = match self.yosys(&script)? {
            true => self.scratch.run_logged(ABC, &["-c", &commands], "abc.log", Some(self.limit))?,
            false => None,
        };
        Ok(match log {
            Some(log) if log.contains("UNSATISFIABLE") => Ok(()),
            Some(log) if log.contains("SATISFIABLE") => {
                Err("a beat can give a wrong remainder, from some state".into())
            }
            _ => Err("its BDDs took too long, or grew too large".into()),
        })
    }

    /// Looks for the cover trace of a harness that has lemmas.
    pub fn cover_with_lemmas(&self, depth: usize) -> Result<Answer, Error> {
        if self.write_cover("cover.aig")? {
            self.abc("cover.aig", "scleanup", Some(depth))
        } else {
            Ok(Answer::TimedOut)
        }
    }

    /// The harness as gates, with an assertion that fails once its case is covered. Nothing, if that takes too long.
    pub fn cover_circuit(&self) -> Result<Option<Aiger>, Error> {
        if !self.write_cover("-ascii -symbols cover.aag")? {
            return Ok(None);
        }
        let unreadable = || Error::Tool("yosys failed: it wrote an AIGER file that cannot be read".into());
        Aiger::parse(&self.scratch.read("cover.aag")?).map(Some).ok_or_else(unreadable)
    }

    fn write_cover(&self, file: &str) -> Result<bool, Error> {
        self.yosys(&format!(
            "read_verilog cores.v; proc; memory_collect; memory_map; expose -dff; \
             read_verilog -formal -sv -DLEMMAS -DCOVER proof.sv; {STRAIGHT_TO_GATES}; write_aiger -zinit {file}"
        ))
    }

    /// Whether it finished in time.
    fn yosys(&self, script: &str) -> Result<bool, Error> {
        Ok(self.scratch.run_logged(YOSYS, &["-q", "-p", script], "yosys.log", Some(self.limit))?.is_some())
    }

    /// `merge` is the command that finds equal registers.
    fn abc(&self, file: &str, merge: &str, depth: Option<usize>) -> Result<Answer, Error> {
        // Retiming lines the core's registers up with the property's, and PDR then has little to do.
        let (retime, engine) =
            depth.map_or(("dretime; scorr;", "pdr".to_owned()), |depth| ("", format!("bmc3 -g -F {depth}")));
        let abc = |commands: &str| {
            let script =
                format!("read {file}; fold; strash; {merge}; dc2; {commands}; write_cex -a trace.aiw");
            self.scratch.run_logged(ABC, &["-c", &script], "abc.log", Some(self.limit))
        };
        // Glucose is the faster solver, but it can abort where the assumptions rule everything out.
        let answer = abc(&format!("{retime} {engine}"))
            .or_else(|error| if depth.is_some() { abc(&engine.replace(" -g", "")) } else { Err(error) });
        let log = match answer? {
            // The engines refuse a circuit that has been simplified down to no register.
            Some(log) if log.contains("combinational") => abc(&format!("{retime} orpos; sat"))?,
            log => log,
        };
        let Some(log) = log else { return Ok(Answer::TimedOut) };
        let is_exhausted =
            depth.is_some_and(|depth| log.contains(&format!("No output asserted in {depth} frames")));
        if log.contains("was asserted in frame") {
            Ok(Answer::Trace)
        } else if is_exhausted
            || ["Property proved", "Explored all reachable states", "UNSATISFIABLE"]
                .iter()
                .any(|word| log.contains(word))
        {
            Ok(Answer::None)
        } else {
            Err(Error::Tool(format!(
                "{} failed: it gave no answer; check that it came with yosys 0.23 or newer.\n{log}",
                ABC.name
            )))
        }
    }

    /// The trace that the last search found, as a VCD.
    pub fn waveform(&self) -> Result<String, Error> {
        // The witness starts with the registers that ABC kept, but yosys wants its own. All are zero.
        let registers = self
            .scratch
            .read("proof.aig")?
            .split(' ')
            .nth(3)
            .and_then(|count| count.parse().ok())
            .unwrap_or(0);
        let witness = self.scratch.read("trace.aiw")?.replace("# DONE", "");
        let inputs: Vec<&str> = witness.lines().skip(1).collect();
        // yosys draws a clock only if another follows it.
        let frames = [&inputs[..], &inputs[inputs.len().saturating_sub(1)..]].concat().join("\n");
        self.scratch.write("trace.aiw", format!("{}\n{frames}\n", "0".repeat(registers)))?;
        self.scratch.run(
            YOSYS,
            &["-q", "-p", "read_rtlil proof.il; sim -clock clk -r trace.aiw -map proof.aim -vcd trace.vcd"],
        )?;
        self.scratch.read("trace.vcd")
    }
}
