//! The distribution of whole numbers in bounded memory, from which any quantile can be read.
//!
//! The bins are those of a floating-point number with ten bits after the point. So a value below 2048 has
//! a bin to itself, and no bin is wider than 1/1024 of its values.

use std::ops::RangeInclusive;

const FRACTION_BITS: u32 = 10;

/// The bins that are not empty, ascending, each with its count.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Histogram(Vec<(u16, u64)>);

fn bin_of(value: u64) -> u16 {
    let dropped_bits = (value | 1).ilog2().saturating_sub(FRACTION_BITS);
    (u64::from(dropped_bits << FRACTION_BITS) + (value >> dropped_bits)) as u16
}

fn values_in(bin: u16) -> RangeInclusive<u64> {
    let dropped_bits = u32::from(bin >> FRACTION_BITS).saturating_sub(1);
    let least = u64::from(u32::from(bin) - (dropped_bits << FRACTION_BITS)) << dropped_bits;
    least..=least + ((1 << dropped_bits) - 1)
}

impl Histogram {
    pub fn of(values: impl Iterator<Item = u64>) -> Self {
        let mut bins: Vec<u16> = values.map(bin_of).collect();
        bins.sort_unstable();
        Self(bins.chunk_by(u16::eq).map(|same| (same[0], same.len() as u64)).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, other: &Self) {
        let (known, mut place) = (self.0.len(), 0);
        for &(bin, count) in &other.0 {
            place += self.0[place..known].iter().take_while(|entry| entry.0 < bin).count();
            match self.0[..known].get_mut(place) {
                Some((own, sum)) if *own == bin => *sum = sum.saturating_add(count),
                _ => self.0.push((bin, count)),
            }
        }
        if self.0.len() > known {
            self.0.sort();
        }
    }

    /// The value that has `below` others before it: an estimate, and the range that it is sure to be in.
    pub fn order_statistic(&self, mut below: u64) -> Option<(f64, RangeInclusive<u64>)> {
        for &(bin, count) in &self.0 {
            if below < count {
                let (range, share) = (values_in(bin), (below as f64 + 0.5) / count as f64);
                let width = (range.end() - range.start()) as f64;
                return Some((*range.start() as f64 + share * width, range));
            }
            below -= count;
        }
        None
    }

    /// Each bin as `step:count`, where the step is from the bin before.
    pub fn to_text(&self) -> String {
        let mut last = 0;
        let entry = |&(bin, count): &(u16, u64)| {
            format!("{}:{count}", bin - std::mem::replace(&mut last, bin))
        };
        self.0.iter().map(entry).collect::<Vec<_>>().join(" ")
    }

    pub fn from_text(text: &str) -> Option<Self> {
        let mut bin = 0u16;
        let entry = |entry: &str| {
            let (step, count) = entry.split_once(':')?;
            bin = bin.checked_add(step.parse().ok()?).filter(|&bin| bin <= bin_of(u64::MAX))?;
            Some((bin, count.parse().ok()?))
        };
        text.split_whitespace().map(entry).collect::<Option<_>>().map(Self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::scramble;

    #[test]
    fn every_order_statistic_lies_in_its_narrow_range() {
        let spread = (0..3000).map(|i| scramble(i) >> (i % 64));
        let mut values: Vec<u64> = spread.chain([0, 2047, 2048, u64::MAX]).collect();
        let mut histogram = Histogram::default();
        values.chunks(700).for_each(|part| histogram.add(&Histogram::of(part.iter().copied())));
        assert_eq!(histogram, Histogram::of(values.iter().copied()));
        assert_eq!(Histogram::from_text(&histogram.to_text()).as_ref(), Some(&histogram));
        values.sort_unstable();
        for (below, value) in (0..).zip(&values) {
            let (_, range) = histogram.order_statistic(below).unwrap();
            assert!(range.contains(value) && range.end() - range.start() <= value / 1024);
        }
        assert!(histogram.order_statistic(values.len() as u64).is_none());
    }
}
