//! LLL in integers alone (de Weger, 1987), which leaves the exact Gram–Schmidt form.

use super::matrix::{Fractions, dot};
use crate::search::{Clock, Stop};
use dashu_int::IBig;
use dashu_ratio::RBig;

/// Basis vector j has the squared length minors[j + 1]/minors[j] beyond those before it, and
/// μ_lj = lambda[l][j]/minors[j + 1].
pub(super) struct IntegralBasis {
    /// Row l holds basis vector l's original coefficients.
    pub transform: Vec<Vec<IBig>>,
    pub minors: Vec<IBig>,
    pub lambda: Vec<Vec<IBig>>,
}

pub(super) fn nearest(numerator: &IBig, denominator: &IBig) -> IBig {
    // Halves go towards zero, so that a coefficient of exactly ½ is left alone.
    let twice = numerator * 2 - numerator.signum();
    (twice + denominator * numerator.signum()) / (denominator * 2)
}

impl IntegralBasis {
    /// Reduces the basis `transform` of the lattice whose Gram matrix has the numerators of `gram`.
    pub fn reduced(
        gram: &Fractions,
        transform: Vec<Vec<IBig>>,
        clock: &Clock<'_>,
    ) -> Result<Self, Stop> {
        let n = transform.len();
        let mut basis = Self { transform, minors: vec![IBig::ONE], lambda: Vec::new() };
        for l in 0..n {
            clock.check()?;
            let image: Vec<IBig> =
                gram.rows.iter().map(|row| dot(row, &basis.transform[l])).collect();
            let mut row = basis.coordinates(&image);
            let length = basis.eliminate(dot(&image, &basis.transform[l]), &row, &row);
            if length <= IBig::ZERO {
                return Err(Stop::Precision);
            }
            basis.minors.push(length);
            row.truncate(l);
            basis.lambda.push(row);
        }
        let mut l = 1;
        while l < n {
            clock.check()?;
            basis.shorten(l, l - 1);
            // Lovász's condition with δ = ¾, which leaves a floating-point reduction as it is.
            let swapped =
                &basis.minors[l - 1] * &basis.minors[l + 1] + basis.lambda[l][l - 1].sqr();
            if &swapped * 4 < IBig::from(basis.minors[l].sqr()) * 3 {
                basis.swap(l, swapped);
                l = (l - 1).max(1);
            } else {
                (0..l - 1).rev().for_each(|j| basis.shorten(l, j));
                l += 1;
            }
        }
        Ok(basis)
    }

    /// The row of λ of the vector x with Gx = `image`.
    pub fn coordinates(&self, image: &[IBig]) -> Vec<IBig> {
        let mut row = Vec::new();
        for (vector, lambda) in self.transform.iter().zip(&self.lambda) {
            row.push(self.eliminate(dot(image, vector), &row, lambda));
        }
        row
    }

    /// Takes the parts along the first vectors out of an inner product. Every division is exact.
    fn eliminate(&self, inner: IBig, x: &[IBig], y: &[IBig]) -> IBig {
        x.iter()
            .zip(y)
            .zip(self.minors.windows(2))
            .fold(inner, |inner, ((x, y), minors)| (inner * &minors[1] - x * y) / &minors[0])
    }

    fn shorten(&mut self, l: usize, j: usize) {
        let q = nearest(&self.lambda[l][j], &self.minors[j + 1]);
        if q.is_zero() {
            return;
        }
        self.lambda[l][j] -= &q * &self.minors[j + 1];
        for rows in [&mut self.transform, &mut self.lambda] {
            let (earlier, later) = rows.split_at_mut(l);
            later[0].iter_mut().zip(&earlier[j]).for_each(|(entry, source)| *entry -= &q * source);
        }
    }

    /// `swapped` is the new minors[l] times the old.
    fn swap(&mut self, l: usize, swapped: IBig) {
        let (minor, lambda) = (swapped / &self.minors[l], self.lambda[l].pop().unwrap_or_default());
        self.transform.swap(l - 1, l);
        self.lambda.swap(l - 1, l);
        for row in &mut self.lambda[l + 1..] {
            let second = std::mem::take(&mut row[l]);
            row[l] = (&self.minors[l + 1] * &row[l - 1] - &lambda * &second) / &self.minors[l];
            row[l - 1] = (&minor * second + &lambda * &row[l]) / &self.minors[l + 1];
        }
        self.lambda[l].push(lambda);
        self.minors[l] = minor;
    }

    /// numerator ÷ (minors[index] × scale).
    pub fn over_minor(&self, numerator: &IBig, index: usize, scale: &dashu_int::UBig) -> RBig {
        RBig::from_parts_signed(numerator.clone(), &self.minors[index] * scale)
    }
}
