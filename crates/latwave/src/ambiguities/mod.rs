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
