//! Tries the named protocols.

use super::trial::splits;
use super::{Candidate, Search, distinct};
use lrc_hdl::model::protocol::{End, Protocol};

/// The bits by which a protocol's framing alone narrows down what a frame can be.
fn framing_bits(protocol: &Protocol) -> f64 {
    let one_of = |choices: &[u8]| if choices.is_empty() { 0.0 } else { 8.0 - (choices.len() as f64).log2() };
    let fixed = protocol.lead_in().len()
        + protocol.terminator().iter().filter(|byte| !b"\r\n".contains(byte)).count();
    let length = if matches!(protocol.end(), End::Length | End::Atr) { 5.0 } else { 0.0 };
    one_of(protocol.openers())
        + one_of(protocol.closers())
        + 8.0 * fixed as f64
        + length
        + if protocol.is_text() { 7.0 } else { 0.0 }
}

/// `protocol` as an explanation of all samples but the `misfits`, unless those are too many.
pub(super) fn candidate(
    search: &Search,
    protocol: &Protocol,
    misfits: Vec<usize>,
    names: usize,
) -> Option<Candidate> {
    // An answer to reset need carry no check at all.
    let check_bits = if protocol.end() == End::Atr {
        0
    } else {
        protocol.checks().iter().map(|check| check.width()).min().unwrap_or(0)
    };
    let fitting = search.samples.iter().enumerate().filter(|(at, _)| misfits.binary_search(at).is_err());
    let evidence =
        distinct(fitting.map(|(_, sample)| sample)) as f64 * (check_bits as f64 + framing_bits(protocol));
    // With no framing to bear it out, a name is no likelier than its check is in the search.
    let unframed = if framing_bits(protocol) == 0.0 && check_bits <= 8 { 7.0 } else { 0.0 };
    let chance = search.chance(evidence, (names as f64).log2() + unframed, misfits.len());
    (misfits.len() <= search.most_misfits()).then(|| Candidate {
        check: protocol.check(),
        layout: None,
        protocol: Some(protocol.clone()),
        misfits,
        chance,
    })
}

pub(super) fn fits(search: &Search) -> Vec<Candidate> {
    let all = Protocol::all();
    let fit = |protocol: &Protocol| {
        let misfits =
            (0..search.samples.len()).filter(|at| !splits(search, protocol, &search.samples[*at..=*at]));
        candidate(search, protocol, misfits.collect(), all.len())
    };
    all.iter().filter_map(fit).collect()
}
