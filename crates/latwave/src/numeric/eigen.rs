//! Eigenvalues and eigenvectors of Hermitian matrices: all of them by faer, or the largest alone.

use super::{Field, dot_conjugate};
use faer::{MatRef, Side};
use num_complex::Complex64;

#[derive(Clone, Debug, Default)]
pub(crate) struct Eigen {
    /// Ascending.
    pub values: Vec<f64>,
    /// One unit vector after another, if they were asked for.
    pub vectors: Vec<f64>,
}

macro_rules! decompose {
    ($field:ty, $n:expr, $matrix:expr, $with_vectors:expr) => {{
        let matrix = MatRef::<$field>::from_row_major_slice(bytemuck::cast_slice($matrix), $n, $n);
        if $with_vectors {
            let eigen = matrix.self_adjoint_eigen(Side::Lower).ok()?;
            let vectors: Vec<$field> =
                eigen.U().col_iter().flat_map(|column| column.iter().copied()).collect();
            let values = eigen.S().column_vector().iter().map(|value| value.re()).collect();
            Eigen { values, vectors: bytemuck::cast_slice(&vectors).to_vec() }
        } else {
            Eigen {
                values: matrix.self_adjoint_eigenvalues(Side::Lower).ok()?,
                vectors: Vec::new(),
            }
        }
    }};
}

impl Eigen {
    /// Of an n × n matrix, by rows. Nothing if it is not finite.
    pub fn new<F: Field>(n: usize, matrix: &[F], with_vectors: bool) -> Option<Self> {
        let largest = bytemuck::cast_slice::<F, f64>(matrix)
            .iter()
            .try_fold(0.0, |most: f64, x| x.is_finite().then(|| most.max(x.abs())))?;
        let scale = super::power_of_two_near(largest);
        let scaled: Vec<F> = matrix.iter().map(|entry| entry.scaled(1.0 / scale)).collect();
        let mut eigen = match F::COMPLEX {
            true => decompose!(Complex64, n, &scaled, with_vectors),
            false => decompose!(f64, n, &scaled, with_vectors),
        };
        eigen.values.iter_mut().for_each(|value| *value *= scale);
        Some(eigen)
    }
}

/// Estimates the eigenvalue of largest size of a Hermitian matrix plus `shift` × I, and its vector.
pub(crate) fn power_iteration<F: Field>(n: usize, matrix: &[F], shift: f64) -> (f64, Vec<F>) {
    let mut vector: Vec<F> = (1..=n).map(|i| F::new(((i * i) as f64).sin(), 0.0)).collect();
    let mut length = 0.0;
    for _ in 0..30 {
        let rows = matrix.chunks_exact(n).zip(&vector);
        vector = rows.map(|(row, x)| dot_conjugate(row, &vector) + x.scaled(shift)).collect();
        length = dot_conjugate(&vector, &vector).re().sqrt();
        vector.iter_mut().for_each(|x| *x = x.scaled(1.0 / length.max(f64::MIN_POSITIVE)));
    }
    // The rows were conjugated in the products, and so is the eigenvector.
    (length, vector.into_iter().map(F::conj).collect())
}
