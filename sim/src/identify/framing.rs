//! Guesses how the samples are framed. The reference receiver judges each guess.

use super::named::is_one_frame;
use super::{Candidate, Layout, Reading, Search};
use lrc_hdl::model::ByteOrder;
use lrc_hdl::model::protocol::{CheckPosition, Coding, Description, End, Protocol};
use std::collections::BTreeSet;

/// A decoded sample, cut at its check.
struct Frame {
    before: Vec<u8>,
    after: Vec<u8>,
}

/// The first description, from the likeliest, under which each sample that fits is one good frame.
pub(super) fn infer(search: &Search, candidate: &Candidate) -> Option<Protocol> {
    let (layout, check) = (candidate.layout?, candidate.check);
    let samples: Vec<&Vec<u8>> = search
        .samples
        .iter()
        .enumerate()
        .filter(|(at, _)| !candidate.misfits.contains(at))
        .map(|(_, sample)| sample)
        .collect();
    let cut = |sample: &&Vec<u8>| {
        let bytes = layout.reading.decode(sample)?;
        Some(Frame {
            before: bytes[..layout.check_at(check, &bytes)?].to_vec(),
            after: bytes[bytes.len() - layout.tail..].to_vec(),
        })
    };
    let frames: Vec<Frame> = samples.iter().map(cut).collect::<Option<_>>()?;

    let mut base = Description::new().check(check);
    if check.bytes() > 1 {
        base = base.byte_order(layout.order);
    }
    base = match layout.reading {
        Reading::Raw => base,
        Reading::HexCheck => base.check_coding(Coding::Hex),
        Reading::Hex => base.coding(Coding::Hex),
        Reading::Stuffed => base.coding(Coding::Doubled),
        Reading::StuffedThroughout => base.coding(Coding::Doubled).check_escaped(true),
        Reading::Escaped => base.coding(Coding::Escaped),
        Reading::Ft12 => base.openers(&[0x10, 0x68]).end(End::Ft12),
    };
    let is_text = matches!(layout.reading, Reading::Hex | Reading::HexCheck);
    let mut guesses = vec![terminated(base.clone(), &frames[0].after, false)];
    for (start, is_open) in starts(&base, layout, &frames) {
        for end in ends(&start, layout, &frames, is_open, search.are_lines && is_text) {
            // A text's opener is best taken to start a new frame wherever it comes.
            guesses.extend(is_text.then(|| end.clone().opener_restarts(true)).into_iter().chain([end]));
        }
    }
    let passes = |protocol: &Protocol| samples.iter().all(|sample| is_one_frame(search, protocol, sample));
    let mut protocols: Vec<Protocol> =
        guesses.iter().filter_map(|guess| guess.build().ok()).filter(passes).collect();
    // Any frame has a length and ends in silence, so those say least.
    protocols.sort_by_key(|protocol| match protocol.end() {
        End::Silence if protocol.openers().is_empty() => 2,
        End::Silence => 3,
        End::Fixed => 1,
        _ => 0,
    });
    protocols.into_iter().next()
}

/// Each way in which the frames could start, and whether that lets any byte open one.
fn starts(base: &Description, layout: Layout, frames: &[Frame]) -> Vec<(Description, bool)> {
    let first = &frames[0].before;
    let common = (1..=first.len().min(4))
        .take_while(|length| frames.iter().all(|frame| frame.before.starts_with(&first[..*length])))
        .count();
    let openers = values(frames, |frame| frame.before.first());
    // What the check leaves out is likely to be the whole sync.
    let lengths = [layout.head.min(common), 2.min(common), 1]
        .into_iter()
        .filter(|length| *length > 0 && (layout.head == 0 || *length <= layout.head));
    let start = |length: usize| {
        let start =
            if length > 1 { base.clone().sync(&first[..length]) } else { base.clone().openers(&openers) };
        (start.opener_covered(layout.head == 0).skip_bytes(layout.head.saturating_sub(length)), false)
    };
    // A covered byte that is the same in a few samples may be only an address, unless it is a usual sync.
    let is_sync = |length: &usize| {
        *length == 1 || layout.head > 0 || first[0] ^ first[1] == 0xff || first[0] == first[1]
    };
    let any = (base.clone().opener_covered(layout.head == 0).skip_bytes(layout.head.saturating_sub(1)), true);
    lengths.filter(is_sync).filter(|_| openers.len() <= 2).map(start).chain([any]).collect()
}

fn values(frames: &[Frame], byte: impl Fn(&Frame) -> Option<&u8>) -> Vec<u8> {
    frames.iter().filter_map(byte).copied().collect::<BTreeSet<u8>>().into_iter().collect()
}

fn terminated(description: Description, tail: &[u8], lost_line_end: bool) -> Description {
    match (lost_line_end, tail) {
        (true, []) => description.terminator(b"\r\n").cr_optional(true),
        (true, _) => description.terminator(&[tail, b"\r\n"].concat()),
        (false, []) => description,
        (false, _) => description.terminator(tail),
    }
}

/// Each way in which the frames could end.
fn ends(
    start: &Description,
    layout: Layout,
    frames: &[Frame],
    is_open: bool,
    lost_line_end: bool,
) -> Vec<Description> {
    let (tail, mut ends) = (&frames[0].after, vec![]);
    let plain = terminated(start.clone(), tail, lost_line_end);
    let is_marker = |bytes: &[u8]| {
        (1..=2).contains(&bytes.len()) && bytes.iter().all(|byte| *byte != 0 && !byte.is_ascii_alphanumeric())
    };
    let closers = values(frames, |frame| frame.before.last());
    let closed = plain.clone().closers(&closers).closer_covered(layout.between == 0);
    let counted = if layout.between > 0 { &closed } else { &plain };
    let lengths_vary = frames.iter().any(|frame| frame.before.len() != frames[0].before.len());

    let mut by_length = vec![];
    for (offset, bytes, order) in (0..8).flat_map(|offset| {
        [(offset, 2, ByteOrder::Little), (offset, 2, ByteOrder::Big), (offset, 1, ByteOrder::Big)]
    }) {
        let adjust = |frame: &Frame| {
            let length = order.read(frame.before.get(offset..offset + bytes)?) as i32;
            Some(frame.before.len() as i32 - (layout.between + offset + bytes) as i32 - length)
        };
        // With one length, only the plainest field is believed.
        let is_steady = |first: &i32| {
            (lengths_vary || (*first == 0 && frames[0].before.len() > offset + bytes + 2))
                && frames.iter().all(|frame| adjust(frame) == Some(*first))
        };
        if let Some(adjust) = adjust(&frames[0]).filter(is_steady) {
            let field = counted
                .clone()
                .end(End::Length)
                .length_offset(offset)
                .length_bytes(bytes)
                .length_adjust(adjust);
            // A zero before a length may be a field of its own, but one after it that is counted as data is unlikely.
            let rank = (bytes == 2 && (order == ByteOrder::Big || adjust != 0), adjust.abs());
            by_length.push((rank, if bytes == 2 { field.length_order(order) } else { field }));
        }
    }
    by_length.sort_by_key(|(rank, _)| *rank);
    let by_length = by_length.into_iter().map(|(_, description)| description);

    // In binary data, a byte before the check can be the same by chance. A length that varies cannot agree by chance.
    let by_closer =
        (is_marker(&closers) && (closers.len() == 1 || closers.iter().all(u8::is_ascii_control)) && !is_open)
            .then(|| closed.clone());
    if lengths_vary {
        ends.extend(by_length.chain(by_closer))
    } else {
        ends.extend(by_closer.into_iter().chain(by_length))
    }
    if let [closer, rest @ ..] = &tail[..]
        && !is_open
        && !b"\r\n".contains(closer)
    {
        ends.push(
            terminated(start.clone(), rest, lost_line_end)
                .closers(&[*closer])
                .check_position(CheckPosition::BeforeCloser),
        );
    }
    if !is_open {
        ends.push(plain.clone().end(End::Terminator));
    }
    if !lengths_vary && !is_open {
        let check_and_tail = 1..=20;
        ends.extend(
            check_and_tail
                .map(|more| counted.clone().end(End::Fixed).frame_bytes(frames[0].before.len() + more)),
        );
    }
    ends.push(plain.end(End::Silence));
    ends
}
