//! Exact shortest and closest lattice vectors.
