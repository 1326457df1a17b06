//! Makes up one frame of traffic for each kind of core.

pub(crate) mod brief;
pub(crate) mod bus;
pub(crate) mod coded;
pub(crate) mod line;
pub(crate) mod mailbox;
pub(crate) mod modbus;
pub(crate) mod protocol;
pub(crate) mod scenes;
pub(crate) mod serial;

use fastrand::Rng;

pub(crate) fn one_in(chances: u32, random: &mut Rng) -> bool {
    random.u32(..chances) == 0
}

/// Mostly random, but now and then all zeros or all ones.
fn bytes(length: usize, random: &mut Rng) -> Vec<u8> {
    let fixed = [Some(0), Some(0xff)].get(random.usize(..12)).copied().flatten();
    (0..length).map(|_| fixed.unwrap_or_else(|| random.u8(..))).collect()
}

fn flip_a_bit(bytes: &mut [u8], random: &mut Rng) {
    bytes[random.usize(..bytes.len())] ^= 1 << random.u32(..8);
}
