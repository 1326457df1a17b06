//! Seeded traffic for any core: good frames, damaged frames, corner cases and noise.

pub(crate) mod bus;
pub(crate) mod coded;
pub(crate) mod line;
pub(crate) mod protocol;
pub(crate) mod serial;

pub use protocol::payload;

use crate::Input;
use crate::rig::Rig;
use fastrand::Rng;
use lrc_hdl::Core;

/// An endless mix of everything that `core` should cope with. The same seed gives the same mix.
pub fn mixed(core: &Core, seed: u64) -> impl Iterator<Item = Input> + use<> {
    let (frame, mut random) = (Rig::of(core).frame, Rng::with_seed(seed));
    let frame_and_pause = move || {
        let mut inputs = frame(&mut random);
        inputs.extend(one_in(12, &mut random).then(|| Input::Pause(random.u64(1..40))));
        inputs
    };
    std::iter::repeat_with(frame_and_pause).flatten()
}

fn one_in(chances: u32, random: &mut Rng) -> bool {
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
