//! A dense lattice's objective and the projection of a target, in double-doubles.

use super::{Center, Dense, DenseKind, require_moderate};
use crate::Error;
use crate::numeric::{Field, TRUSTED_ERROR, WIDE_ROUNDING, Wide, refill};

/// Up to this [`Dense::condition`], one round of refinement leaves an error below 1e-14.
const WELL_CONDITIONED: f64 = 3e3;

impl Dense {
    /// Adds the matrix times `x` to the wide vector `sum`.
    #[inline(always)]
    pub fn add_image<F: Field>(&self, x: impl Iterator<Item = Wide<F>>, sum: &mut [f64]) {
        let (rows, columns, tails) = (self.rows, F::view(&self.columns), F::view(&self.tails));
        let sum = &mut sum[..2 * rows * F::WIDTH];
        let mut waiting = None;
        for (j, x) in x.enumerate() {
            if x.hi == F::ZERO {
                continue;
            }
            let term = (&columns[j * rows..][..rows], x);
            if !tails.is_empty() {
                Wide::add_two_multiples(sum, term, (&tails[j * rows..], x));
            } else if let Some(earlier) = waiting.take() {
                Wide::add_two_multiples(sum, earlier, term);
            } else {
                waiting = Some(term);
            }
        }
        if let Some((column, x)) = waiting {
            Wide::add_multiple(sum, column, x);
        }
    }

    #[inline(always)]
    pub fn wide_zero(&self, vector: &mut Vec<f64>) {
        refill(vector, 2 * self.rows * self.ring.width(), 0.0);
    }

    /// The ring elements of `a`, as wide numbers.
    #[inline(always)]
    pub fn values<F: Field>(&self, a: &[i64]) -> impl Iterator<Item = Wide<F>> {
        (0..self.size).map(
            #[inline(always)]
            |i| self.ring.wide_value(F::pair(a, i)),
        )
    }

    /// f(a), for `a` relative to the center's shift.
    #[inline(always)]
    pub fn objective<F: Field>(
        &self,
        a: &[i64],
        center: &Center,
        [image, step]: &mut [Vec<f64>; 2],
    ) -> Wide<f64> {
        if self.kind == DenseKind::Covariance {
            return self.inverse_form::<F>(a, center, image, step).into();
        }
        if center.miss.is_empty() {
            self.wide_zero(image);
            self.add_image(center.difference::<F>(self.ring, a), image);
        } else {
            image.clone_from(&center.miss);
            self.add_image(self.values::<F>(a), image);
        }
        if self.kind == DenseKind::Basis {
            return Wide::<F>::squared_length(image).normalised();
        }
        let mut total = Wide::ZERO;
        for (e, entry) in center.difference::<F>(self.ring, a).zip(Wide::iter(image)) {
            total = total.add_inner(e, entry.normalised());
        }
        total.normalised()
    }

    /// eᴴC⁻¹e by iterative refinement. For any step y and r′ = r − Cy,
    /// rᴴC⁻¹r = Re yᴴ(r + r′) + r′ᴴC⁻¹r′, and each round shrinks the last term.
    #[inline(always)]
    fn inverse_form<F: Field>(
        &self,
        a: &[i64],
        center: &Center,
        residual: &mut Vec<f64>,
        step: &mut Vec<f64>,
    ) -> f64 {
        Wide::collect(residual, center.difference::<F>(self.ring, a));
        refill(step, self.size * F::WIDTH, 0.0);
        let step = F::view_mut(step);
        let (mut total, mut previous) = (Wide::ZERO, f64::INFINITY);
        loop {
            step.iter_mut().zip(Wide::iter(residual)).for_each(|(y, r)| *y = r.rounded());
            let rest = self.factor.solve(step);
            if rest <= 1e-13 * total.hi {
                return (total + rest.into()).hi;
            }
            if !(..0.5 * previous).contains(&rest) {
                return f64::NAN;
            }
            previous = rest;
            for updated in [false, true] {
                if updated {
                    self.add_image(step.iter().map(|&y| Wide::from(-y)), residual);
                }
                for (&y, r) in step.iter().zip(Wide::iter(residual)) {
                    total = total.add_inner(y.into(), r.normalised());
                }
            }
            // A step is off by about ε cond², and the last term is the square of that.
            if self.condition <= WELL_CONDITIONED {
                return total.normalised().hi;
            }
        }
    }

    /// Least squares with iterative refinement. The wide vector `miss` comes as −y, and is left as Ax − y,
    /// with x in the wide vector `coefficients`. Returns the squared length of what still lies in the span.
    #[inline(always)]
    pub fn fit<F: Field>(
        &self,
        miss: &mut [f64],
        [coefficients, step]: &mut [Vec<f64>; 2],
    ) -> Result<f64, Error> {
        refill(coefficients, 2 * self.size * F::WIDTH, 0.0);
        refill(step, self.size * F::WIDTH, 0.0);
        let step = F::view_mut(step);
        let length: f64 = Wide::<F>::iter(miss).map(|entry| entry.hi.norm_sqr()).sum();
        require_moderate(length.max(1.0))?;
        let mut previous = f64::INFINITY;
        loop {
            for (j, slot) in step.iter_mut().enumerate() {
                let mut sum = Wide::ZERO;
                for (entry, miss) in self.column::<F>(j).iter().zip(Wide::iter(miss)) {
                    sum = sum.add_mixed_product(-entry.conj(), miss.normalised());
                }
                for (tail, miss) in self.tail::<F>(j).unwrap_or(&[]).iter().zip(Wide::iter(miss)) {
                    sum.lo -= tail.conj() * miss.rounded();
                }
                *slot = sum.rounded();
            }
            let rest = self.factor.solve(step);
            if rest <= 1e-58 * length || !(..0.25 * previous).contains(&rest) {
                return Ok(rest);
            }
            previous = rest;
            Wide::add_multiple(coefficients, step, F::ONE.into());
            self.add_image(step.iter().map(|&x| Wide::from(x)), miss);
        }
    }

    /// Sets `center` to the coefficients of the target's projection on the basis.
    #[inline(always)]
    pub fn project<F: Field>(
        &self,
        target: impl ExactSizeIterator<Item = Wide<F>> + Clone,
        center: &mut Center,
        scratch: &mut [Vec<f64>; 2],
    ) -> Result<(), Error> {
        let (mut miss, negated) = (std::mem::take(&mut center.miss), target.map(|y| -y));
        Wide::collect(&mut miss, negated.clone());
        let unexplained = self.fit::<F>(&mut miss, scratch)?;
        let offset = Wide::<F>::squared_length(&miss);
        center.set(self.ring, Wide::<F>::iter(&scratch[0]).map(Wide::normalised))?;
        Wide::collect(&mut miss, negated);
        self.add_image(self.values::<F>(&center.shift), &mut miss);
        (center.miss, center.offset) = (miss, offset.normalised());
        // y and A × shift cancel, and their terms can be 2⁵⁰ times as long as a basis vector.
        let mut terms = offset.hi.sqrt();
        for (j, t) in Wide::<F>::iter(&scratch[0]).enumerate() {
            terms += (t.hi.norm_sqr() * self.entry::<F>(j, j).re()).sqrt();
        }
        center.error = 2.0 * unexplained.sqrt() + WIDE_ROUNDING * terms;
        // If the refinement has not converged, there is no use in searching.
        self.require_resolved(10.0 * unexplained.sqrt(), offset.hi)
    }

    /// Checks that moving the target by `error` leaves ten digits of the distance to every vector whose
    /// objective is at least `objective`, except perhaps one. No two vectors are nearer to each other than the
    /// root of the least pivot, so only one can be within half of that of the target.
    pub fn require_resolved(&self, error: f64, objective: f64) -> Result<(), Error> {
        let least_pivot = self.factor.pivots.iter().copied().fold(f64::INFINITY, f64::min);
        let is_resolved = error <= TRUSTED_ERROR * least_pivot.max(objective).sqrt();
        if is_resolved { Ok(()) } else { Err(Error::CANCELLING_TARGET) }
    }
}
