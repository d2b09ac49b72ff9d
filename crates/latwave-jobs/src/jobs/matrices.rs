//! Matrices as flat values in C order. An entry is `width` numbers: 1, or 2 if it is complex.

use latwave::Matrix;

/// The library's view of the values.
pub fn matrix(
    complex: bool,
    rows: usize,
    columns: usize,
    values: &[f64],
) -> Result<Matrix<'_>, latwave::Error> {
    (if complex { Matrix::complex } else { Matrix::real })(rows, columns, values)
}

/// The Hermitian matrix of which a square one is a triangle, if it has only zeros on one side.
pub fn mirrored(matrix: &[f64], n: usize, width: usize) -> Option<Vec<f64>> {
    let at = |row: usize, column: usize| (row * n + column) * width;
    let places = |upper: bool| {
        let below = (0..n).flat_map(|row| (0..row).map(move |column| (row, column)));
        below.map(move |(i, j)| if upper { (j, i) } else { (i, j) })
    };
    let is_zero = |(i, j)| matrix[at(i, j)..][..width].iter().all(|&part| part == 0.0);
    let empty = [true, false].into_iter().find(|&upper| places(upper).all(is_zero))?;
    let mut whole = matrix.to_vec();
    for (i, j) in places(empty) {
        for (part, &entry) in matrix[at(j, i)..][..width].iter().enumerate() {
            whole[at(i, j) + part] = if part == 0 { entry } else { -entry };
        }
    }
    Some(whole)
}

/// The transpose, without conjugation.
pub fn transposed<T: Clone>(matrix: &[T], columns: usize, width: usize) -> Vec<T> {
    let column = |j| matrix.chunks(width).skip(j).step_by(columns).flatten().cloned();
    (0..columns).flat_map(column).collect()
}
