//! Integer combinations z = Za of the ambiguities that are nearly independent, the most precise first.
//!
//! Their covariance is ZQZᵀ = LDLᵀ. So a change of z is Lε, where the *innovations* ε are independent and
//! have the *conditional variances* D. Fixing the first k combinations, or *levels*, sets the first k
//! innovations, and the others stay zero.

use super::dot;
use crate::numeric::{Wide, chi_squared_tail, round};
use crate::reduce::{Basis, GREATEST_DELTA, to_new_basis};
use crate::search::{Clock, Ellipsoid};
use crate::{Error, Lattice, Ring};

#[derive(Clone, Debug)]
pub(super) struct Decorrelation {
    /// The reduced basis of the lattice with the Gram matrix Q⁻¹. Its last vector is level 0.
    primal: Basis,
    /// Its dual, which has the Gram matrix LDLᵀ. The rows of its transform are those of Z, and the rows of
    /// its inverse are the columns of Z⁻¹.
    dual: Basis,
}

impl Decorrelation {
    pub fn new(lattice: &Lattice, clock: &Clock<'_>) -> Result<Self, Error> {
        // With δ so near to 1, independent ambiguities come out sorted.
        let dense = lattice.in_doubles()?.dense()?;
        let primal = Basis::reduced::<f64>(dense, GREATEST_DELTA, clock.monitor)?;
        let mut dual = primal.clone();
        dual.dualise::<f64>();
        Ok(Self { primal, dual })
    }

    pub fn size(&self) -> usize {
        self.dual.size()
    }

    /// D.
    pub fn variances(&self) -> &[f64] {
        &self.dual.gso.pivots
    }

    /// The entries of L's row to the left of the diagonal.
    pub fn row(&self, level: usize) -> &[f64] {
        self.dual.gso.row(level)
    }

    /// det(Q)^(1/2n).
    pub fn adop(&self) -> f64 {
        let log_determinant: f64 = self.variances().iter().map(|variance| variance.ln()).sum();
        (log_determinant / (2 * self.size()) as f64).exp()
    }

    /// The probability that bootstrapping gets the first 0, 1, …, n levels right, which it does if each
    /// innovation of the float solution is within ½.
    pub fn success_rates(&self) -> impl Iterator<Item = f64> {
        let rates = self.variances().iter().scan(1.0, |rate, variance| {
            *rate *= 1.0 - chi_squared_tail(1, 0.25 / variance);
            Some(*rate)
        });
        std::iter::once(1.0).chain(rates)
    }

    /// The covariance of the first levels, by rows.
    pub fn covariance(&self, levels: usize) -> Vec<f64> {
        let entry = |i: usize, j: usize| {
            let (i, j) = (i.max(j), i.min(j));
            let own = self.row(i).get(j).unwrap_or(&1.0) * self.variances()[j];
            let shared = self.row(i).iter().zip(self.row(j)).zip(self.variances());
            own + shared.map(|((x, y), variance)| x * y * variance).sum::<f64>()
        };
        (0..levels * levels).map(|at| entry(at / levels, at % levels)).collect()
    }

    /// The integers of the first levels, with the objective of their own covariance.
    pub fn first_levels(&self, levels: usize) -> Ellipsoid {
        Ellipsoid::new(&self.primal, self.size() - levels..self.size())
    }

    /// Integer vectors m on the levels from `first` on, in reverse order, with the objective mᵀSm, where S
    /// is those levels' covariance given the earlier ones.
    pub fn frequencies(&self, first: usize) -> Ellipsoid {
        Ellipsoid::new(&self.dual, first..self.size())
    }

    /// Zx in double-doubles, since its terms can be far larger than their sum.
    fn wide_combinations(&self, x: impl ExactSizeIterator<Item = Wide<f64>> + Clone) -> Vec<f64> {
        let mut wide = Vec::new();
        to_new_basis(Ring::Integers, &self.dual.transform, x, &mut wide);
        wide
    }

    /// The float combinations Zâ, less the nearest integers.
    pub fn fractions(&self, center: &[f64]) -> Vec<f64> {
        let wide = self.wide_combinations(center.iter().map(|&x| Wide::from(x - round(x))));
        Wide::<f64>::iter(&wide).map(|z| (z.hi - z.hi.round()) + z.lo).collect()
    }

    /// L⁻¹Z(`to` − `from`).
    pub fn innovations_between(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        let change = to.iter().zip(from).map(|(&to, &from)| Wide::from(to) - Wide::from(from));
        let wide = self.wide_combinations(change);
        self.innovations(Wide::<f64>::iter(&wide).map(Wide::rounded))
    }

    /// L⁻¹ times a change of the first levels.
    pub fn innovations(&self, change: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut innovations = Vec::with_capacity(self.size());
        for (level, change) in change.enumerate() {
            innovations.push(change - dot(self.row(level), &innovations));
        }
        innovations
    }

    /// Replaces the coefficients of a linear function of the first innovations by those of the same
    /// function of the first levels: x ← L⁻ᵀx.
    pub fn on_levels(&self, coefficients: &mut [f64]) {
        for level in (1..coefficients.len()).rev() {
            let own = coefficients[level];
            coefficients.iter_mut().zip(self.row(level)).for_each(|(x, l)| *x -= l * own);
        }
    }

    /// The innovations of rounding each level in turn, given those before it.
    pub fn bootstrap(&self, fractions: &[f64]) -> Vec<f64> {
        let mut innovations = Vec::with_capacity(self.size());
        for (level, fraction) in fractions.iter().enumerate() {
            let conditional = fraction + dot(self.row(level), &innovations);
            innovations.push(round(conditional) - conditional);
        }
        innovations
    }

    /// `center` + Z⁻¹Lε, for the first innovations ε.
    pub fn moved(&self, center: &[f64], innovations: &[f64]) -> Vec<f64> {
        let mut change = vec![0.0; self.size()];
        for (level, column) in self.dual.inverse.chunks_exact(self.size()).enumerate() {
            let known = level.min(innovations.len());
            let z = dot(&self.row(level)[..known], &innovations[..known])
                + innovations.get(level).unwrap_or(&0.0);
            change.iter_mut().zip(column).for_each(|(sum, entry)| *sum += z * entry);
        }
        center.iter().zip(change).map(|(center, change)| center + change).collect()
    }
}
