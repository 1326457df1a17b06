//! Tries the named protocols.

use super::{Candidate, Search, distinct};
use lrc_hdl::model::protocol::{Deframer, End, Event, Protocol};

/// Whether the reference receiver takes `sample` as one good frame and nothing else.
pub(super) fn is_one_frame(search: &Search, protocol: &Protocol, sample: &[u8]) -> bool {
    let terminator = protocol.terminator();
    let line_end =
        &terminator[terminator.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(terminator.len())..];
    // A log of text, or a paste of it, may have lost the line end or changed it.
    let text = if protocol.is_text() && !line_end.is_empty() { sample.trim_ascii_end() } else { sample };
    let line = [text, if search.are_lines || protocol.is_text() { line_end } else { &[] }].concat();
    let mut deframer = Deframer::new(protocol.clone());
    let mut events: Vec<Event> = line.iter().flat_map(|byte| deframer.push(*byte, false).to_vec()).collect();
    events.extend_from_slice(deframer.timeout());
    events.retain(|event| matches!(event, Event::End(_) | Event::Stray(_)));
    events == [Event::End(Ok(()))]
}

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

pub(super) fn fits(search: &Search) -> Vec<Candidate> {
    let all = Protocol::all();
    let fit = |protocol: &Protocol| {
        let (fitting, misfits): (Vec<usize>, Vec<usize>) =
            (0..search.samples.len()).partition(|at| is_one_frame(search, protocol, &search.samples[*at]));
        // An answer to reset need carry no check at all.
        let check_bits = if protocol.end() == End::Atr { 0 } else { protocol.check().width() };
        let different = distinct(fitting.iter().map(|at| &search.samples[*at]));
        let evidence = different as f64 * (check_bits as f64 + framing_bits(protocol));
        let chance = search.chance(evidence, (all.len() as f64).log2(), misfits.len());
        (misfits.len() <= search.most_misfits()).then(|| Candidate {
            check: protocol.check(),
            layout: None,
            protocol: Some(protocol.clone()),
            misfits,
            chance,
        })
    };
    all.iter().filter_map(fit).collect()
}
