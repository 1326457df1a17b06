//! Binomial arithmetic.

pub(super) fn choose(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |ways, taken| ways * n.saturating_sub(taken) as f64 / (taken + 1) as f64)
}

/// The chance of exactly 0, 1, ... `bits` flips. Logarithms keep the far terms from underflowing early.
pub(super) fn binomial_terms(bits: usize, error_rate: f64) -> Vec<f64> {
    let (flip, keep) = (error_rate.ln(), (-error_rate).ln_1p());
    let mut ways = 0.0;
    let term = |flips: usize| {
        let chance = (ways + flips as f64 * flip + (bits - flips) as f64 * keep).exp();
        ways += ((bits - flips) as f64 / (flips + 1) as f64).ln();
        chance
    };
    (0..=bits).map(term).collect()
}
