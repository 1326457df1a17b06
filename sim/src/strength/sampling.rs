//! Tries random errors on random frames, through the model itself.

use super::{Effort, Share, WEIGHTS};
use fastrand::Rng;
use lrc_hdl::model::Check;

/// Payload bytes that one share may take through the model, by default.
const BUDGET: u64 = 12_000_000;

pub(super) fn of_weight(check: Check, bytes: usize, weight: usize, effort: Effort) -> Share {
    sample(check, bytes, effort, |_| weight)
}

/// Errors of more than four bits, each weight as often as `chances` says.
pub(super) fn heavier(check: Check, bytes: usize, chances: &[f64], effort: Effort) -> Share {
    let running = |total: &mut f64, chance: &f64| {
        *total += chance;
        Some(*total)
    };
    let cumulative: Vec<f64> = chances[WEIGHTS + 1..].iter().scan(0.0, running).collect();
    sample(check, bytes, effort, |random| {
        let drawn = random.f64() * cumulative[cumulative.len() - 1];
        WEIGHTS + 1 + cumulative.partition_point(|total| *total < drawn)
    })
}

fn sample(check: Check, bytes: usize, effort: Effort, weight: impl Fn(&mut Rng) -> usize) -> Share {
    let samples = effort.samples.unwrap_or((BUDGET / bytes as u64).clamp(4000, 200_000));
    let (mut random, mut digest) = (Rng::with_seed(effort.seed), check.digest());
    let mut check_of = |payload: &[u8]| {
        digest.update(payload);
        digest.finish()
    };
    let mut payload = vec![0; bytes];
    let mut places: Vec<usize> = (0..8 * bytes + check.width()).collect();
    let mut is_missed = || {
        random.fill(&mut payload);
        let mut carried = check_of(&payload);
        for flip in 0..weight(&mut random) {
            let other = random.usize(flip..places.len());
            places.swap(flip, other);
            match payload.get_mut(places[flip] / 8) {
                Some(byte) => *byte ^= 1 << (places[flip] % 8),
                None => carried ^= 1 << (places[flip] - 8 * bytes),
            }
        }
        check_of(&payload) == carried
    };
    Share::sampled((0..samples).filter(|_| is_missed()).count() as u64, samples)
}
