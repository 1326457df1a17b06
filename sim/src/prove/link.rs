//! The property of a coding core and its judging core, across a noisy link.

use super::Property;
use super::lemmas::Induction;
use super::properties::{max_rows, property};
use super::values::formula;
use crate::Error;
use lrc_hdl::model::parity2d::Code;
use lrc_hdl::model::{Arithmetic, Check, Parity, SumFinish};
use lrc_hdl::{Core, Kind, Optimize};

/// The link that `core` is one end of, if it has a partner.
pub(super) fn link(core: &Core) -> Result<Option<Property>, Error> {
    let renamed = |name: &str| core.partner(name, &[]);
    Ok(match *core.kind() {
        Kind::Append { check, lanes, .. } | Kind::Verify { check, lanes, .. } => {
            Some(checked([renamed("append")?, renamed("verify")?], check, lanes))
        }
        Kind::Parity2dEncoder { code, .. } | Kind::Parity2dCorrector { code, .. } => {
            let (max_rows, encoder) = (max_rows(core), renamed("parity2d-encoder")?);
            Some(parity2d(
                [encoder, core.partner("parity2d-corrector", &[("max-rows", &max_rows.to_string())])?],
                code,
                max_rows,
            ))
        }
        Kind::OrcEncoder | Kind::OrcCorrector => {
            Some(orc([renamed("orc-encoder")?, renamed("orc-corrector")?]))
        }
        _ => None,
    })
}

fn is_fast(cores: &[Core; 2]) -> bool {
    cores[0].optimize() == Optimize::Speed
}

fn checked(cores: [Core; 2], check: Check, lanes: usize) -> Property {
    let spares_top_bits = check == Check::SumMod128;
    let claim = format!(
        "append into verify: a frame comes out whole and good, and with one flip it is bad{}",
        if spares_top_bits { " (but for a byte's top bit, which this check ignores)" } else { "" }
    );
    let (combine, finish) = formula(check).unwrap_or_default();
    let defines: [(_, &dyn ToString); 3] =
        [("COMBINE", &combine), ("FINISH(x)", &finish), ("SPARES_TOP_BITS", &u8::from(spares_top_bits))];
    let has_residue = !matches!(check.arithmetic(), Arithmetic::Sum { finish: SumFinish::Plain, .. });
    let lemmas = if is_fast(&cores) { Some("checked.vh") } else { has_residue.then_some("checked_area.vh") };
    Property {
        code: include_str!("../../proofs/checked.vh"),
        induction: lemmas
            .filter(|_| lanes == 1 && formula(check).is_some())
            .map(|file| Induction::of_data(file, 3)),
        ..between(cores, &claim, 6 + check.bytes().div_ceil(lanes), &defines)
    }
}

fn parity2d(cores: [Core; 2], code: Code, max_rows: usize) -> Property {
    let is_odd = code.parity == Parity::Odd;
    let claim = "encoder into corrector: no flip is good, one is corrected and located, two are bad; \
        no row is lost, repeated or reordered";
    let defines: [(_, &dyn ToString); 2] = [("MAX_ROWS", &max_rows), ("ODD", &u8::from(is_odd))];
    Property {
        code: include_str!("../../proofs/parity2d.vh"),
        induction: is_fast(&cores).then_some(Induction::of_data("parity2d.vh", 6)),
        ..between(cores, claim, 2 * max_rows.min(3) + 1, &defines)
    }
}

fn orc(cores: [Core; 2]) -> Property {
    let claim = "encoder into corrector: any damage within one track is repaired, and the track is named \
        (a bounded search leaves out stalls)";
    Property {
        code: include_str!("../../proofs/orc.vh"),
        induction: is_fast(&cores).then_some(Induction::of_data("orc.vh", 8)),
        ..between(cores, claim, 15, &[])
    }
}

/// `frame_clocks` is how much longer than the cores' latency a bounded search lasts.
fn between(
    cores: [Core; 2],
    claim: &str,
    frame_clocks: usize,
    of_code: &[(&'static str, &dyn ToString)],
) -> Property {
    let latency: usize = cores.iter().filter_map(|core| core.latency().data).sum();
    let pause = if is_fast(&cores) { 0 } else { cores[0].latency().pause };
    let defines: [(_, &dyn ToString); 3] = [
        ("STEADY", &u8::from(*cores[0].kind() == Kind::OrcEncoder)),
        ("PATIENCE", &(latency + 24)),
        // A store holds less than twice a block and its reserve.
        ("COUNT_BITS", &((max_rows(&cores[1]) + 24).ilog2() + 2)),
    ];
    let link =
        property("link", claim, &cores, include_str!("../../proofs/link.sv"), &[&defines, of_code].concat());
    Property { depth: Some(latency + pause + frame_clocks), ..link }
}
