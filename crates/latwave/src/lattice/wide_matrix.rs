//! Any real matrix in double-doubles. Unlike a basis, it may have dependent columns.

use super::{Dense, DenseKind};
use crate::numeric::{Field, Wide};
use crate::reduce::Basis;
use crate::ring::over_field;
use crate::simd::{Token, vectorize};
use crate::{Error, Ring};

#[derive(Clone, Debug)]
pub(crate) struct WideMatrix {
    pub rows: usize,
    pub size: usize,
    /// The columns as wide vectors, end to end.
    pub entries: Vec<f64>,
    /// The relative error of ‖Ax‖², if the matrix is the factor of a form.
    pub error: f64,
}

impl WideMatrix {
    pub fn new((rows, size): (usize, usize), entry: impl Fn(usize, usize) -> Wide<f64>) -> Self {
        let mut entries = Vec::new();
        Wide::collect(&mut entries, (0..rows * size).map(|at| entry(at % rows, at / rows)));
        Self { rows, size, entries, error: 0.0 }
    }

    /// The real matrix that takes the integers of a vector over `ring` to the parts of its image.
    pub fn over_ring<F: Field>(
        ring: Ring,
        (rows, size): (usize, usize),
        entry: impl Fn(usize, usize) -> F,
    ) -> Self {
        Self::new((rows * F::WIDTH, size * F::WIDTH), |i, j| {
            let entry = entry(i / F::WIDTH, j / F::WIDTH);
            let Wide { hi, lo } = match j % F::WIDTH {
                0 => entry.into(),
                _ => Wide::ZERO.add_mixed_product(entry, ring.wide_value(F::new(0.0, 1.0))),
            };
            let part = |x: F| if i % F::WIDTH == 0 { x.re() } else { x.im() };
            Wide { hi: part(hi), lo: part(lo) }
        })
    }

    /// A basis as it was given, and of any other form a triangular factor.
    pub fn of_dense(dense: &Dense) -> Self {
        let (ring, n) = (dense.ring, dense.size);
        over_field!(ring, F => {
            if dense.kind == DenseKind::Basis {
                return Self::over_ring(ring, (dense.rows, n), |i, j| dense.column::<F>(j)[i]);
            }
            let (mut basis, reversed) = (Basis::default(), dense.kind == DenseKind::Covariance);
            basis.set_dense::<F>(dense);
            let entry = |j: usize, column: usize| {
                let l = if reversed { n - 1 - column } else { column };
                let diagonal = if j == l { F::ONE } else { F::ZERO };
                basis.gso.row::<F>(l).get(j).unwrap_or(&diagonal).scaled(basis.gso.pivots[j].sqrt())
            };
            Self { error: basis.error, ..Self::over_ring(ring, (n, n), entry) }
        })
    }

    /// As a wide vector.
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[f64] {
        &self.entries[2 * j * self.rows..][..2 * self.rows]
    }

    pub fn entry(&self, i: usize, j: usize) -> Wide<f64> {
        Wide { hi: self.column(j)[2 * i], lo: self.column(j)[2 * i + 1] }
    }

    pub fn squared_length(&self, j: usize) -> f64 {
        self.column(j).iter().step_by(2).map(|entry| entry * entry).sum()
    }

    /// These columns as a basis.
    pub fn basis_of(&self, columns: &[usize]) -> Result<Dense, Error> {
        Dense::from_wide_basis((self.rows, columns.len()), |i, j| self.entry(i, columns[j]))
    }

    /// Adds the matrix times `x` to the wide vector `sum`, and normalises that.
    pub fn add_image(&self, x: impl Iterator<Item = f64>, sum: &mut [f64]) {
        let slots = sum.as_chunks_mut::<2>().0;
        let mut terms = x.enumerate().filter(|term| term.1 != 0.0);
        vectorize!(Token::best(), _ => {
            for (j, x) in &mut terms {
                for (slot, entry) in slots.iter_mut().zip(Wide::<f64>::iter(self.column(j))) {
                    let sum = Wide { hi: slot[0], lo: slot[1] }.add_mixed_product(x, entry);
                    *slot = [sum.hi, sum.lo];
                }
            }
        });
        Wide::<f64>::normalise_all(sum);
    }

    /// The wide vector Ax, for an `x` in double-doubles.
    pub fn image(&self, x: &[Wide<f64>]) -> Vec<f64> {
        let mut image = vec![0.0; 2 * self.rows];
        self.add_image(x.iter().map(|x| x.hi), &mut image);
        self.add_image(x.iter().map(|x| x.lo), &mut image);
        image
    }

    /// Sets the wide vector `residual` to y − Aa, and returns its squared length.
    pub fn residual(&self, a: &[i64], y: &[f64], residual: &mut Vec<f64>) -> Wide<f64> {
        crate::numeric::copy_into(residual, y);
        self.add_image(a.iter().map(|&a| -a as f64), residual);
        vectorize!(Token::best(), _ => Wide::<f64>::squared_length(residual).normalised())
    }
}
