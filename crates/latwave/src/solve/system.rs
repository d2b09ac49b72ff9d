//! The matrices of ‖Aa + Cx − y‖², as real ones, with the real unknowns x eliminated.
//!
//! The least over x is ‖P(Aa − y)‖², where P takes out the span of C.

use super::ExactLattice;
use crate::error::require_size;
use crate::lattice::{Dense, WideMatrix};
use crate::numeric::Wide;
use crate::simd::{Token, vectorize};
use crate::{Error, ExactMatrix, Matrix, Rational, Ring, Solution};

/// Below this share of its squared length, what the real unknowns leave of a vector is rounding alone.
const VANISHED: f64 = 1e-56;
/// Below this share, it is within the rounding of the input's doubles.
const NEARLY_VANISHED: f64 = 4e-30;

#[derive(Debug)]
pub(super) struct System {
    pub basis: WideMatrix,
    /// C, and PA.
    real: Option<(Dense, WideMatrix)>,
}

/// Replaces the wide vector `y` by Py, and returns the x with the least ‖Cx − y‖.
fn project(real: &Dense, y: &mut [f64]) -> Result<Vec<f64>, Error> {
    let (length, mut scratch) = (y.iter().map(|y| y * y).sum::<f64>(), Default::default());
    // The fit takes y for −y, so it leaves Py, and the negative of x.
    let unexplained = vectorize!(Token::best(), _ => real.fit::<f64>(y, &mut scratch))?;
    Wide::<f64>::normalise_all(y);
    match unexplained <= 1e-40 * length {
        true => Ok(Wide::<f64>::iter(&scratch[0]).map(|x| 0.0 - x.rounded()).collect()),
        false => Err(Error::Precision { cause: "real_basis is too ill-conditioned" }),
    }
}

impl System {
    pub fn new(
        basis: WideMatrix,
        real_basis: Option<Matrix<'_>>,
        ring: Ring,
    ) -> Result<Self, Error> {
        let Some(given) = real_basis else { return Ok(Self { basis, real: None }) };
        let (width, mut values) = (ring.width(), Vec::new());
        if given.columns == 0 {
            return Err(Error::Empty { array: "real_basis" });
        }
        let reference = ("the length of the basis vectors", basis.rows / width);
        require_size(("the length of the vectors of real_basis", given.rows), reference)?;
        given.copy_checked("real_basis", ring, &mut values)?;
        let entry =
            |i: usize, j: usize| values[(i / width * given.columns + j) * width + i % width].into();
        let real =
            Dense::from_wide_basis((basis.rows, given.columns), entry).map_err(
                |error| match error {
                    Error::Dependent { vector } => Error::DependentReal { vector },
                    error => error,
                },
            )?;
        let mut projected = basis.clone();
        for (j, column) in projected.entries.chunks_exact_mut(2 * basis.rows).enumerate() {
            project(&real, column)?;
            if column.iter().map(|x| x * x).sum::<f64>() <= VANISHED * basis.squared_length(j) {
                column.fill(0.0);
            }
        }
        Ok(Self { basis, real: Some((real, projected)) })
    }

    pub fn has_real_unknowns(&self) -> bool {
        self.real.is_some()
    }

    /// Py, for a wide vector y.
    pub fn projected_target(&self, y: &[f64]) -> Result<Vec<f64>, Error> {
        let mut projected = y.to_vec();
        if let Some((real, _)) = &self.real {
            project(real, &mut projected)?;
        }
        Ok(projected)
    }

    /// PA.
    pub fn projected(&self) -> &WideMatrix {
        self.real.as_ref().map_or(&self.basis, |real| &real.1)
    }

    /// The first of these columns that lies in the span of C, as far as the input's digits can tell.
    pub fn first_vanished(&self, mut columns: impl Iterator<Item = usize>) -> Option<usize> {
        let projected = &self.real.as_ref()?.1;
        columns.find(|&j| {
            projected.squared_length(j) <= NEARLY_VANISHED * self.basis.squared_length(j)
        })
    }

    /// Adds the lattice point, and each vector's real unknowns.
    pub fn complete(&self, y: &[f64], solution: &mut Solution) -> Result<(), Error> {
        let mut sum = vec![0.0; y.len()];
        self.basis.add_image(solution.a().iter().map(|&a| a as f64), &mut sum);
        solution.point = sum.iter().step_by(2).copied().collect();
        if let Some((real, _)) = &self.real {
            for a in solution.vectors.chunks_exact(self.basis.size) {
                self.basis.residual(a, y, &mut sum);
                solution.reals.extend(project(real, &mut sum)?);
            }
        }
        Ok(())
    }

    pub fn is_of_integers(&self) -> bool {
        let is_whole = |real: &Dense| {
            (0..real.rows * real.size)
                .all(|at| real.stored(at / real.size, at % real.size, 0)[0].fract() == 0.0)
        };
        self.basis.entries.iter().all(|entry| entry.fract() == 0.0)
            && self.real.as_ref().is_none_or(|real| is_whole(&real.0))
    }

    /// The same over the ordinary integers, in exact arithmetic.
    pub fn exactly(&self) -> Result<ExactLattice, Error> {
        let (basis, rows) = (&self.basis, self.basis.rows);
        let by_rows = |columns: usize, entry: &dyn Fn(usize, usize) -> f64| {
            rationals(
                &(0..rows * columns)
                    .map(|at| entry(at / columns, at % columns))
                    .collect::<Vec<_>>(),
            )
        };
        let entries = by_rows(basis.size, &|i, j| basis.entry(i, j).hi);
        let lattice =
            ExactLattice::basis(ExactMatrix::real(rows, basis.size, &entries)?, Ring::Integers)?;
        let Some((real, _)) = &self.real else { return Ok(lattice) };
        let entries = by_rows(real.size, &|i, j| real.stored(i, j, 0)[0]);
        lattice.with_real_basis(ExactMatrix::real(rows, real.size, &entries)?)
    }
}

/// The doubles must be finite.
pub(super) fn rationals(values: &[f64]) -> Vec<Rational> {
    values.iter().filter_map(|&x| Rational::from_f64(x)).collect()
}
