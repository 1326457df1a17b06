//! Characters for the UARTs.

use super::one_in;
use crate::{Beat, Input};
use fastrand::Rng;
use lrc_hdl::Core;
use lrc_hdl::model::uart::Line;

/// `line` at some rate that a `clocks_per_bit` port can give it, and what sets that.
pub(super) fn faster(line: Line, random: &mut Rng) -> (Line, Input) {
    let clocks = random.u32(8..=line.clocks_per_bit);
    let faster = Line::new(clocks * line.baud, line.baud, line.format).unwrap_or(line);
    (faster, Input::Set("clocks_per_bit", faster.clocks_per_bit.into()))
}

pub(crate) fn rest(clocks: u64) -> Input {
    Input::Level { port: "rxd", high: true, clocks }
}

pub(crate) fn characters(line: Line, has_baud_port: bool, random: &mut Rng) -> Vec<Input> {
    let character = Input::Beat(Beat::word(random.u32(..1 << line.format.data_bits), false));
    let pause = one_in(4, random).then(|| Input::Pause(random.u64(1..3 * line.clocks_per_character())));
    let change = (has_baud_port && random.bool()).then(|| faster(line, random).1);
    [character].into_iter().chain(pause).chain(change).collect()
}

/// One character, in which one bit time in `rarity` characters is inverted.
pub(super) fn character(line: Line, data: u32, rarity: u32, random: &mut Rng) -> Vec<Input> {
    let mut levels = line.format.levels(data);
    if one_in(rarity, random) {
        let at = random.usize(1..levels.len());
        levels[at] = !levels[at];
    }
    Input::serial(line, 0.97 + 0.06 * random.f64(), levels).collect()
}

pub(crate) fn levels(line: Line, idle_bits: usize, random: &mut Rng) -> Vec<Input> {
    let bit = u64::from(line.clocks_per_bit);
    let low = |clocks| Input::Level { port: "rxd", high: false, clocks };
    match random.u32(..12) {
        0 => vec![rest(random.u64(1..2 * bit * idle_bits.min(64) as u64))],
        1 => vec![low(random.u64(1..bit)), rest(random.u64(1..2 * bit))],
        2 if one_in(3, random) => vec![low(3 * line.clocks_per_character()), rest(bit)],
        _ => character(line, random.u32(..1 << line.format.data_bits), 4, random),
    }
}

/// A change of rate, then traffic at the new one. Some changes come in the middle of a character.
pub(crate) fn levels_at_any_rate(line: Line, idle_bits: usize, random: &mut Rng) -> Vec<Input> {
    let ((first, set_first), (second, set_second)) = (faster(line, random), faster(line, random));
    let settle = rest(line.clocks_per_character());
    let mut inputs = vec![settle, set_first, rest(line.clocks_per_bit.into())];
    inputs.extend((0..4).flat_map(|_| levels(first, idle_bits, random)));
    if random.bool() {
        let mut ones: Vec<Input> =
            Input::serial(first, 1.0, first.format.levels((1 << first.format.data_bits) - 1)).collect();
        ones.insert(4, set_second);
        inputs.extend(
            [settle].into_iter().chain(ones).chain([settle]).chain(levels(second, idle_bits, random)),
        );
    }
    inputs
}

/// The rest on `line` without which `core` takes no frame after a reset, if it needs one.
pub(crate) fn first_silence(core: &Core, line: Line) -> Option<Input> {
    let hears = core.circuit().ports().iter().any(|port| port.name == "rxd");
    let silence = core.kind().endpoint()?.first_silence().filter(|_| hears)?;
    Some(rest(silence.length(line) + u64::from(line.clocks_per_bit)))
}
