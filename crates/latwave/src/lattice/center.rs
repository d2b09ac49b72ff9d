//! The center t of a closest-vector problem, with its integer part taken out.

use crate::numeric::{Field, MAX_INTEGER, Wide};
use crate::{Error, Ring};

/// Searches work on a − `shift`, so a center near 1e12 costs them no digits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Center {
    /// The ring elements nearest to t.
    pub shift: Vec<i64>,
    /// t − `shift`, as a wide vector.
    pub fraction: Vec<f64>,
    /// A × `shift` − y as a wide vector, if the problem has a target y. Otherwise empty.
    pub miss: Vec<f64>,
    /// The squared distance from y to the span of A: the part of f that no vector changes.
    pub offset: Wide<f64>,
    /// How far At can lie from the projection of y, and how far rounding can have moved `miss`. It is 0 if t
    /// itself was given.
    pub error: f64,
}

impl Center {
    /// Sets t from a wide vector.
    #[inline(always)]
    pub fn set<F: Field>(
        &mut self,
        ring: Ring,
        t: impl ExactSizeIterator<Item = Wide<F>> + Clone,
    ) -> Result<(), Error> {
        if !t.clone().all(|t| t.hi.norm_sqr() <= MAX_INTEGER * MAX_INTEGER) {
            return Err(Error::HUGE_COEFFICIENT);
        }
        self.shift.resize(t.len() * F::WIDTH, 0);
        self.fraction.resize(2 * self.shift.len(), 0.0);
        let fractions = F::view_mut(&mut self.fraction).as_chunks_mut::<2>().0;
        for ((shift, fraction), t) in self.shift.chunks_exact_mut(F::WIDTH).zip(fractions).zip(t) {
            let nearest = ring.nearest(t.hi);
            shift.copy_from_slice(&[nearest.re() as i64, nearest.im() as i64][..F::WIDTH]);
            let Wide { hi, lo } = t - ring.wide_value(nearest);
            *fraction = [hi, lo];
        }
        self.miss.clear();
        (self.offset, self.error) = (Wide::ZERO, 0.0);
        Ok(())
    }

    /// Entry `i` of the fraction.
    #[inline(always)]
    pub fn fraction_at<F: Field>(&self, i: usize) -> Wide<F> {
        let [hi, lo] = F::view(&self.fraction).as_chunks().0[i];
        Wide { hi, lo }
    }

    /// The fraction in doubles, as real coordinates.
    pub fn real_fraction(&self, ring: Ring) -> impl Iterator<Item = f64> {
        self.fraction.chunks_exact(2 * ring.width()).flat_map(move |x| &x[..ring.width()]).copied()
    }

    /// The entries of a − t, for `a` relative to the shift.
    #[inline(always)]
    pub fn difference<F: Field>(
        &self,
        ring: Ring,
        a: &[i64],
    ) -> impl ExactSizeIterator<Item = Wide<F>> {
        Wide::iter(&self.fraction).enumerate().map(
            #[inline(always)]
            move |(i, t)| ring.wide_value(F::pair(a, i)) - t,
        )
    }
}
