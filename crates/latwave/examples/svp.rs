//! The three shortest vectors of a lattice, proved in exact arithmetic.

use latwave::{Error, Lattice, Matrix, Options, Ring};

pub(crate) fn main() -> Result<(), Error> {
    // The basis vectors (5, 1) and (4, 2) are the columns.
    let basis = Matrix::column_major(2, 2, &[5.0, 1.0, 4.0, 2.0])?;
    let options = Options::default().top(3).certify(true);
    let shortest = Lattice::basis(basis, Ring::Integers)?.shortest(&options)?;
    for candidate in shortest.candidates() {
        println!("a = {:?}, squared length {}", candidate.a, candidate.objective);
    }
    assert!(shortest.a() == [1, -1] && shortest.is_certified());
    Ok(())
}
