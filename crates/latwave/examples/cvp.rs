//! Integer least squares for several float solutions that share a covariance, as in GNSS.

use latwave::{Error, Lattice, Matrix, Options, Ring, Solver};

pub(crate) fn main() -> Result<(), Error> {
    let covariance = Matrix::row_major(2, 2, &[4.0, 3.9, 3.9, 4.0])?;
    let lattice = Lattice::covariance(covariance, Ring::Integers)?;
    let epochs = [[1.4, 2.55], [0.9, 2.05], [1.2, 2.1]];
    // A solver reduces the lattice once, for all centers.
    let (mut solver, options) = (Solver::for_targets(epochs.len()), Options::default().top(2));
    for center in epochs {
        let closest = solver.closest(&lattice, &center, &options)?;
        let objectives: Vec<f64> = closest.candidates().map(|each| each.objective).collect();
        println!("a = {:?}, ratio {:.2}", closest.a(), objectives[1] / objectives[0]);
        assert_eq!(closest.a(), [1, 2]);
    }
    Ok(())
}
