//! Coloured noise made white: with S = LΔLᴴ, multiplying y = Hx + z by Δ^(−1/2) L⁻¹ leaves unit noise.

use crate::lattice::is_asymmetric_at;
use crate::numeric::{Field, Ldl};
use crate::ring::over_field;
use crate::{Error, Matrix, Ring};

const NAME: &str = "the noise covariance";

/// A pivot below this share of its diagonal entry has too few digits left.
const LEAST_PIVOT: f64 = 1e-13;

#[derive(Clone, Debug, Default)]
pub(super) struct Whitening {
    field: Ring,
    covariance: Vec<f64>,
    factor: Ldl,
    /// Δ^(−1/2).
    scales: Vec<f64>,
}

impl Whitening {
    pub fn set(&mut self, covariance: Matrix<'_>, field: Ring) -> Result<(), Error> {
        covariance.copy_checked(NAME, field, &mut self.covariance)?;
        self.field = field;
        over_field!(field, F => self.factor::<F>(covariance.rows))?;
        self.scales.clear();
        self.scales.extend(self.factor.pivots.iter().map(|pivot| pivot.sqrt().recip()));
        Ok(())
    }

    /// Factors the mean of the two triangles.
    fn factor<F: Field>(&mut self, m: usize) -> Result<(), Error> {
        let entries = F::view_mut(&mut self.covariance);
        for row in 0..m {
            for column in 0..=row {
                let (entry, mirror) = (entries[row * m + column], entries[column * m + row].conj());
                if entry != mirror {
                    if is_asymmetric_at(entries, m, (row, column)) {
                        return Err(Error::NotSymmetric { array: NAME, row, column });
                    }
                    entries[row * m + column] = (entry + mirror).scaled(0.5);
                }
            }
        }
        let factored = self.factor.refactor(m, LEAST_PIVOT, |i, j| entries[i * m + j]);
        factored.map_err(|column| Error::NotPositiveDefinite { array: NAME, column })
    }

    /// Whitens a matrix with a row for each antenna.
    pub fn apply(&self, matrix: &mut [f64]) {
        over_field!(self.field, F => self.substitute(F::view_mut(matrix)));
    }

    fn substitute<F: Field>(&self, matrix: &mut [F]) {
        let columns = matrix.len() / self.scales.len();
        for i in 1..self.scales.len() {
            let (above, row) = matrix[..(i + 1) * columns].split_at_mut(i * columns);
            let terms = above.chunks_exact(columns).zip(self.factor.row::<F>(i));
            // Many covariances are diagonal.
            for (earlier, &l) in terms.filter(|term| *term.1 != F::ZERO) {
                row.iter_mut().zip(earlier).for_each(|(entry, &known)| *entry -= l * known);
            }
        }
        for (row, &scale) in matrix.chunks_exact_mut(columns).zip(&self.scales) {
            row.iter_mut().for_each(|entry| *entry = entry.scaled(scale));
        }
    }
}
