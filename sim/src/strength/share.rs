//! A proportion, and how well it is known.

/// A share from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Share {
    /// The share or its estimate. There is none when samples saw no miss: that is not zero.
    pub value: Option<f64>,
    /// The lower end of its 95% confidence interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// It was counted, not sampled.
    pub is_exact: bool,
}

/// The normal quantile for 95% confidence.
const Z: f64 = 1.96;

impl Share {
    pub(super) fn exact(value: f64) -> Self {
        Self { value: Some(value), low: value, high: value, is_exact: true }
    }

    /// With Wilson's score interval, which stays honest when there are few hits or none.
    pub(super) fn sampled(hits: u64, samples: u64) -> Self {
        let (hits, samples) = (hits as f64, samples as f64);
        let centre = (hits + Z * Z / 2.0) / (samples + Z * Z);
        let reach = Z * (hits * (samples - hits) / samples + Z * Z / 4.0).sqrt() / (samples + Z * Z);
        let value = (hits > 0.0).then_some(hits / samples);
        Self {
            value,
            low: value.map_or(0.0, |_| centre - reach),
            high: (centre + reach).min(1.0),
            is_exact: false,
        }
    }

    /// Adding the ends of the intervals gives one that is, if anything, too wide.
    pub(super) fn weighted(parts: impl Iterator<Item = (Self, f64)>) -> Self {
        let (mut value, mut low, mut high) = (0.0, 0.0, 0.0);
        for (share, weight) in parts {
            value += weight * share.value.unwrap_or(0.0);
            low += weight * share.low;
            high += weight * share.high;
        }
        Self { value: (value > 0.0).then_some(value), low, high, is_exact: false }
    }
}
