//! Basis reduction.

mod basis;
mod lll;
mod refresh;
mod steps;
mod transform;
mod whole;

pub(crate) use basis::Basis;
pub(crate) use lll::{DELTA, GREATEST_DELTA, LazyLll, require_delta};
pub(crate) use transform::{Transform, to_new_basis, to_old_basis};
