//! Shortest and closest vectors: the public face of the lattice forms and the searches.

mod analysis;
mod approximately;
mod as_given;
mod lattice;
mod overflow;
mod reduction;
mod separately;
mod solver;

pub use analysis::{Analysis, Class, Estimate, RankAnalysis};
pub use lattice::Lattice;
pub use reduction::{Reduction, ReductionOptions};
pub use solver::Solver;
