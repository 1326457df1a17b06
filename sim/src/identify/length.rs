//! Looks for the field that gives a frame's length.

use super::distinct;
use super::shape::Length;
use lrc_hdl::model::ByteOrder::{self, Big, Little};

/// A length stands no further in than this.
const LAST_OFFSET: usize = 10;

/// Each form of a field, and its cost in bits. A byte beside a length that is always 00 is more often its high byte than not.
const FORMS: [(usize, ByteOrder, u32, f64); 14] = [
    (2, Big, 0xffff, -2.0),
    (2, Little, 0xffff, -0.5),
    (1, Big, 0xff, 0.0),
    (1, Big, 0x7f, 3.0),
    (1, Big, 0x3f, 4.0),
    (1, Big, 0x1f, 4.0),
    (1, Big, 0x0f, 4.0),
    (1, Big, 0xf0, 5.0),
    (1, Big, 0xf8, 5.0),
    (2, Big, 0x0fff, 4.5),
    (2, Big, 0x03ff, 4.6),
    (2, Big, 0x07ff, 4.65),
    (2, Little, 0x0fff, 4.7),
    (2, Little, 0x03ff, 4.8),
];

/// The bytes that stand round a frame's data.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    pub start: usize,
    pub closer: usize,
    pub check: usize,
    pub terminator: usize,
}

/// What it costs, in bits, for a length that ends at `end` to be `adjust` short of the data after it.
fn span_cost(margins: Margins, length: &Length) -> f64 {
    let (Margins { start, closer, check, terminator }, end) = (margins, length.offset + length.bytes);
    let trailer = closer + check + terminator;
    let usual = [
        (0, 1.0),
        (closer + check, 2.0),
        (end + trailer, 2.0),
        (trailer, 3.0),
        (closer, 3.0),
        (length.bytes, 3.5),
        (length.bytes + closer + check, 3.5),
        (end, 3.5),
        (end - start, 3.5),
        (end - start + closer + check, 3.5),
        (end - start + trailer, 4.0),
    ];
    let cheapest = usual
        .into_iter()
        .filter(|(besides, _)| *besides as isize == -length.adjust)
        .map(|(_, cost)| cost)
        .reduce(f64::min);
    cheapest.unwrap_or(match length.adjust {
        uncounted @ 1..=16 => (2.0 + uncounted as f64).min(6.0),
        -16..=0 => 7.0,
        _ => 16.0,
    })
}

/// The fields that give the length of each of `texts`, which stop before the closer or the check. The likeliest is first.
pub(super) fn fields(texts: &[&[u8]], margins: Margins) -> Vec<Length> {
    let sizes = distinct(texts.iter().map(|text| text.len()));
    // Each further size that a field predicts earns nearly a byte. With one size, only the plainest field is believed.
    let evidence =
        if sizes > 1 { 7.0 * (sizes - 1) as f64 + (texts.len() - sizes).min(3) as f64 } else { 2.0 };
    let mut found = vec![];
    for (offset, (bytes, order, mask, form_cost)) in
        (margins.start..=LAST_OFFSET).flat_map(|offset| FORMS.map(|form| (offset, form)))
    {
        let value = |text: &[u8]| {
            Some(
                ((order.read(text.get(offset..offset + bytes)?) as u32 & mask) >> mask.trailing_zeros())
                    as isize,
            )
        };
        let adjust = |text: &&[u8]| value(text).map(|value| (text.len() - offset - bytes) as isize - value);
        let Some(first) =
            adjust(&texts[0]).filter(|first| texts.iter().all(|text| adjust(text) == Some(*first)))
        else {
            continue;
        };
        let length = Length { offset, bytes, order, mask, adjust: first };
        let (cost, is_telling) = (span_cost(margins, &length), sizes > 1 || value(texts[0]) > Some(2));
        // A zero after a length is as likely to be the first of the bytes that it does not count.
        let doubt = if order == Little && first > 0 { 2.0 } else { 0.0 };
        found.extend(
            (cost + form_cost.max(0.0) <= evidence && is_telling)
                .then_some((cost + form_cost + doubt, length)),
        );
    }
    found.sort_by(|one, other| one.0.total_cmp(&other.0));
    found.into_iter().map(|(_, length)| length).collect()
}
