//! One-sided Jacobi iteration: a *sweep* rotates each pair of columns until the two are orthogonal.

/// Convergence is quadratic, so ten sweeps are many. After this many, the iteration has failed.
pub(crate) const MOST_JACOBI_SWEEPS: usize = 100;

/// The pairs j < l of one sweep.
#[inline(always)]
pub(crate) fn column_pairs(columns: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..columns).flat_map(|l| (0..l).map(move |j| (j, l)))
}

/// Applies to the columns `j` < `l` of each matrix, given with its columns' length, the rotation that
/// makes orthogonal two vectors with these squared lengths and this inner product.
#[inline(always)]
pub(crate) fn rotate_columns<const N: usize>(
    matrices: [(&mut Vec<f64>, usize); N],
    (j, l): (usize, usize),
    [first, second, cross]: [f64; 3],
) {
    let cotangent = (second - first) / (2.0 * cross);
    let tangent = 1.0 / (cotangent + (1.0 + cotangent * cotangent).sqrt().copysign(cotangent));
    let cosine = (1.0 + tangent * tangent).sqrt().recip();
    let sine = tangent * cosine;
    for (matrix, length) in matrices {
        let (left, right) = matrix.split_at_mut(l * length);
        for (x, y) in left[j * length..].iter_mut().zip(&mut right[..length]) {
            (*x, *y) = (cosine * *x - sine * *y, sine * *x + cosine * *y);
        }
    }
}
