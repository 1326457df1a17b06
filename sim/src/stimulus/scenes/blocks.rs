//! Damage that reaches every column and track of a corrector.

use super::{Scene, long_bytes, scene};
use crate::{Beat, Input};
use lrc_hdl::model::orc;
use lrc_hdl::model::parity2d::Code;

pub(crate) fn parity2d(code: Code, max_rows: usize, is_exact: bool) -> Vec<Scene> {
    let block = |rows: usize, flips: &[(usize, usize)]| {
        let row = |byte: u8| u32::from(byte).wrapping_mul(0x9e37_79b9) >> (32 - code.data_bits);
        let mut block = code.encode(&long_bytes(rows).into_iter().map(row).collect::<Vec<_>>());
        flips.iter().for_each(|(row, bit)| block[*row].flip(*bit, code.data_bits));
        Input::block(&block)
    };
    let (rows, columns) = (if is_exact { max_rows } else { max_rows.min(2) }, 0..=code.data_bits);
    let pairs = columns.clone().map(|bit| [(0, bit), (bit % 2, (bit + 1 + bit / 3) % (code.data_bits + 1))]);
    // Two flips in a row leave only their columns to show it. Each pair differs in one digit of a column's number.
    let in_a_row =
        (0..5).map(|digit| 1 << digit).filter(|bit| *bit < code.data_bits).map(|bit| [(0, 0), (0, bit)]);
    let twice = pairs.chain(in_a_row).chain([[(0, 1), (1, 1)]]).flat_map(|flips| block(rows, &flips));
    let lengths = [
        block(0, &[]),
        block(max_rows - 1, &[]),
        block(max_rows, &[(max_rows - 1, 1)]),
        block(max_rows, &[(max_rows, 0)]),
        block(max_rows + 1, &[(0, 0)]),
        block(2 * max_rows + 2, &[]),
        block(rows, &[]),
    ];
    vec![
        scene("A clean block", block(rows, &[])),
        scene(
            "One flip in each column, and in the parity track",
            columns.flat_map(|bit| block(rows, &[(bit % (rows + 1), bit)])),
        ),
        scene("Two flips", twice),
        scene("A block with no data, blocks at the limit, and blocks that are too long", lengths.concat()),
    ]
}

pub(crate) fn groups() -> Vec<Scene> {
    let group = |damage: &[(usize, u8)], erased: u64| {
        let mut group = orc::encode(*b"LRC-HDL");
        damage.iter().for_each(|(track, rows)| orc::damage(&mut group, *track, *rows));
        (0..8).map(move |at| Input::Beat(Beat::of_row(group[at], at == 7).with_side("erased", erased)))
    };
    let pair = |track: usize| {
        let other = (track + 4) % 9;
        group(&[(track, 0x5b), (other, 0xc6)], 1 << track | 1 << other)
    };
    vec![
        scene(
            "Damage in each track",
            (0..9).flat_map(|track| group(&[(track, 0x9du8.rotate_left(track as u32))], 0)),
        ),
        scene("Damage in two tracks that are named", (0..9).flat_map(pair)),
    ]
}
