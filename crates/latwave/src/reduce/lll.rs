//! The algorithm of Lenstra, Lenstra and Lovász, in doubles, over any of the rings.

use super::Basis;
use super::steps::Steps;
use crate::Error;
use crate::numeric::Field;

/// Lovász's δ. Well below 1, it leaves rounding no room to swap two vectors back and forth.
pub(crate) const DELTA: f64 = 0.99;
/// As near to 1 as rounding allows.
pub(crate) const GREATEST_DELTA: f64 = 0.999_999;

/// Up to this many real dimensions the tree is small in any reduced basis, so [`LazyLll`] saves exchanges with
/// a smaller δ.
const MOST_LOOSELY_REDUCED: usize = 12;
/// That δ for real vectors, and for complex ones, whose |μ|² can reach ½.
const LOOSE_DELTAS: [f64; 2] = [0.6, 0.75];

/// Checks a δ that the caller has chosen.
pub(crate) fn require_delta(name: &'static str, delta: f64) -> Result<(), Error> {
    if delta > 0.25 && delta <= GREATEST_DELTA {
        return Ok(());
    }
    Err(Error::out_of_range(name, delta, format!("above 0.25 and at most {GREATEST_DELTA}")))
}

impl Basis {
    /// Reduces the vectors before `end`, given that those before `start` already are reduced.
    ///
    /// `spend` is told of the rows changed, and may end the reduction. The basis stays valid, and the
    /// reduction can go on from [`Basis::reduced_before`].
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
        let (mut l, mut steps, mut result) = (start.max(1), self.steps::<F>(), Ok(()));
        while l < end && !*steps.overflowed && result.is_ok() {
            let mut rows_changed = 1 + steps.shorten(l, l - 1);
            let (mu, lengths) = (steps.mu(l, l - 1), &*steps.lengths);
            if lengths[l] < (delta - mu.norm_sqr()) * lengths[l - 1] {
                steps.swap(l);
                l = (l - 1).max(1);
            } else {
                for j in (0..l - 1).rev() {
                    rows_changed += steps.shorten(l, j);
                }
                l += 1;
            }
            result = spend(rows_changed);
        }
        self.reduced_before = l;
        result
    }
}

/// An LLL under way that puts off the size reductions which no exchange needs, after Xie, Chang and Al
/// Borno's "Partial LLL Reduction". That saves most of them, but lets vectors grow, and the basis's error
/// grows with the longest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LazyLll {
    /// The next vector to be compared with its predecessor, and once all are in order, to be size-reduced.
    next_compared: usize,
    next_shortened: usize,
    first_error: f64,
    /// The squared length of the longest given vector, and of the longest part taken off any since.
    longest: f64,
    longest_removed: f64,
}

impl LazyLll {
    pub fn new<F: Field>(basis: &Basis) -> Self {
        let longest = basis.gso.diagonal::<F>().fold(0.0, f64::max);
        Self {
            next_compared: 1,
            next_shortened: 1,
            first_error: basis.error,
            longest,
            longest_removed: longest,
        }
    }

    /// Goes on until the basis is reduced or `spend` stops it, as in [`Basis::lll`].
    #[inline(always)]
    pub fn run<F: Field, E>(
        &mut self,
        basis: &mut Basis,
        mut spend: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let (n, mut l, mut longest_removed) =
            (basis.size(), self.next_compared, self.longest_removed);
        let is_loose = n * F::WIDTH <= MOST_LOOSELY_REDUCED;
        let delta = if is_loose { LOOSE_DELTAS[F::WIDTH - 1] } else { DELTA };
        let (mut steps, mut result) = (basis.steps::<F>(), Ok(()));
        while l < n && !*steps.overflowed && result.is_ok() {
            let (mu, lengths) = (steps.mu(l, l - 1), &*steps.lengths);
            let q = steps.ring.nearest(mu);
            if lengths[l] >= (delta - (mu - steps.ring.value(q)).norm_sqr()) * lengths[l - 1] {
                l += 1;
                continue;
            }
            let mut rows_changed = 2;
            if q.norm_sqr() > 3.0 {
                rows_changed += steps.shorten_row(l, &mut longest_removed);
            } else if q != F::ZERO {
                steps.subtract(l, q, l - 1);
            }
            steps.swap(l);
            (l, result) = ((l - 1).max(1), spend(rows_changed));
        }
        while self.next_shortened < n && !*steps.overflowed && result.is_ok() {
            result = spend(steps.shorten_row(self.next_shortened, &mut longest_removed));
            self.next_shortened += 1;
        }
        (self.next_compared, self.longest_removed) = (l, longest_removed);
        basis.error = self.first_error * (longest_removed / self.longest).sqrt();
        result
    }
}

impl<F: Field> Steps<'_, F> {
    /// Size-reduces b_l, and raises `longest_removed` to the squared parts that it had.
    #[inline(always)]
    fn shorten_row(&mut self, l: usize, longest_removed: &mut f64) -> usize {
        let mut rows_changed = 0;
        for j in (0..l).rev() {
            let part = self.mu(l, j).norm_sqr() * self.lengths[j];
            *longest_removed = if part > *longest_removed { part } else { *longest_removed };
            rows_changed += self.shorten(l, j);
        }
        rows_changed
    }

    /// Subtracts from b_l the nearest multiple of b_j, and returns 1 unless that is zero.
    #[inline(always)]
    fn shorten(&mut self, l: usize, j: usize) -> usize {
        let mu = self.mu(l, j);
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
