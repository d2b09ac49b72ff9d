//! Wireless receivers. A channel H is receive antennas × transmitters, and y = Hx + z with unit noise.

mod channel;
mod channels;
mod cof;
mod equations;

pub use channels::Channels;
pub use cof::ComputeAndForward;
pub use equations::{Equation, Equations};
