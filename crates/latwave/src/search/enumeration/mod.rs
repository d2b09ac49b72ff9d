//! `enumeration`: Schnorr–Euchner, on an implicit factor or on a reduced basis.

mod block;
mod breadth;
mod explicit;
mod forecast;
mod implicit;
mod reduced;
mod walk;

pub(super) use implicit::Implicit;

pub(super) use forecast::Forecast;
pub(super) use reduced::Reduced;
