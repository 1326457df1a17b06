//! The property of a coding core and its judging core, across a noisy link.

use super::lemmas::Induction;
use super::property::{Property, property};
use super::values::{Formula, formula};
use crate::Error;
use crate::rig::{Claim, Rig};
use lrc_hdl::model::parity2d::Code;
use lrc_hdl::model::{Check, Parity};
use lrc_hdl::{Core, Optimize};

/// The link that `core` is one end of, if it has a partner.
pub(super) fn link(core: &Core, rig: &Rig) -> Result<Vec<Property>, Error> {
    let renamed = |name: &str| core.partner(name, &[]);
    Ok(match rig.claim {
        Claim::CheckedLink(check) => {
            vec![checked([renamed("append")?, renamed("verify")?], check, rig.lanes)]
        }
        Claim::Parity2dLink { code, max_rows, is_exact } => {
            let limit = if is_exact { "exact-rows" } else { "max-rows" };
            let corrector = core.partner("parity2d-corrector", &[(limit, &max_rows.to_string())])?;
            let link = parity2d([renamed("parity2d-encoder")?, corrector], code, max_rows, is_exact);
            let faults = is_exact.then(|| single_faults(&link));
            [link].into_iter().chain(faults).collect()
        }
        Claim::OrcLink => vec![orc([renamed("orc-encoder")?, renamed("orc-corrector")?])],
        _ => vec![],
    })
}

fn is_fast(cores: &[Core; 2]) -> bool {
    cores[0].optimize() == Optimize::Speed
}

fn checked(cores: [Core; 2], check: Check, lanes: usize) -> Property {
    let Formula { width, carries, combine, finish, .. } = formula(check).unwrap_or_default();
    let spares_top_bits = width == 7 && !carries;
    let claim = format!(
        "append into verify: a frame comes out whole and good, and with one flip it is bad{}",
        if spares_top_bits { " (but for a byte's top bit, which this check ignores)" } else { "" }
    );
    let defines: [(_, &dyn ToString); 3] =
        [("COMBINE", &combine), ("FINISH(x)", &finish), ("SPARES_TOP_BITS", &u8::from(spares_top_bits))];
    let has_residue = ![Check::SumMod128, Check::SumMod256].contains(&check);
    let has_lemmas = lanes == 1 && width > 0 && !matches!(check, Check::ByteSum(_));
    let lemmas = if is_fast(&cores) { Some("checked.vh") } else { has_residue.then_some("checked_area.vh") };
    Property {
        code: include_str!("../../proofs/checked.vh"),
        induction: lemmas.filter(|_| has_lemmas).map(|file| Induction::of_data(file, 3)),
        ..between(cores, &claim, 6 + check.bytes().div_ceil(lanes), 0, &defines)
    }
}

fn parity2d(cores: [Core; 2], code: Code, max_rows: usize, is_exact: bool) -> Property {
    let is_odd = code.parity == Parity::Odd;
    let claim = &format!(
        "encoder into corrector: no flip is good, one is corrected and located, two are bad; \
        no row is lost, repeated or reordered{}",
        if is_exact { "; a block of another length is bad" } else { "" }
    );
    let empty_total = format!("{}'d{}", code.data_bits, code.encode(&[])[0].data);
    let defines: [(_, &dyn ToString); 4] = [
        ("MAX_ROWS", &max_rows),
        ("IS_EXACT", &u8::from(is_exact)),
        ("ODD", &u8::from(is_odd)),
        ("EMPTY_TOTAL", &empty_total),
    ];
    Property {
        code: include_str!("../../proofs/parity2d.vh"),
        induction: Some(if is_fast(&cores) {
            Induction::of_data("parity2d.vh", 6)
        } else {
            Induction::of_data("parity2d_area.vh", 4)
        }),
        ..between(cores, claim, 2 * max_rows.min(3) + 1, max_rows, &defines)
    }
}

/// The same link with a faulty sender in the encoder's place.
fn single_faults(link: &Property) -> Property {
    let claim = "no single fault gives wrong data as good: a flip on any wire, tlast included, or a lost or repeated beat";
    Property {
        name: "faults",
        claim: claim.to_owned(),
        cores: link.cores[1..].to_vec(),
        defines: [&link.defines[..], &[("FAULTS", String::new())]].concat(),
        ..link.clone()
    }
}

fn orc(cores: [Core; 2]) -> Property {
    let claim = "encoder into corrector: any damage within one track is repaired, and the track is named \
        (a bounded search leaves out stalls)";
    Property {
        code: include_str!("../../proofs/orc.vh"),
        induction: Some(if is_fast(&cores) {
            Induction::of_data("orc.vh", 8)
        } else {
            Induction::of_data("orc_area.vh", 6)
        }),
        ..between(cores, claim, 15, 7, &[("STEADY", &"")])
    }
}

/// `frame_clocks` is how much longer than the cores' latency a bounded search lasts.
fn between(
    cores: [Core; 2],
    claim: &str,
    frame_clocks: usize,
    stored_rows: usize,
    of_code: &[(&'static str, &dyn ToString)],
) -> Property {
    let latency: usize = cores.iter().filter_map(|core| core.latency().data).sum();
    let pause = if is_fast(&cores) { 0 } else { cores[0].latency().pause };
    let defines: [(_, &dyn ToString); 2] = [
        ("PATIENCE", &(latency + 24)),
        // A store holds less than twice a block and its reserve.
        ("COUNT_BITS", &((stored_rows + 24).ilog2() + 2)),
    ];
    let link =
        property("link", claim, &cores, include_str!("../../proofs/link.sv"), &[&defines, of_code].concat());
    Property { depth: Some(latency + pause + frame_clocks), ..link }
}
