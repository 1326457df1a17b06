//! A damaged length may pass its check by chance. Such a frame is known by the good frames that it has swallowed.

use super::Fault;
use super::finder::{Finder, Found, Frame};
use super::layout::Layout;
use std::sync::Arc;

/// Other frames are looked for in a frame of over so many characters, among this many of its last.
const SUSPECT_LENGTH: usize = 256;
const SUSPECT_TAIL: usize = 1024;

pub(super) const RUNS_OVER: Fault =
    Fault::Malformed("its check holds, but it runs over other frames, so its length is damaged");

/// Whether `frame` is mostly other good frames. Those that it carries as its payload would stop at its check.
pub(super) fn runs_over_frames(layout: &Arc<Layout>, frame: &[u8]) -> bool {
    if frame.len() <= SUSPECT_LENGTH || !layout.is_counted() || layout.start.is_none() {
        return false;
    }
    let tail = &frame[frame.len().saturating_sub(SUSPECT_TAIL).max(1)..];
    let (mut search, mut inner) = (Finder::for_glance(layout.clone(), tail.len()), vec![]);
    let mut note = |found: Found| {
        if let Found::Frame(Frame { outcome: Ok(()), span, .. }) = found {
            inner.push(span);
        }
    };
    tail.iter().for_each(|character| search.push(*character, false, &mut note));
    search.timeout(&mut note);
    let trailer = layout.fields.iter().rev().take_while(|part| !part.in_payload);
    let payload_end = tail.len().saturating_sub(trailer.filter_map(|part| part.size()).sum());
    let in_frames: u64 = inner.iter().map(|span| span.end - span.start).sum();
    matches!(&inner[..], [_, _, .., last] if last.end != payload_end as u64)
        && 2 * in_frames > tail.len() as u64
}
