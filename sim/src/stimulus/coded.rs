//! Blocks and groups, with flips injected.

use super::{bytes, one_in};
use crate::{Beat, Input};
use fastrand::Rng;
use lrc_hdl::model::orc;
use lrc_hdl::model::parity2d::Code;

fn words(code: Code, rows: usize, random: &mut Rng) -> Vec<u32> {
    (0..rows).map(|_| random.u32(..) >> (32 - code.data_bits)).collect()
}

pub(crate) fn data_rows(code: Code, random: &mut Rng) -> Vec<Input> {
    let rows = random.usize(1..=12);
    words(code, rows, random)
        .into_iter()
        .enumerate()
        .map(|(at, row)| Input::Beat(Beat::word(row, at + 1 == rows)))
        .collect()
}

pub(crate) fn block(code: Code, max_rows: usize, is_exact: bool, random: &mut Rng) -> Vec<Input> {
    let rows = match random.u32(..24) {
        0 => 0,
        1 => max_rows,
        2 => max_rows + 1,
        3 if one_in(2, random) => max_rows + random.usize(2..2 * max_rows + 40),
        4 | 5 => random.usize(1..=max_rows),
        6 if is_exact => max_rows - 1,
        _ if is_exact => max_rows,
        _ => random.usize(1..=max_rows.min(4)),
    };
    let mut block = code.encode(&words(code, rows, random));
    let (mut row, mut bit) = (0, 0);
    for flip in 0..[0, 1, 1, 1, 2, 2, 3, 4][random.usize(..8)] {
        // Later flips often share a row or a column, where they are hardest to see.
        if flip == 0 || random.bool() {
            row = random.usize(..=rows);
        }
        if flip == 0 || random.bool() {
            bit = random.usize(..=code.data_bits);
        }
        block[row].flip(bit, code.data_bits);
    }
    Input::block(&block)
}

pub(crate) fn group_data(random: &mut Rng) -> Vec<Input> {
    Input::frame(&bytes(random.usize(1..=16), random), 1)
}

pub(crate) fn group(random: &mut Rng) -> Vec<Input> {
    let data = bytes(7, random);
    let mut group = orc::encode(std::array::from_fn(|row| data[row]));
    let mut erased = 0;
    let names_tracks = random.bool();
    for _ in 0..[0, 1, 1, 2, 2, 3][random.usize(..6)] {
        let track = random.usize(..9);
        orc::damage(&mut group, track, bytes(1, random)[0]);
        erased |= u64::from(names_tracks) << track;
    }
    let rows = if one_in(8, random) { random.usize(1..8) } else { 8 };
    let has_tlast = rows < 8 || random.bool();
    let beat = |at: usize| {
        let is_final = at + 1 == rows;
        Beat::of_row(group[at], is_final && has_tlast)
            .with_side("erased", if is_final { erased } else { random.u64(..512) })
    };
    (0..rows).map(beat).map(Input::Beat).collect()
}
