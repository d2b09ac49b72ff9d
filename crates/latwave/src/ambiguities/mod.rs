//! Fixing the carrier-phase ambiguities of GNSS.
//!
//! A *float solution* â is Gaussian about the true integers, with the covariance Q. The least-squares
//! integers are a closest vector, which a [`Solver`](crate::Solver) finds. Everything else here works on
//! the [`decorrelation`] of Q.

mod decorrelation;
mod equivariant;
mod fixed_solution;
mod float_solution;
mod gaussian_tail;
mod resolver;
mod threshold;

pub use fixed_solution::FixedSolution;
pub use float_solution::FloatSolution;
pub use resolver::{AmbiguityResolver, Estimator};

fn dot(x: &[f64], y: &[f64]) -> f64 {
    crate::numeric::dot_conjugate(x, y)
}

/// The places of a square matrix, by rows.
fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |i| (0..size).map(move |j| (i, j)))
}
