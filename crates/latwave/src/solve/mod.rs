//! Shortest and closest vectors: the public face of the lattice forms and the searches.

mod analysis;
mod approximately;
mod as_given;
mod bounded;
mod exact_lattice;
mod exact_reduction;
mod exact_search;
mod exact_solution;
mod lattice;
mod least_squares;
mod overflow;
mod reduction;
mod separately;
mod solver;
mod system;

pub use analysis::{Analysis, Class, Estimate, RankAnalysis};
pub use exact_lattice::ExactLattice;
pub use exact_reduction::ExactReduction;
pub use exact_solution::{ExactCandidate, ExactSolution};
pub use lattice::Lattice;
pub use least_squares::LeastSquares;
pub use reduction::{Reduction, ReductionOptions};
pub use solver::Solver;
