//! MMSE equalization with successive cancellation, in the order of V-BLAST: the stream with the least
//! error is decoded next. No other order has a better worst stream.

use super::equalizer::{NormalEquations, unbiased};
use super::{energy, project_out};
use crate::numeric::{Field, refill};

#[derive(Clone, Debug, Default)]
pub(crate) struct Cancellation {
    normal: NormalEquations,
    /// A vector for each stream. Their Gram matrix is the covariance of the MMSE estimate's errors.
    errors: Vec<f64>,
    /// The streams, with the last to be decoded first.
    order: Vec<usize>,
    ordered_channel: Vec<f64>,
}

impl Cancellation {
    /// Chooses the order for an H of `n` columns, and returns the worst stream's mean squared error.
    pub fn choose_order<F: Field>(&mut self, h: &[F], n: usize, noise: f64) -> f64 {
        self.normal.set_channel(h, n, noise);
        let factor = &self.normal.factor;
        refill(&mut self.errors, n * n * F::WIDTH, 0.0);
        let errors = F::view_mut(&mut self.errors);
        // The covariance is N(LΔLᴴ)⁻¹, so the vectors are the columns of √(N/Δ) L⁻¹.
        for (stream, column) in errors.chunks_exact_mut(n).enumerate() {
            column[stream] = F::ONE;
            for i in stream + 1..n {
                let terms = factor.row::<F>(i).iter().zip(&*column);
                column[i] = terms.fold(F::ZERO, |sum, (&l, &x)| sum - l * x);
            }
            for (entry, pivot) in column.iter_mut().zip(&factor.pivots) {
                *entry = entry.scaled((noise / pivot).sqrt());
            }
        }
        self.order.clear();
        self.order.extend(0..n);
        let mut worst = 0f64;
        for last in (0..n).rev() {
            let energies = errors.chunks_exact(n).take(last + 1).map(energy).enumerate();
            let (best, error) = energies.min_by(|x, y| x.1.total_cmp(&y.1)).unwrap_or_default();
            self.order.swap(best, last);
            (0..n).for_each(|i| errors.swap(best * n + i, last * n + i));
            // Once a stream is known, so is the part of each other error that goes with its own.
            let (undecoded, decoded) = errors.split_at_mut(last * n);
            for other in undecoded.chunks_exact_mut(n) {
                project_out(other, &decoded[..n], error);
            }
            worst = worst.max(error);
        }
        worst
    }

    /// Detects one vector. `decide` gets each stream's index and unbiased estimate, and returns its point.
    pub fn detect<F: Field>(
        &mut self,
        h: &[F],
        y: &[F],
        noise: f64,
        mut decide: impl FnMut(usize, F) -> F,
    ) {
        let n = h.len() / y.len();
        self.choose_order(h, n, noise);
        refill(&mut self.ordered_channel, h.len() * F::WIDTH, 0.0);
        let ordered = F::view_mut(&mut self.ordered_channel);
        for (row, gains) in ordered.chunks_exact_mut(n).zip(h.chunks_exact(n)) {
            row.iter_mut().zip(&self.order).for_each(|(slot, &stream)| *slot = gains[stream]);
        }
        self.normal.solve(ordered, y, noise);
        let (factor, estimates) = (&self.normal.factor, F::view_mut(&mut self.normal.estimates));
        // Each estimate is replaced by how far its decision lies from it, which corrects those still to come.
        for j in (0..n).rev() {
            let corrected = (j + 1..n)
                .fold(estimates[j], |sum, l| sum - factor.row::<F>(l)[j].conj() * estimates[l]);
            let point = decide(self.order[j], unbiased(corrected, noise / factor.pivots[j]));
            estimates[j] = point - estimates[j];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::LinearEqualizer;
    use super::*;
    use crate::Complex64 as Complex;
    use crate::numeric::scramble;

    /// The plain way: an equalizer for the streams that are left, whose best one is then subtracted.
    #[test]
    fn the_estimates_are_those_of_equalizing_again_after_each_subtraction() {
        let (antennas, noise) = (3, 0.2);
        for seed in 0..40u64 {
            let n = 2 + seed as usize % 3;
            let uniform = |i| (scramble(100 * seed + i) % 2001) as f64 / 1000.0 - 1.0;
            let values: Vec<f64> = (0..2 * (antennas * (n + 1)) as u64).map(uniform).collect();
            let (y, h) = Complex::view(&values).split_at(antennas);
            let decision = |stream: usize| Complex::new(0.5, stream as f64);
            let (mut left, mut rest): (Vec<usize>, _) = ((0..n).collect(), y.to_vec());
            Cancellation::default().detect(h, y, noise, |stream, estimate| {
                let rows = h.chunks(n).flat_map(|row| left.iter().map(move |&j| row[j]));
                let (part, mut equalizer): (Vec<_>, _) =
                    (rows.collect(), LinearEqualizer::default());
                let place = left.iter().position(|&j| j == stream).unwrap();
                let expected = equalizer.estimate(&part, &rest, noise)[place];
                assert!((estimate - expected).norm_sqr() < 1e-20, "seed {seed}");
                left.remove(place);
                for (y, row) in rest.iter_mut().zip(h.chunks(n)) {
                    *y -= row[stream] * decision(stream);
                }
                decision(stream)
            });
            assert!(left.is_empty());
        }
    }
}
