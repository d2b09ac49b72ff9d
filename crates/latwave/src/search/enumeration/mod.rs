//! `enumeration`: Schnorr–Euchner, on an implicit factor or on a reduced basis.

mod block;
mod implicit;
mod leaves;
mod minima;
mod reduced;
mod stages;

pub(super) use implicit::Implicit;
pub(crate) use minima::{Embedding, Minima, Orthogonaliser, Wanted};
pub(super) use reduced::{Manner, Reduced};
pub(super) use stages::lll;
