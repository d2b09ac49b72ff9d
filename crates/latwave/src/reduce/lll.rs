//! The algorithm of Lenstra, Lenstra and Lovász, in doubles, over any of the rings.

use super::Basis;
use crate::numeric::Field;

/// Lovász's δ. Well below 1, it leaves rounding no room to swap two vectors back and forth.
const DELTA: f64 = 0.99;

impl Basis {
    /// Reduces the vectors before `end`, given that those before `start` already are reduced.
    ///
    /// `spend` is told of the multiply-adds done, and may end the reduction; the basis stays valid.
    /// The reduction also ends once [`Basis::is_exact`] fails.
    #[inline(always)]
    pub fn lll<F: Field, E>(
        &mut self,
        start: usize,
        end: usize,
        spend: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        self.lll_with::<F, E>(DELTA, start, end, spend)
    }

    /// As [`Basis::lll`], with another δ.
    #[inline(always)]
    pub fn lll_with<F: Field, E>(
        &mut self,
        delta: f64,
        start: usize,
        end: usize,
        mut spend: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let (n, mut l) = (self.size(), start.max(1));
        while l < end && self.is_exact() {
            let mut rows_changed = 1 + self.shorten::<F>(l, l - 1);
            let (mu, lengths) = (self.gso.row::<F>(l)[l - 1], &self.gso.pivots);
            if lengths[l] < (delta - mu.norm_sqr()) * lengths[l - 1] {
                self.swap::<F>(l);
                l = (l - 1).max(1);
            } else {
                // Putting this off is faster, but lets the transform and the rounding grow exponentially.
                for j in (0..l - 1).rev() {
                    rows_changed += self.shorten::<F>(l, j);
                }
                l += 1;
            }
            spend(rows_changed * n)?;
        }
        Ok(())
    }

    /// Subtracts from b_l the nearest multiple of b_j, and returns 1 unless that is zero.
    #[inline(always)]
    fn shorten<F: Field>(&mut self, l: usize, j: usize) -> usize {
        let mu = self.gso.row::<F>(l)[j];
        if mu.norm_sqr() <= 0.25 {
            return 0;
        }
        let q = self.ring.nearest(mu);
        if q == F::ZERO {
            return 0;
        }
        self.subtract(l, q, j);
        1
    }
}
