//! Proves that a fault which no bench caught changes no output.
//!
//! A character lasts too many clocks for ABC to compare two whole cores. But a harmless fault reaches only a few
//! registers. So the mutant gets its own copy of those, and ABC proves that the fault never reaches the others.

use crate::miter::{
    Bits, bits_of, freeing, index, is_in_ram, may_differ, read_by_outputs, register, sharing, watched_by,
};
use lrc_sim::Error;
use lrc_sim::tool::{ABC, Scratch, YOSYS};
use std::collections::BTreeSet;
use std::time::Duration;

/// The most registers through which a fault is followed, one after another.
const LONGEST_REACH: usize = 5;

/// A fault that reaches more bits than this has got into a RAM, and is no longer local.
const WIDEST_REACH: usize = 512;

/// The words of a RAM whose contents are followed. With all of a whole block RAM, ABC takes minutes.
const FOLLOWED_WORDS: usize = 64;

/// A wider register holds data or a count.
const WIDEST_CONTROL: usize = 4;

/// The most registers that a fault may reach before control masks it.
const MOST_MASKED: usize = 12;

const FLATTEN: &str =
    "read_rtlil core.il; read_verilog mutant.v miter.v; prep -flatten -top miter; memory_map";

const SWEEP: &str = "read shared.blif; strash; ifraig; write_blif swept.blif";

fn abc(scratch: &Scratch, script: &str) -> Result<String, Error> {
    abc_within(scratch, script, Duration::from_secs(120))
}

fn abc_within(scratch: &Scratch, script: &str, limit: Duration) -> Result<String, Error> {
    let log = scratch.run_logged(ABC, &["-c", script], "abc.log", Some(limit))?;
    Ok(log.unwrap_or_default().to_lowercase())
}

/// The miter of the mutant that was made last, in BLIF.
pub fn flatten(scratch: &Scratch) -> Result<String, Error> {
    let script = format!(
        "{FLATTEN}; setundef -undriven -zero; techmap; opt_expr; opt_clean; dffunmap; aigmap; opt_clean; write_blif miter.blif"
    );
    scratch.run(YOSYS, &["-q", "-p", &script])?;
    scratch.read("miter.blif")
}

/// Bits that have no twin of their name. A fault at a register's output renames that register.
fn unpaired(blif: &str) -> Bits {
    &bits_of(blif, "the_core.") ^ &bits_of(blif, "the_mutant.")
}

fn registers(bits: &Bits) -> BTreeSet<&str> {
    bits.iter().map(|bit| register(bit)).collect()
}

/// The quick proof. Each time that it fails, the mutant gets its own copy of all that could differ in any state.
pub fn stays_local(scratch: &Scratch, blif: &str) -> Result<bool, Error> {
    let (unpaired, mut own) = (unpaired(blif), Bits::new());
    for _ in 0..=LONGEST_REACH {
        if own.len() > WIDEST_REACH {
            break;
        }
        let shared = freeing(&sharing(blif, &own), |bit| is_in_ram(bit) && index(bit) >= FOLLOWED_WORDS);
        // A counter is too deep for the other proof, but by itself it has few enough states to visit them all.
        let kept = &registers(&own) | &registers(&unpaired);
        scratch.write("isolated.blif", freeing(&shared, |bit| !kept.contains(register(bit))))?;
        let script = "read isolated.blif; strash; ifraig; orpos; zero; scleanup; dc2; reach -F 1000000 -T 10";
        if !own.is_empty() && abc(scratch, script)?.contains("proved unreachable") {
            return Ok(true);
        }
        scratch.write("shared.blif", shared)?;
        let script = format!("{SWEEP}; orpos; zero; scleanup; scorr; dc2; pdr -T 10");
        if abc(scratch, &script)?.contains("property proved") {
            return Ok(true);
        }
        own.extend(may_differ(&scratch.read("swept.blif")?));
    }
    Ok(false)
}

/// The proof for a fault that is harmless only because of when things happen. It follows the core's control, and the
/// data that the fault meets. All other data and counts may hold anything, so a character takes only a few clocks.
/// The mutant gets its own copy of a register only once ABC has found a run in which it differs.
pub fn is_masked_by_control(scratch: &Scratch, blif: &str) -> Result<bool, Error> {
    let (bits, unpaired, mut own) = (bits_of(blif, "the_core."), unpaired(blif), Bits::new());
    let is_control =
        |name: &str| !name.ends_with("_count") && !bits.contains(&format!("{name}[{WIDEST_CONTROL}]"));
    for _ in 0..=MOST_MASKED {
        let shared = sharing(blif, &own);
        scratch.write("shared.blif", freeing(&shared, |_| true))?;
        abc(scratch, SWEEP)?;
        let swept = scratch.read("swept.blif")?;
        let (met, reached) = (read_by_outputs(&swept), may_differ(&swept));
        let followed: BTreeSet<&str> = [&own, &unpaired, &met].into_iter().flat_map(registers).collect();
        let is_followed = |bit: &str| is_control(register(bit)) || followed.contains(register(bit));
        scratch.write("masked.blif", freeing(&shared, |bit| is_in_ram(bit) || !is_followed(bit)))?;
        let script = "read masked.blif; strash; ifraig; zero; scleanup; dc2; pdr -y -r";
        let log = abc_within(scratch, script, Duration::from_secs(60))?;
        if log.contains("property proved") {
            return Ok(true);
        }
        let output =
            log.lines().find_map(|line| line.strip_prefix("output ")?.split(' ').next()?.parse().ok());
        let Some(differs) = output.and_then(|nth| watched_by(&shared, nth)).filter(|bit| !is_in_ram(bit))
        else {
            break;
        };
        own.extend(reached.into_iter().filter(|bit| register(bit) == register(differs)));
    }
    Ok(false)
}

/// Gives nothing if ABC cannot tell.
pub fn is_equivalent(scratch: &Scratch) -> Result<Option<bool>, Error> {
    let script = format!(
        "{FLATTEN}; setundef -undriven -anyseq; techmap; opt -fast -nodffe -nosdff; dffunmap; aigmap; write_aiger -zinit miter.aig"
    );
    scratch.run(YOSYS, &["-q", "-p", &script])?;
    let log = abc(scratch, "read miter.aig; strash; scorr; scorr -F 12; dprove")?;
    let differs = log.contains("networks are not equivalent") || log.contains("was asserted in frame");
    // If no register is left, the answer is a SAT solver's.
    let is_same = log.contains("networks are equivalent") || log.contains("\nunsatisfiable");
    Ok((differs || is_same).then_some(!differs))
}
