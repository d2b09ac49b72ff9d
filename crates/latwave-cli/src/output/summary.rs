//! Totals over a batch, in memory that does not grow with it.

use super::{Record, Value};

const QUANTILES: [(&str, u64); 7] =
    [("p1", 1), ("p5", 5), ("p25", 25), ("p50", 50), ("p75", 75), ("p95", 95), ("p99", 99)];

/// Up to this many values are kept, and their quantiles are exact.
const MOST_KEPT: usize = 100_000;

/// Beyond that, a value is counted by its exponent and this many leading bits, which places a
/// quantile to a relative 2⁻¹⁴.
const BUCKET_BITS: u32 = 13;
const DROPPED_BITS: u32 = 52 - BUCKET_BITS;

/// Of values that are finite and not negative.
pub(super) struct Summary {
    count: u64,
    unproved: u64,
    sum: f64,
    least: f64,
    most: f64,
    kept: Vec<f64>,
    /// For each exponent that has occurred, the counts of its buckets.
    buckets: Vec<Vec<u64>>,
}

impl Summary {
    pub fn new() -> Self {
        Self {
            count: 0,
            unproved: 0,
            sum: 0.0,
            least: f64::INFINITY,
            most: 0.0,
            kept: Vec::new(),
            buckets: vec![Vec::new(); 1 << 11],
        }
    }

    pub fn add(&mut self, values: &[f64], unproved: usize) {
        (self.count, self.unproved) =
            (self.count + values.len() as u64, self.unproved + unproved as u64);
        // A sum for each chunk keeps the rounding of the total small.
        self.sum += values.iter().sum::<f64>();
        self.kept.extend(values.iter().take(MOST_KEPT - self.kept.len()));
        for &value in values {
            (self.least, self.most) = (self.least.min(value), self.most.max(value));
            let key = (value.abs().to_bits() >> DROPPED_BITS) as usize;
            let counts = &mut self.buckets[key >> BUCKET_BITS];
            if counts.is_empty() {
                *counts = vec![0; 1 << BUCKET_BITS];
            }
            counts[key % (1 << BUCKET_BITS)] += 1;
        }
    }

    /// The value of this rank, from 1, once `kept` is sorted.
    fn ranked(&self, rank: u64) -> f64 {
        if self.count == self.kept.len() as u64 {
            return self.kept[rank as usize - 1];
        }
        let counts = self
            .buckets
            .iter()
            .zip(0u64..)
            .flat_map(|(counts, exponent)| counts.iter().zip(exponent << BUCKET_BITS..));
        let mut seen = 0;
        for (count, key) in counts {
            seen += count;
            if seen >= rank {
                let middle = if key == 0 { 0 } else { (2 * key + 1) << (DROPPED_BITS - 1) };
                return f64::from_bits(middle).clamp(self.least, self.most);
            }
        }
        self.most
    }

    /// Hands the summary of the field `name` to `write`, unless there were no values.
    pub fn finish(mut self, name: &str, write: impl FnOnce(&Record<'_>)) {
        if self.count == 0 {
            return;
        }
        if self.count == self.kept.len() as u64 {
            self.kept.sort_unstable_by(f64::total_cmp);
        }
        let quantiles = QUANTILES
            .map(|(label, percent)| (label, self.ranked((self.count * percent).div_ceil(100))));
        let [mean, least, most] = ["mean", "min", "max"].map(|prefix| format!("{prefix}_{name}"));
        let fields = [
            ("count", Value::Count(self.count)),
            ("optimal", Value::Count(self.count - self.unproved)),
            (&mean, Value::Number(self.sum / self.count as f64)),
            (&least, Value::Number(self.least)),
            (&most, Value::Number(self.most)),
            ("quantiles", Value::Named(&quantiles)),
        ];
        write(&Record { fields: &fields, lists: &[] });
    }
}
