//! Basis reduction.

mod basis;
mod lll;
mod refresh;

pub(crate) use basis::Basis;
