//! XOR and CRC. An error passes exactly when the polynomial divides it, whatever the data.

use super::counting::{binomial_terms, choose};
use super::{Heavier, Strength, WEIGHTS, exact_shares};
use num_bigint::BigInt;
use std::collections::{BTreeMap, HashMap, HashSet};

/// Up to this width, every word of the dual code can be weighed.
const WIDEST_SPECTRUM: usize = 17;

/// Up to this many bits, the pairs fit in memory for a search for a five-bit miss.
const LONGEST_FOR_FIVE: usize = 3000;

/// The weights that the series for a low error rate goes up to.
const SERIES_TERMS: usize = 48;

/// The weights of the dual code's words, from which MacWilliams' identity gives the code's own.
#[derive(Clone, Debug)]
pub(super) struct Spectrum {
    bits: usize,
    width: usize,
    /// How many dual words have each weight.
    dual: BTreeMap<usize, u64>,
    /// How many errors of each weight pass, from weight 0.
    missed: Vec<f64>,
}

impl Spectrum {
    fn new(bits: usize, width: usize, dual: BTreeMap<usize, u64>) -> Self {
        let mut totals = vec![BigInt::ZERO; SERIES_TERMS.min(bits) + 1];
        for (weight, count) in &dual {
            // Krawtchouk polynomials, by their three-term recurrence.
            let (mut before, mut now) = (BigInt::ZERO, BigInt::from(1));
            for (k, total) in totals.iter_mut().enumerate() {
                *total += &now * count;
                let next = (&now * (bits as i64 - 2 * *weight as i64) - before * (bits + 1 - k)) / (k + 1);
                (before, now) = (now, next);
            }
        }
        let missed = totals
            .into_iter()
            .map(|total| (total >> width).to_string().parse().unwrap_or(f64::MAX))
            .collect();
        Self { bits, width, dual, missed }
    }

    pub fn undetected(&self, error_rate: f64) -> f64 {
        let chances = binomial_terms(self.bits, error_rate);
        // The closed form is a difference of near-equal terms when errors are rare.
        if chances[self.missed.len()..].iter().sum::<f64>() < 1e-30 {
            return (1..self.missed.len()).map(|k| self.missed[k] / choose(self.bits, k) * chances[k]).sum();
        }
        let passes: f64 = self
            .dual
            .iter()
            .map(|(weight, count)| *count as f64 * (1.0 - 2.0 * error_rate).powi(*weight as i32))
            .sum();
        passes / 2f64.powi(self.width as i32) - chances[0]
    }

    fn into_strength(self, longest_burst: usize) -> Strength {
        let distance =
            (1..self.missed.len()).find(|weight| self.missed[*weight] > 0.0).unwrap_or(self.missed.len());
        let missed = exact_shares(
            self.bits,
            std::array::from_fn(|at| self.missed.get(at + 1).copied().unwrap_or(0.0)),
        );
        Strength {
            bits: self.bits,
            distance,
            distance_is_at_least: false,
            missed,
            longest_burst,
            heavier: Heavier::Spectrum(self),
        }
    }
}

/// What a flip of each bit does to the remainder, from the frame's last bit back.
fn syndromes(width: usize, poly: u64, bits: usize) -> Vec<u64> {
    let times_x = |value: &u64| {
        Some(((value << 1) & (u64::MAX >> (64 - width))) ^ if value >> (width - 1) == 1 { poly } else { 0 })
    };
    std::iter::successors(Some(1), times_x).take(bits).collect()
}

/// The code is cyclic, so the first run of dependent syndromes is as short as any.
fn longest_burst(syndromes: &[u64]) -> usize {
    let mut basis: Vec<u64> = vec![];
    for syndrome in syndromes {
        match basis.iter().fold(*syndrome, |rest, pivot| rest.min(rest ^ pivot)) {
            0 => break,
            rest => basis.push(rest),
        }
    }
    basis.len()
}

pub(super) fn analyse_xor(word_bits: usize, words: usize) -> Strength {
    let (bits, rows) = (word_bits * (words + 1), words + 1);
    // A dual word is a choice of whole columns.
    let ways = (0..=word_bits).scan(1u128, |ways, taken| {
        Some(std::mem::replace(ways, *ways * (word_bits - taken) as u128 / (taken as u128 + 1)))
    });
    let dual = ways.enumerate().map(|(columns, ways)| (columns * rows, ways as u64)).collect();
    Spectrum::new(bits, word_bits, dual).into_strength(longest_burst(&syndromes(word_bits, 1, bits)))
}

pub(super) fn analyse(width: usize, poly: u64, payload_bits: usize, sampled: Heavier) -> Strength {
    let bits = payload_bits + width;
    let syndromes = syndromes(width, poly, bits);
    let longest_burst = longest_burst(&syndromes);
    if width <= WIDEST_SPECTRUM {
        return Spectrum::new(bits, width, dual_weights(width, &syndromes)).into_strength(longest_burst);
    }
    let counts = light_misses(&syndromes);
    let (distance, distance_is_at_least) = match counts.iter().position(|count| *count > 0.0) {
        Some(at) => (at + 1, false),
        // With x + 1 as a factor, no odd count of flips passes.
        None if poly.count_ones() % 2 == 1 => (6, true),
        None if bits > LONGEST_FOR_FIVE => (5, true),
        None if misses_five(&syndromes) => (5, false),
        None => (6, true),
    };
    Strength {
        bits,
        distance,
        distance_is_at_least,
        missed: exact_shares(bits, counts),
        longest_burst,
        heavier: sampled,
    }
}

/// By the Walsh-Hadamard transform of how often each syndrome occurs.
fn dual_weights(width: usize, syndromes: &[u64]) -> BTreeMap<usize, u64> {
    let mut balance = vec![0i64; 1 << width];
    syndromes.iter().for_each(|syndrome| balance[*syndrome as usize] += 1);
    for half in (0..width).map(|bit| 1 << bit) {
        for low in (0..balance.len()).filter(|low| low & half == 0) {
            (balance[low], balance[low + half]) =
                (balance[low] + balance[low + half], balance[low] - balance[low + half]);
        }
    }
    let mut weights = BTreeMap::new();
    balance.into_iter().for_each(|balance| {
        *weights.entry((syndromes.len() as i64 - balance) as usize / 2).or_default() += 1
    });
    weights
}

/// Counts the missed errors whose first flip is at bit 0, each once for every shift that fits.
fn light_misses(syndromes: &[u64]) -> [f64; WEIGHTS] {
    const SIEVE_BITS: u32 = 23;
    let bits = syndromes.len();
    let mut places: HashMap<u64, Vec<usize>> = HashMap::new();
    // Nearly every look-up fails, and a bitmap that fits the cache says so far sooner than the map.
    let mut sieve = vec![0u64; 1 << (SIEVE_BITS - 6)];
    let slot = |syndrome: u64| (syndrome.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SIEVE_BITS)) as usize;
    for (place, syndrome) in syndromes.iter().enumerate() {
        places.entry(*syndrome).or_default().push(place);
        sieve[slot(*syndrome) / 64] |= 1 << (slot(*syndrome) % 64);
    }
    let endings = |syndrome: u64, after: usize| -> u64 {
        let found = (sieve[slot(syndrome) / 64] >> (slot(syndrome) % 64) & 1 == 1)
            .then(|| places.get(&syndrome))
            .flatten();
        found.map_or(0, |places| {
            places.iter().filter(|place| **place > after).map(|place| (bits - place) as u64).sum()
        })
    };
    let three = (1..bits).map(|second| endings(1 ^ syndromes[second], second)).sum::<u64>();
    let with_second = |second: usize| {
        (second + 1..bits).map(|third| endings(1 ^ syndromes[second] ^ syndromes[third], third)).sum::<u64>()
    };
    [0.0, endings(1, 0) as f64, three as f64, (1..bits).map(with_second).sum::<u64>() as f64]
}

/// Given that no fewer flips pass, any two pairs that differ by bit 0's syndrome are five flips.
fn misses_five(syndromes: &[u64]) -> bool {
    let pairs =
        || (1..syndromes.len()).flat_map(|one| (1..one).map(move |other| syndromes[one] ^ syndromes[other]));
    let seen: HashSet<u64> = pairs().collect();
    pairs().any(|pair| seen.contains(&(pair ^ 1)))
}
