//! Shortest and closest vectors: the public face of the lattice forms and the searches.

mod lattice;
mod solver;

pub use lattice::Lattice;
pub use solver::Solver;
