//! Characters for the UARTs.

use super::one_in;
use crate::{Beat, Input};
use fastrand::Rng;
use lrc_hdl::model::uart::Line;

pub(crate) fn characters(line: Line, random: &mut Rng) -> Vec<Input> {
    let character = Input::Beat(Beat::word(random.u32(..1 << line.format.data_bits), false));
    let pause = one_in(4, random).then(|| Input::Pause(random.u64(1..3 * line.clocks_per_character())));
    [character].into_iter().chain(pause).collect()
}

pub(crate) fn levels(line: Line, idle_bits: usize, random: &mut Rng) -> Vec<Input> {
    let bit = u64::from(line.clocks_per_bit);
    let level = |high, clocks| Input::Level { port: "rxd", high, clocks };
    match random.u32(..12) {
        0 => vec![level(true, random.u64(1..2 * bit * idle_bits.min(64) as u64))],
        1 => vec![level(false, random.u64(1..bit)), level(true, random.u64(1..2 * bit))],
        2 if one_in(3, random) => vec![level(false, 3 * line.clocks_per_character()), level(true, bit)],
        _ => {
            let mut levels = line.format.levels(random.u32(..1 << line.format.data_bits));
            if one_in(4, random) {
                let at = random.usize(1..levels.len());
                levels[at] = !levels[at];
            }
            Input::serial(line, 0.97 + 0.06 * random.f64(), levels).collect()
        }
    }
}
