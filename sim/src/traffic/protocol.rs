//! Payloads and line traffic for the protocols.

use super::{bytes, flip_a_bit, one_in};
use crate::{Beat, Input};
use fastrand::Rng;
use lrc_hdl::model::protocol::Protocol;

/// Characters that mean something in one protocol or another.
const CONTROLS: &[u8] = b"\x00\x01\x02\x03\x04\x16\x17\x1f\r\n:$!*09AFaf/@G`g;?\xff";

/// A payload that `protocol` can carry, with at least one byte. The same seed gives the same one.
pub fn payload(protocol: &Protocol, seed: u64) -> Vec<u8> {
    let random = &mut Rng::with_seed(seed);
    let pick = |choices: &[u8], random: &mut Rng| random.choice(choices.iter().copied());
    let longest = if one_in(10, random) { 254 } else { 9 };
    let length = if one_in(4, random) { longest } else { random.usize(..=longest) };
    let mut text = bytes(length, random);
    let frames = |payload: &[u8]| protocol.frame(payload).is_ok();
    let (opener, closer) = (pick(protocol.openers(), random), pick(protocol.closers(), random));
    if let (Some(opener), Some(closer)) = (opener, closer) {
        let tail = if frames(&[opener]) { vec![] } else { vec![closer] };
        text.retain(|byte| frames(&[&[opener, *byte], &tail[..]].concat()));
        return [vec![opener], text, tail].concat();
    }
    // Otherwise the start of some random bytes says how many of them belong.
    loop {
        let mut candidate = bytes(length.max(2) + 40, random);
        candidate[2] = if random.bool() { length as u8 } else { random.u8(..) };
        if let Some(opener) = opener.filter(|_| random.bool()) {
            candidate[0] = opener;
        }
        if let Some(end) = (2..=candidate.len())
            .cycle()
            .skip(length)
            .take(candidate.len())
            .find(|end| frames(&candidate[..*end]))
        {
            return candidate[..end].to_vec();
        }
    }
}

fn noise(random: &mut Rng) -> u8 {
    if one_in(3, random) { random.u8(..) } else { CONTROLS[random.usize(..CONTROLS.len())] }
}

fn damage(characters: &mut Vec<u8>, random: &mut Rng) {
    let at = random.usize(..characters.len());
    match random.u32(..7) {
        0 | 1 => flip_a_bit(characters, random),
        2 => characters[at] = noise(random),
        3 => characters.insert(at, noise(random)),
        4 => characters.truncate(at + 1),
        5 if characters.len() > 1 => drop(characters.remove(at)),
        _ => {
            let extra = if one_in(8, random) { 600 } else { 2 };
            let filler = if random.bool() { characters[at] } else { 0x80 };
            characters.splice(at..at, vec![filler; extra]);
        }
    }
}

pub(super) fn any_payload(protocol: &Protocol, random: &mut Rng) -> Vec<Input> {
    let mut payload = payload(protocol, random.u64(..));
    if one_in(3, random) {
        damage(&mut payload, random);
    }
    Input::frame(&payload, 1)
}

pub(super) fn line(protocol: &Protocol, random: &mut Rng) -> Vec<Input> {
    let mut characters = protocol.frame(&payload(protocol, random.u64(..))).expect("it can be carried");
    let is_clean = random.bool();
    match random.u32(..8) {
        _ if is_clean => {}
        0 => characters.make_ascii_lowercase(),
        1 => characters = (0..random.usize(1..12)).map(|_| noise(random)).collect(),
        _ => damage(&mut characters, random),
    }
    let mut inputs: Vec<Input> =
        characters.into_iter().map(|character| Input::Beat(Beat::word(character.into(), false))).collect();
    if one_in(10, random) {
        inputs.insert(random.usize(..inputs.len()), Input::Pulse("timeout"));
    }
    // A counted protocol finds its feet again only after a timeout.
    if one_in(if is_clean { 3 } else { 1 }, random) && !one_in(5, random) {
        inputs.push(Input::Pulse("timeout"));
    }
    inputs
}
