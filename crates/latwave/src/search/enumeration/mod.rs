//! `enumeration`: Schnorr–Euchner, on an implicit factor or on a reduced basis.

mod block;
mod explicit;
mod implicit;
mod reduced;
mod walk;

pub(super) use implicit::Implicit;
pub(super) use reduced::{Reduced, STAGES};
