//! Coloured noise made white: with S = LLᴴ, the system L⁻¹y = L⁻¹Hx + L⁻¹z has unit noise.

use crate::lattice::ASYMMETRY_TOLERANCE;
use crate::numeric::Field;
use crate::{Error, Matrix, Ring};

const NAME: &str = "the noise covariance";

/// A pivot below this share of its diagonal entry has too few digits left.
const LEAST_PIVOT: f64 = 1e-13;

#[derive(Clone, Debug, Default)]
pub(super) struct Whitening {
    /// L by rows, with the reciprocals of its diagonal.
    lower: Vec<f64>,
    antennas: usize,
    is_complex: bool,
}

impl Whitening {
    pub fn set(&mut self, covariance: Matrix<'_>, field: Ring) -> Result<(), Error> {
        covariance.copy_checked(NAME, field, &mut self.lower)?;
        (self.antennas, self.is_complex) = (covariance.rows, field.is_complex());
        if self.is_complex { self.factor::<crate::Complex64>() } else { self.factor::<f64>() }
    }

    /// Cholesky's method in place, on the mean of the two triangles.
    fn factor<F: Field>(&mut self) -> Result<(), Error> {
        let (m, entries) = (self.antennas, F::view_mut(&mut self.lower));
        for row in 0..m {
            for column in 0..=row {
                let (entry, mirror) = (entries[row * m + column], entries[column * m + row].conj());
                if entry != mirror {
                    let [size, other] = [row, column].map(|i| entries[i * m + i].re().abs().sqrt());
                    let mismatch =
                        (entry - mirror).scaled((ASYMMETRY_TOLERANCE * size * other).recip());
                    if !(0.0..=1.0).contains(&mismatch.norm_sqr()) {
                        return Err(Error::NotSymmetric { array: NAME, row, column });
                    }
                    entries[row * m + column] = (entry + mirror).scaled(0.5);
                }
            }
        }
        for i in 0..m {
            let (above, row) = entries.split_at_mut(i * m);
            for (j, earlier) in above.chunks_exact(m).enumerate() {
                let known =
                    row[..j].iter().zip(earlier).fold(F::ZERO, |sum, (&x, y)| sum + x * y.conj());
                row[j] = (row[j] - known).scaled(earlier[j].re());
            }
            let pivot = row[..i].iter().fold(row[i].re(), |pivot, x| pivot - x.norm_sqr());
            if !(pivot > LEAST_PIVOT * row[i].re().abs() && pivot.is_normal()) {
                return Err(Error::NotPositiveDefinite { array: NAME, column: i });
            }
            row[i] = F::new(pivot.sqrt().recip(), 0.0);
        }
        Ok(())
    }

    /// Multiplies a matrix with a row for each antenna by L⁻¹.
    pub fn apply(&self, matrix: &mut [f64]) {
        if self.is_complex {
            self.solve::<crate::Complex64>(matrix)
        } else {
            self.solve::<f64>(matrix)
        }
    }

    fn solve<F: Field>(&self, matrix: &mut [f64]) {
        let (m, matrix) = (self.antennas, F::view_mut(matrix));
        let columns = matrix.len() / m;
        for (i, lower) in F::view(&self.lower).chunks_exact(m).enumerate() {
            let (above, row) = matrix[..(i + 1) * columns].split_at_mut(i * columns);
            // Many covariances are diagonal.
            for (earlier, &share) in
                above.chunks_exact(columns).zip(lower).filter(|pair| *pair.1 != F::ZERO)
            {
                row.iter_mut().zip(earlier).for_each(|(entry, &known)| *entry -= share * known);
            }
            row.iter_mut().for_each(|entry| *entry = entry.scaled(lower[i].re()));
        }
    }
}
