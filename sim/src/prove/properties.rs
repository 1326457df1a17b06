//! Which properties each core has.

use super::Property;
use crate::Error;
use lrc_hdl::model::{Check, Parity};
use lrc_hdl::{Core, Kind};

fn property(
    name: &'static str,
    claim: &str,
    cores: &[Core],
    source: &'static str,
    defines: &[(&'static str, &dyn ToString)],
) -> Property {
    let defines = defines.iter().map(|(name, value)| (*name, value.to_string())).collect();
    Property { name, claim: claim.to_owned(), depth: None, cores: cores.to_vec(), source, code: "", defines }
}

/// The properties of `core`. One that needs a partner, as `append` needs `verify`, includes it.
///
/// # Errors
/// If there is none: a tap has no stream rules to keep, and not every check has a definition here.
pub fn properties(core: &Core) -> Result<Vec<Property>, Error> {
    let alone = std::slice::from_ref(core);
    let ports = core.circuit().ports();
    let has = |name: &str| ports.iter().any(|port| port.name == name);
    let mut all = vec![];
    if has("s_axis_tready") || has("m_axis_tready") {
        let claim =
            "a beat holds until it moves, handshakes are low in reset, and one status pulses at a time";
        all.push(property("stream", claim, alone, include_str!("../../proofs/stream.sv"), &[]));
    }
    if has("s_axis_tready") {
        let wait = longest_wait(core.kind());
        let claim =
            format!("with the sink ready, the clocks in a row on which no input is taken are at most {wait}");
        let progress =
            property("progress", &claim, alone, include_str!("../../proofs/progress.sv"), &[("WAIT", &wait)]);
        // PDR does not find how a store's level follows from its pointers.
        let has_store = core.verilog()?.field_of("store_queue_level").is_some();
        all.push(Property { depth: has_store.then_some(2 * wait as usize), ..progress });
    }
    all.extend(definition(core));
    all.extend(link(core)?);
    if all.is_empty() {
        return Err(Error::Request(format!(
            "{core} has no property to prove: of the taps, only XOR and sum accumulators do. Use `lrc sim`"
        )));
    }
    Ok(all)
}

fn longest_wait(kind: &Kind) -> u64 {
    match kind {
        Kind::Append { check, lanes, .. } => 1 + check.bytes().div_ceil(*lanes) as u64,
        Kind::Parity2dEncoder { .. } => 2,
        Kind::OrcEncoder => 8,
        Kind::Parity2dCorrector { .. } | Kind::OrcCorrector | Kind::Transmitter { .. } => 24,
        Kind::UartTx { line, .. } => line.clocks_per_character() + 2,
        _ => 1,
    }
}

fn definition(core: &Core) -> Option<Property> {
    let Kind::Accumulator { check, .. } = core.kind() else { return None };
    let (combine, finish) = match check {
        Check::Xor => ("^", "x"),
        Check::XorOdd => ("^", "~x"),
        Check::Sum => ("+", "-x"),
        Check::SumMod128 => ("+", "x % 128"),
        Check::SumMod256 => ("+", "x"),
        _ => return None,
    };
    let defines: [(_, &dyn ToString); 3] =
        [("COMBINE", &combine), ("FINISH(x)", &finish), ("LATENCY", &core.latency().data?)];
    let claim = "each frame's check equals its definition, and comes exactly when it should";
    Some(property(
        "definition",
        claim,
        std::slice::from_ref(core),
        include_str!("../../proofs/definition.sv"),
        &defines,
    ))
}

/// The core with its partner, across a noisy link.
fn link(core: &Core) -> Result<Option<Property>, Error> {
    let renamed = |name: &str| core.to_string().replacen(core.name(), name, 1).parse::<Core>();
    let (cores, code, claim, max_rows, frame_clocks) = match *core.kind() {
        Kind::Append { check, lanes, .. } | Kind::Verify { check, lanes, .. } => {
            let claim = "append into verify: a frame comes out whole and good, and with one flip it is bad";
            (
                [renamed("append")?, renamed("verify")?],
                include_str!("../../proofs/checked.vh"),
                claim,
                0,
                6 + check.bytes().div_ceil(lanes),
            )
        }
        Kind::Parity2dEncoder { code, .. } | Kind::Parity2dCorrector { code, .. } => {
            let max_rows =
                if let Kind::Parity2dCorrector { max_rows, .. } = *core.kind() { max_rows } else { 4 };
            let options = format!(
                "--data-bits {} --parity {}",
                code.data_bits,
                if code.parity == Parity::Odd { "odd" } else { "even" }
            );
            let cores = [
                format!("parity2d-encoder {options}").parse()?,
                format!("parity2d-corrector {options} --max-rows {max_rows}").parse()?,
            ];
            let claim = "encoder into corrector: no flip is good, one is corrected and located, two are bad; no row is lost, repeated or reordered";
            (cores, include_str!("../../proofs/parity2d.vh"), claim, max_rows, 2 * max_rows.min(3) + 1)
        }
        Kind::OrcEncoder | Kind::OrcCorrector => {
            let claim = "encoder into corrector, with no stall: any damage within one track is repaired, and the track is named";
            (
                [renamed("orc-encoder")?, renamed("orc-corrector")?],
                include_str!("../../proofs/orc.vh"),
                claim,
                0,
                15,
            )
        }
        _ => return Ok(None),
    };
    let latency: usize = cores.iter().filter_map(|core| core.latency().data).sum();
    let defines: [(_, &dyn ToString); 4] = [
        ("STEADY", &u8::from(core.name().starts_with("orc"))),
        ("MAX_ROWS", &max_rows),
        ("DRAIN", &(latency + 2 * max_rows + 48)),
        ("COUNT_BITS", &(max_rows + 64).ilog2().saturating_add(1)),
    ];
    let unbounded = property("link", claim, &cores, include_str!("../../proofs/link.sv"), &defines);
    Ok(Some(Property { code, depth: Some(latency + frame_clocks), ..unbounded }))
}
