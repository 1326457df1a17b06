//! Wrong checks that between them reach every bit of a comparison.

use super::{Scene, long_bytes, scene};
use crate::Input;
use lrc_hdl::model::{Arithmetic, ByteOrder, Check};

/// Turns a right check into a wrong one.
pub(super) type Edit = Box<dyn Fn(u64) -> u64>;

/// A core may compare two checks, or run the carried one through its engine and look at what is left. So each bit is
/// wrong alone in the check, and then alone in what is left.
pub(super) fn edits(check: Check) -> Vec<Edit> {
    let (bits, all) = ((0..check.width()).map(|bit| 1u64 << bit), u64::MAX >> (64 - check.width()));
    let flipping = |flips: u64| Box::new(move |value| value ^ flips) as Edit;
    let mut edits: Vec<Edit> = bits.clone().map(flipping).collect();
    match check.arithmetic() {
        Arithmetic::Xor { .. } => {}
        Arithmetic::Crc(_) => edits.extend(lone_remainders(check).into_iter().map(flipping)),
        _ => edits.extend(bits.map(|bit| Box::new(move |value: u64| value.wrapping_add(bit) & all) as Edit)),
    }
    edits
}

/// The errors in a CRC that each change one bit of the remainder after it, by Gauss-Jordan elimination.
fn lone_remainders(crc: Check) -> Vec<u64> {
    let of = |value: u64| crc.of(&crc.to_wire(value, crc.usual_order()));
    let mut rows: Vec<(u64, u64)> = (0..crc.width()).map(|bit| (1 << bit, of(1 << bit) ^ of(0))).collect();
    for at in 0..rows.len() {
        let (error, remainder) = rows[at];
        let pivot = remainder & remainder.wrapping_neg();
        for (_, row) in rows.iter_mut().enumerate().filter(|(other, row)| *other != at && row.1 & pivot != 0)
        {
            *row = (row.0 ^ error, row.1 ^ remainder);
        }
    }
    rows.into_iter().map(|(error, _)| error).collect()
}

/// For `verify`. Where it can, the check lies in other lanes each time.
pub(crate) fn verify(check: Check, order: ByteOrder, lanes: usize, has_keep: bool) -> Vec<Scene> {
    let frame = |(at, edit): (usize, &Edit)| {
        let payload = long_bytes(if has_keep { 1 + at % lanes } else { lanes });
        Input::frame(&[&payload[..], &check.to_wire(edit(check.of(&payload)), order)].concat(), lanes)
    };
    vec![scene("Each bit of the check is wrong in turn", edits(check).iter().enumerate().flat_map(frame))]
}

/// For `frame-filter`.
pub(crate) fn limit(max_bytes: usize) -> Vec<Scene> {
    let frames = [max_bytes, max_bytes + 1, 1].map(|length| Input::frame(&long_bytes(length), 1));
    let stalled = [max_bytes, max_bytes.min(3)].map(|length| Input::frame(&long_bytes(length), 1));
    vec![
        scene("The longest frame, and one that is too long", frames.concat()),
        scene(
            "The store fills",
            [Input::Stress([0, 1000, 0])]
                .into_iter()
                .chain(stalled[0].clone())
                .chain([super::BUSY])
                .chain(stalled[1].clone()),
        ),
    ]
}
