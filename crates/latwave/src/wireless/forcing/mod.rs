//! Receivers that decode several independent equations: integer forcing, and networks of relays.

mod baseline;
mod matrices;
mod network;
mod receiver;
mod transversal;

pub use baseline::Baseline;
pub use matrices::{IntegerMatrices, IntegerMatrix, Stream};
pub use network::{Assignment, RelayNetwork};
pub use receiver::IntegerForcing;
