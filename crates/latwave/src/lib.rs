//! Exact shortest and closest lattice vectors, and the wireless receivers built on them.
//!
//! - [`ComputeAndForward`] finds the best integer equation of each channel in a batch.
//! - [`IntegerForcing`] and [`RelayNetwork`] find full-rank sets of equations, and a [`Detector`]
//!   finds the constellation points that were sent.
//! - A [`NestedLatticeCode`] encodes messages so that such equations of them can be decoded.
//! - [`Lattice`] finds shortest and closest vectors. On a Gram matrix that is diagonal minus low rank
//!   it takes polynomial time, and on any other it is still exact. A [`Solver`] is its workspace.
//!   [`Options`] can trade time for a proved factor, or ask for a proof in exact arithmetic.
//! - An [`AmbiguityResolver`] fixes the ambiguities of GNSS, with success rates and the ratio test.
//! - [`LeastSquares`] adds [`Bounds`] and real unknowns. An [`ExactLattice`] takes integers of any size,
//!   fractions, and dependent generators.
//! - An [`Unwrapper`] fits a few real parameters to wrapped [`Phases`], exactly.
//! - [`simulate`] runs seeded Monte Carlo trials of the receivers.
//!
//! A [`Matrix`] or a batch of [`Channels`] borrows `f64` or [`Complex64`] entries in any order. The features
//! `ndarray`, `nalgebra` and `faer` make them from those crates' matrices.
//!
//! Bad input is an [`Error`]. How a search ended is a [`Status`]. The library reads no files and
//! prints nothing.
//!
//! The mathematics starts from Sahraei and Gastpar, "Polynomially Solvable Instances of the Shortest
//! and Closest Vector Problems with Applications to Compute-and-Forward", here called *the paper*.

mod ambiguities;
mod approximate;
mod bounds;
#[cfg(any(feature = "ndarray", feature = "nalgebra", feature = "faer"))]
mod convert;
mod error;
mod exact;
mod lattice;
mod matrix;
mod monitor;
mod names;
mod numeric;
mod options;
mod prime;
mod rational;
mod reduce;
mod ring;
mod search;
mod simd;
pub mod simulate;
mod solution;
mod solve;
mod step;
mod unwrap;
mod view;
mod wireless;

pub use ambiguities::{AmbiguityResolver, Estimator, FixedSolution, FloatSolution};
pub use bounds::Bounds;
pub use error::Error;
pub use matrix::Matrix;
pub use monitor::{Monitor, Progress};
pub use num_complex::Complex64;
pub use options::{Method, Options};
pub use prime::Prime;
pub use rational::{ExactMatrix, Rational};
pub use ring::Ring;
#[cfg(feature = "kernel-loops")]
#[doc(hidden)]
pub use search::kernel_loops;
pub use simd::SimdLevel;
pub use solution::{Candidate, Limit, Solution, Status};
pub use solve::{
    Analysis, Class, Estimate, Lattice, RankAnalysis, Reduction, ReductionOptions, Solver,
};
pub use solve::{ExactCandidate, ExactLattice, ExactReduction, ExactSolution, LeastSquares};
pub use step::Step;
pub use unwrap::{Fit, Fits, Phases, Unwrapper};
pub use view::{Entry, as_complex, as_doubles};
pub use wireless::{
    Assignment, Baseline, IntegerForcing, IntegerMatrices, IntegerMatrix, RelayNetwork, Stream,
};
pub use wireless::{Channels, ComputeAndForward, Equation, Equations};
pub use wireless::{CodeDecoder, Decoded, NestedLatticeCode};
pub use wireless::{Constellation, Detection, Detections, Detector, ErrorBounds};
pub use wireless::{Demapping, Hypothesis, Received};

/// Runs the README's Rust example among the tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
