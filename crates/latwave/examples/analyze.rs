//! What kind of lattice a Gram matrix is, and what each rank would guarantee.

use latwave::{Class, Error, Lattice, Matrix, Ring};

pub(crate) fn main() -> Result<(), Error> {
    // I − vvᵀ, given as a dense matrix.
    let v = [0.5, 0.4, 0.3, 0.2];
    let gram: Vec<f64> =
        (0..16).map(|at| f64::from(at / 4 == at % 4) - v[at / 4] * v[at % 4]).collect();
    let analysis = Lattice::gram(Matrix::row_major(4, 4, &gram)?, Ring::Integers)?.analyze()?;
    println!("{:?}, with the eigenvalues {:.2?}", analysis.class, analysis.spectrum);
    for (k, rank) in analysis.ranks.iter().enumerate() {
        println!("rank {k} guarantees the factor {:.3}", rank.factor);
    }
    assert_eq!(analysis.class, Class::IdentityMinusRank(1));
    Ok(())
}
