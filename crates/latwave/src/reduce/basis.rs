//! A basis in Gram–Schmidt form, with the integer transform that leads to it.

use super::steps::Steps;
use crate::Ring;
use crate::lattice::{Dense, DenseKind, LowRank};
use crate::numeric::{Field, Ldl, refill, rounding_unit};

/// With coefficients z in this basis, f = Σⱼ Bⱼ |zⱼ + Σ_{l>j} μ_lj z_l|².
#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    pub ring: Ring,
    /// μ and B: the factor of the transposed Gram matrix.
    pub gso: Ldl,
    /// Row l holds basis vector l's coefficients in the original basis, as pairs.
    pub transform: Vec<f64>,
    /// Row l maps original coefficients to z_l. Empty unless it was asked for.
    pub inverse: Vec<f64>,
    /// The relative error of an objective computed from `gso`.
    pub error: f64,
    /// Where the last [`Basis::lll`] ended.
    pub reduced_before: usize,
    /// Bounds on the entries in each row of the transform, then of the inverse.
    sizes: Vec<f64>,
    overflowed: bool,
    /// Room for the factor of the inverse Gram matrix, and for a column that is added to it.
    covariance: Ldl,
    column: Vec<f64>,
}

impl Basis {
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.gso.size()
    }

    /// Becomes a copy of `other`, in the storage that it has.
    pub fn copy_from(&mut self, other: &Self) {
        (self.ring, self.error, self.overflowed) = (other.ring, other.error, other.overflowed);
        self.gso.copy_from(&other.gso);
        self.transform.clone_from(&other.transform);
        self.inverse.clone_from(&other.inverse);
        self.sizes.clone_from(&other.sizes);
    }

    /// The lattice of the coordinates `sites` alone, with all others free to take real values.
    /// Enumeration starts with the first of them.
    pub fn set_marginal<F: Field>(&mut self, form: &LowRank, sites: &[usize], with_inverse: bool) {
        self.covariance.set_diagonal::<F>(sites.iter().map(|&i| 1.0 / form.weights[i]));
        refill(&mut self.column, sites.len() * F::WIDTH, 0.0);
        let column = F::view_mut(&mut self.column);
        for j in 0..form.rank {
            column.iter_mut().zip(sites).for_each(|(entry, &i)| *entry = form.row(i)[j]);
            self.covariance.add_outer_product(1.0, column);
        }
        self.gso.set_reversed_inverse::<F>(&self.covariance);
        // Rotations during the reduction spread each rounding over more terms than a search does.
        self.error = form.rounding_error() * (sites.len() as f64).sqrt();
        self.start_transform::<F>(form.ring, true, with_inverse);
    }

    pub fn set_dense<F: Field>(&mut self, dense: &Dense) {
        let reversed = dense.kind == DenseKind::Covariance;
        self.gso.copy_from(if reversed { &dense.inverse_factor } else { &dense.factor });
        if !reversed {
            F::view_mut(&mut self.gso.lower).iter_mut().for_each(|entry| *entry = entry.conj());
        }
        let growth = if dense.factored_wide { dense.condition } else { dense.condition.powi(2) };
        self.error = 2.0 * rounding_unit(dense.rows) * growth;
        self.start_transform::<F>(dense.ring, reversed, true);
    }

    /// The real lattice of the columns of an upper triangular matrix with a positive diagonal, whose
    /// entries have the relative error `rounding`.
    pub fn set_triangular<'a>(
        &mut self,
        n: usize,
        column: impl Fn(usize) -> &'a [f64],
        rounding: f64,
    ) {
        self.gso.set_diagonal::<f64>((0..n).map(|j| column(j)[j].powi(2)));
        for (l, j) in (0..n).flat_map(|l| (0..l).map(move |j| (l, j))) {
            self.gso.lower[l * n + j] = column(l)[j] / column(j)[j];
        }
        self.error = rounding * self.real_condition();
        self.start_transform::<f64>(Ring::Integers, false, true);
    }

    /// The [`Ldl::scaled_condition`] of a real basis.
    pub fn real_condition(&mut self) -> f64 {
        self.gso.scaled_condition::<f64>(&mut self.covariance)
    }

    fn start_transform<F: Field>(&mut self, ring: Ring, reversed: bool, with_inverse: bool) {
        let n = self.size();
        (self.ring, self.overflowed) = (ring, false);
        refill(&mut self.sizes, 2 * n, 1.0);
        refill(&mut self.transform, n * n * F::WIDTH, 0.0);
        for (l, row) in F::view_mut(&mut self.transform).chunks_exact_mut(n).enumerate() {
            row[if reversed { n - 1 - l } else { l }] = F::ONE;
        }
        self.inverse.clear();
        if with_inverse {
            self.inverse.extend_from_slice(&self.transform);
        }
    }

    /// Becomes the dual basis, in reverse order. Doing so twice gives the basis back.
    pub fn dualise<F: Field>(&mut self) {
        let row = self.size() * F::WIDTH;
        std::mem::swap(&mut self.gso, &mut self.covariance);
        self.gso.set_reversed_inverse::<F>(&self.covariance);
        let reversed = |matrix: &[f64]| matrix.rchunks(row).flatten().copied().collect();
        (self.transform, self.inverse) = (reversed(&self.inverse), reversed(&self.transform));
        self.sizes.reverse();
    }

    /// Whether every integer met so far was small enough for doubles to hold exactly.
    pub fn is_exact(&self) -> bool {
        !self.overflowed
    }

    /// Adds z × the transform's row `l` to `sum`, and returns a bound on the terms.
    #[inline(always)]
    pub fn add_row<F: Field>(&self, sum: &mut [F], z: F, l: usize) -> f64 {
        let row = &F::view(&self.transform)[l * sum.len()..];
        sum.iter_mut().zip(row).for_each(|(sum, &entry)| *sum += self.ring.product(z, entry));
        (z.re().abs() + 2.0 * z.im().abs()) * self.sizes[l]
    }

    #[inline(always)]
    pub(super) fn steps<F: Field>(&mut self) -> Steps<'_, F> {
        let n = self.size();
        Steps {
            ring: self.ring,
            mu: &mut F::view_mut(&mut self.gso.lower)[..n * n],
            lengths: &mut self.gso.pivots,
            transform: &mut F::view_mut(&mut self.transform)[..n * n],
            inverse: F::view_mut(&mut self.inverse),
            sizes: &mut self.sizes[..2 * n],
            overflowed: &mut self.overflowed,
        }
    }

    /// Makes Σ zᵢ b_(start+i) basis vector `start`, by Euclid's algorithm on neighbouring
    /// coefficients. A common factor of the pairs `z` is divided out.
    pub fn insert<F: Field>(&mut self, start: usize, z: &mut [F]) {
        for i in (1..z.len()).rev() {
            while z[i] != F::ZERO {
                let (dividend, divisor) = (self.ring.value(z[i - 1]), self.ring.value(z[i]));
                let q = self.ring.nearest(dividend.divided_by(divisor));
                (z[i - 1], z[i]) = (z[i], z[i - 1] - self.ring.product(q, z[i]));
                self.steps().subtract(start + i, -q, start + i - 1);
                self.steps::<F>().swap(start + i);
            }
        }
    }
}
