//! LLL in integers alone (de Weger, 1987), which leaves the exact Gram–Schmidt form.

use super::matrix::dot;
use crate::search::{Clock, Stop};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// Lovász's original δ.
pub(super) const LOOSE_DELTA: f64 = 0.75;
/// δ is rounded up to a multiple of one over this.
const DELTA_STEPS: u32 = 1 << 30;

/// Basis vector j has the squared length `minors[j + 1]/minors[j]` beyond those before it, and
/// μ_lj = `lambda[l][j]/minors[j + 1]`.
#[derive(Clone, Debug)]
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
    /// The Gram–Schmidt form of the vectors `transform`, up to the first that has no positive length left.
    /// `image` multiplies by the Gram matrix, which has integer entries.
    pub fn new(
        image: &dyn Fn(&[IBig]) -> Vec<IBig>,
        transform: Vec<Vec<IBig>>,
        clock: &Clock<'_>,
    ) -> Result<Self, Stop> {
        let mut basis = Self { transform: Vec::new(), minors: vec![IBig::ONE], lambda: Vec::new() };
        for vector in transform {
            clock.check()?;
            let image = image(&vector);
            let row = basis.coordinates(&image);
            let length = basis.eliminate(dot(&image, &vector), &row, &row);
            if length <= IBig::ZERO {
                break;
            }
            basis.transform.push(vector);
            basis.minors.push(length);
            basis.lambda.push(row);
        }
        Ok(basis)
    }

    pub fn rank(&self) -> usize {
        self.lambda.len()
    }

    /// The squared Gram–Schmidt lengths, for a Gram matrix with this denominator.
    pub fn weights(&self, denominator: &UBig) -> Vec<RBig> {
        (0..self.rank()).map(|j| self.over_minor(&self.minors[j + 1], j, denominator)).collect()
    }

    pub fn reduce(&mut self, delta: f64, clock: &Clock<'_>) -> Result<(), Stop> {
        let (delta, mut l) = ((delta * f64::from(DELTA_STEPS)).ceil() as u32, 1);
        while l < self.rank() {
            clock.check()?;
            self.shorten(l, l - 1);
            let swapped = &self.minors[l - 1] * &self.minors[l + 1] + self.lambda[l][l - 1].sqr();
            if &swapped * DELTA_STEPS < IBig::from(self.minors[l].sqr()) * delta {
                self.swap(l, swapped);
                l = (l - 1).max(1);
            } else {
                (0..l - 1).rev().for_each(|j| self.shorten(l, j));
                l += 1;
            }
        }
        Ok(())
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
            let terms = later[0].iter_mut().zip(&earlier[j]).filter(|term| !term.1.is_zero());
            terms.for_each(|(entry, source)| *entry -= &q * source);
        }
    }

    /// `swapped` is the new `minors[l]` times the old.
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

    /// `numerator` ÷ (`minors[index]` × `scale`).
    pub fn over_minor(&self, numerator: &IBig, index: usize, scale: &UBig) -> RBig {
        RBig::from_parts_signed(numerator.clone(), &self.minors[index] * scale)
    }
}
