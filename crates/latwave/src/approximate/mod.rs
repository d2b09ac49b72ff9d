//! Lattices that are only near the structure: the paper's sections V and VI.
//!
//! Let G have the eigenvalues λ₁ ≤ … ≤ λₙ. Raising all but the k least to λₙ gives a form Ĝ of rank k
//! with (1 − γ)Ĝ ⪯ G ⪯ Ĝ, where γ(k) = 1 − λₖ₊₁/λₙ. So Ĝ's optimum is within the factor 1/(1 − γ) of G's,
//! and 1 − γ times its value is a lower bound. The same holds for D^(−1/2) G D^(−1/2), for any diagonal D.

mod approximation;
mod basis_search;
mod small_bases;
mod spectra;
mod spectrum;

pub(crate) use approximation::{Approximation, ModelObjective, Plan, require_rank};
pub(crate) use basis_search::lower_gamma;
pub(crate) use spectra::Spectra;
pub(crate) use spectrum::{EXACT_GAMMA, Spectrum, Square};
