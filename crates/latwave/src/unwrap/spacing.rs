//! Whether a column of the design is evenly spaced, gaps allowed. Its periodogram is then an FFT.

use crate::numeric::{Wide, round};

/// Entries may lie this far from whole steps, so that times saved as singles still count.
const TOLERANCE: f64 = 1e-3;

/// With more steps than this for each sample, an FFT would be nearly all zeros.
const MAX_STEPS_FOR_A_SAMPLE: usize = 64;

/// Each entry is `anchor` plus a whole number of steps, or nearly.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    pub anchor: f64,
    pub step: f64,
    /// The farthest that an entry lies from a whole step, in steps. It is 0 only if that is exact.
    pub deviation: f64,
}

impl Spacing {
    /// The longest step that fits. Only an offset can absorb an anchor other than zero.
    pub fn of(column: impl ExactSizeIterator<Item = f64> + Clone, offset: bool) -> Option<Self> {
        let anchor = if offset { column.clone().next()? } else { 0.0 };
        let span = column.clone().fold(0.0, |span, x| (x - anchor).abs().max(span));
        let least_step = span / (MAX_STEPS_FOR_A_SAMPLE * column.len()) as f64;
        if !least_step.is_normal() {
            return None;
        }
        let remainder = |x: f64, step: f64| (x - round(x / step) * step).abs();
        // Euclid's algorithm over the gaps between neighbours. The step is the mean over all gaps so far,
        // which keeps its error small.
        let (mut step, mut length, mut last) = (0.0, 0.0, anchor);
        for x in column.clone() {
            let gap = (x - std::mem::replace(&mut last, x)).abs();
            let (mut larger, mut smaller) =
                if step > 0.0 { (step, remainder(gap, step)) } else { (gap, 0.0) };
            while smaller > (2.0 * TOLERANCE * larger).min(least_step / 2.0) {
                if smaller < least_step {
                    return None;
                }
                (larger, smaller) = (smaller, remainder(larger, smaller));
            }
            if larger >= least_step {
                length += gap;
                step = length / round(length / larger);
            }
        }
        if step == 0.0 {
            return None;
        }
        // Where all entries are whole multiples, this is exact again.
        step = span / round(span / step);
        let deviation = column.fold(0.0, |most, x| {
            let steps = round((x - anchor) / step);
            let error = Wide::from(x).add_scaled(-1.0, anchor).add_scaled(-steps, step);
            (error.rounded() / step).abs().max(most)
        });
        (deviation <= TOLERANCE).then_some(Self { anchor, step, deviation })
    }
}

#[cfg(test)]
mod tests {
    use super::Spacing;

    fn step_of(column: impl Iterator<Item = f64>, offset: bool) -> Option<(f64, bool)> {
        let column: Vec<f64> = column.collect();
        Spacing::of(column.into_iter(), offset).map(|found| (found.step, found.deviation == 0.0))
    }

    #[test]
    fn steps_are_found_despite_gaps_order_and_rounding() {
        assert_eq!(step_of([12.0, 0.0, 30.0, 30.0, 21.0].into_iter(), true), Some((3.0, true)));
        assert_eq!(step_of([0.5, 1.5, 2.5].into_iter(), false), Some((0.5, true)));
        let (step, is_exact) =
            step_of((0..100_000).map(|i| 1.7e9 + 0.01 * f64::from(i)), true).unwrap();
        assert!((step - 0.01).abs() < 1e-10 && !is_exact);
        assert_eq!(step_of((0..50).map(|i| f64::from(i).sqrt()), true), None);
        assert_eq!(step_of([4.0; 3].into_iter(), true), None);
    }
}
