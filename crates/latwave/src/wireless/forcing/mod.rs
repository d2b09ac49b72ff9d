//! Receivers that decode several independent equations: integer forcing, and networks of relays.

mod baseline;
mod given_form;
mod lanes;
mod matrices;
mod network;
mod receiver;
mod transversal;
mod work;

pub use baseline::Baseline;
pub use matrices::{IntegerMatrices, IntegerMatrix, Stream};
pub use network::{Assignment, RelayNetwork};
pub use receiver::IntegerForcing;
