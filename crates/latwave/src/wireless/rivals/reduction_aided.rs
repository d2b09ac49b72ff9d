//! LLL-aided detection: the estimate is rounded in a reduced basis of the real lattice of received points,
//! and what falls outside the constellation is moved to its edge.

use super::equalizer::NormalEquations;
use crate::Constellation;
use crate::numeric::{Field, refill};
use crate::reduce::Basis;

/// How the coefficients in the reduced basis are found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rounding {
    /// Each on its own.
    Linear,
    /// Each after the earlier ones have been cancelled: Babai's nearest plane.
    Successive,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ReductionAided {
    real_channel: Vec<f64>,
    normal: NormalEquations,
    triangle: Vec<f64>,
    basis: Basis,
    /// The estimate's coefficients in the reduced basis, and the decision's levels.
    coefficients: Vec<f64>,
    levels: Vec<f64>,
}

impl ReductionAided {
    /// Reduces the lattice whose Gram matrix is HᴴH + NI, for the noise power N. A tiny N forces zeros. The
    /// `grid` must be PAM or QAM.
    pub fn reduce<F: Field>(
        &mut self,
        grid: Constellation,
        h: &[F],
        y: &[F],
        noise: f64,
        delta: f64,
    ) {
        self.real_channel.clear();
        for gains in h.chunks_exact(h.len() / y.len()) {
            for part in 0..F::WIDTH {
                let real_rows = gains.iter().map(|h| [[h.re(), -h.im()], [h.im(), h.re()]][part]);
                self.real_channel
                    .extend(real_rows.flat_map(|row| row.into_iter().take(grid.axes())));
            }
        }
        // The noise's power is shared among its real parts, and a point's energy among its axes.
        let noise = noise * grid.axes() as f64 / F::WIDTH as f64;
        self.normal.solve::<f64>(&self.real_channel, bytemuck::cast_slice(y), noise);
        let (factor, n) = (&self.normal.factor, self.normal.factor.size());
        refill(&mut self.triangle, n * n, 0.0);
        for (l, column) in self.triangle.chunks_exact_mut(n).enumerate() {
            let terms = factor.row::<f64>(l).iter().chain(&[1.0]).zip(&factor.pivots);
            column.iter_mut().zip(terms).for_each(|(slot, (mu, pivot))| *slot = mu * pivot.sqrt());
        }
        self.basis.set_triangular(n, |l| &self.triangle[l * n..][..n], f64::EPSILON);
        let Ok(()) = self.basis.lll_with::<f64, std::convert::Infallible>(delta, 0, n, |_| Ok(()));
    }

    /// Each stream's point, for the vector that was last reduced.
    pub fn decide(
        &mut self,
        grid: Constellation,
        rounding: Rounding,
    ) -> impl Iterator<Item = [f64; 2]> {
        let (basis, n) = (&self.basis, self.basis.size());
        // On each axis, the points lie at −edge plus the multiples of the spacing.
        let (spacing, edge) = (grid.spacing(), grid.edge() * grid.spacing());
        let levels = self.normal.estimates.iter().map(|x| (x + edge) / spacing);
        let coefficient =
            |row: &[f64]| row.iter().zip(levels.clone()).map(|(t, x)| t * x).sum::<f64>();
        self.coefficients.clear();
        self.coefficients.extend(basis.inverse.chunks_exact(n).map(coefficient));
        refill(&mut self.levels, n, 0.0);
        // Each coefficient is replaced by how far its integer lies from it, which corrects those still to come.
        for j in (0..n).rev() {
            let decided = if rounding == Rounding::Successive { j + 1..n } else { 0..0 };
            let correction: f64 =
                decided.map(|l| basis.gso.row::<f64>(l)[j] * self.coefficients[l]).sum();
            let integer = (self.coefficients[j] - correction).round();
            self.coefficients[j] = integer - self.coefficients[j];
            basis.add_row(&mut self.levels, integer, j);
        }
        let part = move |level: &f64| (level * spacing - edge).clamp(-edge, edge);
        self.levels
            .chunks_exact(grid.axes())
            .map(move |x| [part(&x[0]), x.get(1).map_or(0.0, part)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::scramble;

    /// In two dimensions, LLL with δ near 1 is Gauss's reduction, and both roundings have short formulas.
    #[test]
    fn two_streams_are_rounded_in_gausss_basis() {
        let (grid, noise) = (Constellation::Pam8, 0.01f64);
        let edge = 3.5 * grid.spacing();
        let dot = |u: [f64; 4], v: [f64; 4]| (0..4).map(|i| u[i] * v[i]).sum::<f64>();
        for seed in 0..300 {
            let uniform = |i: usize| (scramble(10 * seed + i as u64) % 20_001) as f64 / 1e4 - 1.0;
            let (h, y): ([f64; 4], _) = (std::array::from_fn(uniform), [uniform(4), uniform(5)]);
            // The channel over √N·I takes points to the lattice, whose origin is the point (−edge, −edge).
            let image = |[p, q]: [f64; 2]| {
                [h[0] * p + h[1] * q, h[2] * p + h[3] * q, noise.sqrt() * p, noise.sqrt() * q]
            };
            let vector = |z: [f64; 2]| image(z.map(|level| level * grid.spacing()));
            let target = |z: [f64; 2]| {
                let sent = image(z.map(|level| level * grid.spacing() - edge));
                [y[0] - sent[0], y[1] - sent[1], -sent[2], -sent[3]]
            };
            let (mut u, mut v) = ([1.0, 0.0], [0.0, 1.0]);
            loop {
                let q = (dot(vector(u), vector(v)) / dot(vector(u), vector(u))).round();
                v = [v[0] - q * u[0], v[1] - q * u[1]];
                if dot(vector(v), vector(v)) >= dot(vector(u), vector(u)) {
                    break;
                }
                (u, v) = (v, u);
            }
            let (a, b, t) = (vector(u), vector(v), target([0.0; 2]));
            let determinant = dot(a, a) * dot(b, b) - dot(a, b).powi(2);
            let second = ((dot(a, a) * dot(b, t) - dot(a, b) * dot(a, t)) / determinant).round();
            let linear = (dot(b, b) * dot(a, t) - dot(a, b) * dot(b, t)) / determinant;
            let successive = dot(a, target(v.map(|level| second * level))) / dot(a, a);
            let mut detector = ReductionAided::default();
            detector.reduce(grid, &h, &y, noise, 0.999_999);
            for (rounding, first) in
                [(Rounding::Linear, linear), (Rounding::Successive, successive)]
            {
                for (i, [found, _]) in detector.decide(grid, rounding).enumerate() {
                    let level = (first.round() * u[i] + second * v[i]).clamp(0.0, 7.0);
                    assert!((found + edge - level * grid.spacing()).abs() < 1e-9, "seed {seed}");
                }
            }
        }
    }
}
