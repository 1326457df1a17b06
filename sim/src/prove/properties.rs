//! Which properties each core has.

use super::Property;
use super::lemmas::Induction;
use super::link::link;
use crate::Error;
use crate::rig::Rig;

use lrc_hdl::model::{Arithmetic, Check, SumFinish};
use lrc_hdl::{Core, Kind, Optimize, Role, Side, StreamSignal};

pub(super) fn property(
    name: &'static str,
    claim: &str,
    cores: &[Core],
    source: &'static str,
    defines: &[(&'static str, &dyn ToString)],
) -> Property {
    let defines = defines.iter().map(|(name, value)| (*name, value.to_string())).collect();
    Property {
        name,
        claim: claim.to_owned(),
        depth: None,
        cores: cores.to_vec(),
        source,
        code: "",
        induction: None,
        defines,
    }
}

/// The properties of `core`. One that needs a partner, as `append` needs `verify`, includes it.
///
/// # Errors
/// If there is none: a tap has no stream rules to keep, and not every check has a definition here.
pub fn properties(core: &Core) -> Result<Vec<Property>, Error> {
    let has_ram = core.verilog()?.storage().iter().any(|storage| storage.words.is_some());
    let ports = core.circuit().ports();
    let has_ready = |side| ports.iter().any(|port| port.role == Role::Stream(side, StreamSignal::Ready));
    let mut all = vec![];
    if has_ready(Side::Input) || has_ready(Side::Output) {
        all.push(stream(core, has_ram));
    }
    if has_ready(Side::Input) {
        all.extend(progress(core, has_ram));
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

fn stream(core: &Core, has_ram: bool) -> Property {
    let claim = "a beat holds until it moves, handshakes are low in reset, and one status pulses at a time";
    let source = include_str!("../../proofs/stream.sv");
    let plain = property("stream", claim, std::slice::from_ref(core), source, &[]);
    // PDR is slow beside a large RAM.
    Property { induction: has_ram.then_some(Induction::of_control("status.vh", 3)), ..plain }
}

fn progress(core: &Core, has_ram: bool) -> Option<Property> {
    let wait = Rig::of(core).longest_wait?;
    let claim =
        format!("with the sink ready, the clocks in a row on which no input is taken are at most {wait}");
    let is_corrector = matches!(core.kind(), Kind::Parity2dCorrector { .. } | Kind::OrcCorrector);
    let defines: [(_, &dyn ToString); 3] =
        [("WAIT", &wait), ("MAX_ROWS", &max_rows(core)), ("IS_CORRECTOR", &u8::from(is_corrector))];
    let source = include_str!("../../proofs/progress.sv");
    let plain = property("progress", &claim, std::slice::from_ref(core), source, &defines);
    // PDR does not find how a FIFO's level follows from its pointers.
    let file = match (core.kind(), core.optimize()) {
        (Kind::Parity2dCorrector { .. }, Optimize::Speed) => "parity2d_blocks.vh",
        (Kind::OrcCorrector, Optimize::Speed) => "orc_blocks.vh",
        (Kind::Transmitter { .. }, _) if has_ram => "withheld.vh",
        _ => return Some(plain),
    };
    Some(Property { depth: Some(2 * wait), induction: Some(Induction::of_control(file, wait + 2)), ..plain })
}

/// The block limit of a corrector, or of the one that an encoder is proved with.
pub(super) fn max_rows(core: &Core) -> usize {
    if let Kind::Parity2dCorrector { max_rows, .. } = *core.kind() { max_rows } else { 4 }
}

/// How an XOR or a sum takes in a byte, and what it makes of its total `x`, in Verilog.
pub(super) fn formula(check: Check) -> Option<(&'static str, &'static str)> {
    Some(match check.arithmetic() {
        Arithmetic::Xor { inverted } => ("^", if inverted { "~x" } else { "x" }),
        Arithmetic::Sum { modulus: 128, .. } => ("+", "x & 127"),
        Arithmetic::Sum { finish: SumFinish::Plain, .. } => ("+", "x"),
        Arithmetic::Sum { finish: SumFinish::Negated, .. } => ("+", "-x"),
        Arithmetic::Sum { finish: SumFinish::Inverted, .. } => ("+", "~x"),
        Arithmetic::OnesComplement | Arithmetic::TwoSums { .. } | Arithmetic::Crc(_) => return None,
    })
}

fn definition(core: &Core) -> Option<Property> {
    let Kind::Accumulator { check, .. } = *core.kind() else { return None };
    let (combine, finish) = formula(check)?;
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
