//! The searches, the collector that they feed, and the planner that shares the work among them.
//!
//! A search works in doubles on a *model* of the lattice, and offers every vector that the model
//! puts within the collector's bound. The collector ranks the offers on the input as given, and
//! widens its bound by the model's error. So rounding can cost time, but not the optimum.

mod arrangement;
pub(crate) mod batch;
mod bounded;
mod budget;
mod clock;
mod collector;
mod costs;
mod cover;
mod descent;
mod ellipsoid;
mod enumeration;
mod finite;
#[cfg(feature = "kernel-loops")]
pub mod kernel_loops;
mod march;
mod plan;
mod problem;
mod run;
mod searcher;
mod structured;
mod sweep;
mod tree;
mod turn;
mod whitened;

pub(crate) use bounded::{RankedProblem, RankedSearcher};
pub(crate) use budget::Stop;
pub(crate) use clock::Clock;
pub(crate) use ellipsoid::Ellipsoid;
pub(crate) use enumeration::{Embedding, Minima, Orthogonaliser, Wanted};
pub(crate) use finite::{FiniteProblem, FiniteSearcher, Prior, Soft, Unknowns};
pub(crate) use problem::{Model, Problem};
pub(crate) use run::Objective;
pub(crate) use searcher::Searcher;
pub(crate) use tree::{Interval, expected_nodes_and_leaves};
