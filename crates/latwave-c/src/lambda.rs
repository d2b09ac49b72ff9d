//! The best integer vectors of one float solution, in the layout of RTKLIB's `lambda`.

use latwave::{Lattice, Matrix, Options, Ring, Solver};
use std::cell::RefCell;

thread_local! {
    /// A receiver calls at every epoch, and a small search costs less than its storage does.
    static SOLVER: RefCell<Solver> = RefCell::default();
}

/// The `count` best vectors end to end, and their objectives. Nothing, if the input is bad.
///
/// As in RTKLIB, only the lower triangle of the column-major `covariance` is read. Its filter does not keep
/// the matrix symmetric.
pub(crate) fn best_vectors(
    center: &[f64],
    covariance: &[f64],
    count: usize,
) -> Option<(Vec<f64>, Vec<f64>)> {
    let n = center.len();
    let mut symmetric = covariance.to_vec();
    for column in 0..n {
        (0..column).for_each(|row| symmetric[column * n + row] = covariance[row * n + column]);
    }
    let lattice = Lattice::covariance(Matrix::real(n, n, &symmetric).ok()?, Ring::Integers).ok()?;
    // After a failure or a panic the solver is not put back.
    let mut solver = SOLVER.try_with(RefCell::take).unwrap_or_default();
    let best = solver.closest(&lattice, center, &Options::default().top(count)).ok()?;
    let vectors = best.candidates().flat_map(|each| each.a).map(|&a| a as f64).collect();
    let objectives = best.candidates().map(|each| each.objective).collect();
    let is_complete = best.limit().is_none() && best.candidates().len() == count;
    let _ = SOLVER.try_with(|kept| kept.replace(solver));
    is_complete.then_some((vectors, objectives))
}
