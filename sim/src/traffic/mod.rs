//! Seeded traffic for any core: good frames, damaged frames, corner cases and noise.

mod coded;
mod protocol;
mod serial;

pub use protocol::payload;

use crate::{Beat, Input};
use fastrand::Rng;
use lrc_hdl::model::{ByteOrder, Check};
use lrc_hdl::{Core, Kind};

/// An endless mix of everything that `core` should cope with. The same seed gives the same mix.
pub fn mixed(core: &Core, seed: u64) -> impl Iterator<Item = Input> + use<> {
    let (kind, mut random) = (core.kind().clone(), Rng::with_seed(seed));
    std::iter::repeat_with(move || one_frame(&kind, &mut random)).flatten()
}

fn one_frame(kind: &Kind, random: &mut Rng) -> Vec<Input> {
    let mut inputs = match *kind {
        Kind::Accumulator { lanes, .. } | Kind::Append { lanes, .. } => {
            on_bus(&bus_bytes(lanes, random), lanes, random)
        }
        Kind::Verify { check, lanes, order, .. } => {
            on_bus(&checked_bytes(check, lanes, order, random), lanes, random)
        }
        Kind::BipMonitor { lanes, .. } => monitored(lanes, random),
        Kind::Parity2dEncoder { code, .. } => coded::data_rows(code, random),
        Kind::Parity2dCorrector { code, max_rows, .. } => coded::block(code, max_rows, random),
        Kind::OrcEncoder => Input::frame(&bytes(random.usize(1..=16), random), 1),
        Kind::OrcCorrector => coded::group(random),
        Kind::Receiver { ref protocol, .. } => protocol::line(protocol, random),
        Kind::Transmitter { ref protocol, .. } => protocol::any_payload(protocol, random),
        Kind::UartRx { line, idle_bits, .. } => serial::levels(line, idle_bits, random),
        Kind::UartTx { line, .. } => serial::characters(line, random),
        _ => unreachable!("lrc-sim must be as new as lrc-hdl"),
    };
    // On a coded stream `tuser` is the parity track, which is damaged elsewhere.
    if !matches!(kind, Kind::Parity2dCorrector { .. } | Kind::OrcCorrector) && one_in(8, random) {
        let at = random.usize(..inputs.len());
        if let Input::Beat(beat) = &mut inputs[at] {
            beat.user = true;
        }
    }
    inputs.extend(one_in(12, random).then(|| Input::Pause(random.u64(1..40))));
    inputs
}

fn one_in(chances: u32, random: &mut Rng) -> bool {
    random.u32(..chances) == 0
}

/// Mostly random, but now and then all zeros or all ones.
fn bytes(length: usize, random: &mut Rng) -> Vec<u8> {
    let fixed = [Some(0), Some(0xff)].get(random.usize(..12)).copied().flatten();
    (0..length).map(|_| fixed.unwrap_or_else(|| random.u8(..))).collect()
}

fn bus_bytes(lanes: usize, random: &mut Rng) -> Vec<u8> {
    let most_beats = if one_in(6, random) { 24 } else { 3 };
    bytes(random.usize(1..=most_beats * lanes), random)
}

fn checked_bytes(check: Check, lanes: usize, order: ByteOrder, random: &mut Rng) -> Vec<u8> {
    let mut frame = if one_in(10, random) { vec![] } else { bus_bytes(lanes, random) };
    frame.extend(check.to_wire(check.of(&frame), order));
    match random.u32(..10) {
        0 => frame.truncate(random.usize(1..=check.bytes())),
        1 | 2 => flip_a_bit(&mut frame, random),
        // A flip in the check alone is the only way to exercise each bit of the comparison.
        3 | 4 => {
            let payload = frame.len() - check.bytes();
            flip_a_bit(&mut frame[payload..], random);
        }
        _ => {}
    }
    frame
}

fn flip_a_bit(bytes: &mut [u8], random: &mut Rng) {
    bytes[random.usize(..bytes.len())] ^= 1 << random.u32(..8);
}

/// A frame that fills its last beat sometimes ends with a further beat that keeps no lane.
fn on_bus(bytes: &[u8], lanes: usize, random: &mut Rng) -> Vec<Input> {
    if lanes == 1 || !bytes.len().is_multiple_of(lanes) || !one_in(3, random) {
        return Input::frame(bytes, lanes);
    }
    let full =
        bytes.chunks(lanes).skip(usize::from(one_in(3, random))).map(|beat| Beat::of_bytes(beat, false));
    full.chain([Beat::of_bytes(&[], true)]).map(Input::Beat).collect()
}

fn monitored(lanes: usize, random: &mut Rng) -> Vec<Input> {
    let mut inputs = on_bus(&bus_bytes(lanes, random), lanes, random);
    if let Some(Input::Beat(last)) = inputs.last_mut() {
        *last = last.with_side("carried", bytes(1, random)[0].into());
    }
    inputs.extend(one_in(10, random).then_some(Input::Pulse("clear")));
    inputs
}
