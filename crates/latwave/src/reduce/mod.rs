//! Basis reduction.

mod basis;
mod lll;
mod refresh;
mod steps;
mod transform;

pub(crate) use basis::Basis;
pub(crate) use lll::{DELTA, LazyLll};
pub(crate) use transform::{Transform, to_new_basis, to_old_basis};
