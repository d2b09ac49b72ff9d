//! An LLL-reduced basis, and the transform that leads to it.

use latwave::{Error, Lattice, Matrix, ReductionOptions, Ring};

pub(crate) fn main() -> Result<(), Error> {
    // The basis vectors (1, 0) and (7, 1), given as rows.
    let basis = Matrix::row_major(2, 2, &[1.0, 0.0, 7.0, 1.0])?.transposed();
    let reduction = Lattice::basis(basis, Ring::Integers)?.reduce(&ReductionOptions::default())?;
    println!("basis {:?} and transform {:?}, row after row", reduction.matrix, reduction.transform);
    assert_eq!(reduction.transform, [1, -7, 0, 1]);
    Ok(())
}
