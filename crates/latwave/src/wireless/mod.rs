//! Wireless receivers. A channel H is receive antennas × transmitters, and y = Hx + z with unit noise.

mod channel;
mod channels;
mod codes;
mod cof;
mod detection;
mod equations;
mod forcing;
pub(crate) mod parallel;
mod rivals;
mod settings;
mod transmitters;

pub use channels::Channels;
pub use codes::{CodeDecoder, Decoded, NestedLatticeCode};
pub use cof::ComputeAndForward;
pub use detection::{Constellation, Detection, Detections, Detector, ErrorBounds};
pub use detection::{Demapping, Hypothesis, Received};
pub use equations::{Equation, Equations};
pub use forcing::{
    Assignment, Baseline, IntegerForcing, IntegerMatrices, IntegerMatrix, RelayNetwork, Stream,
};
pub(crate) use rivals::{Cancellation, EquationRivals, JointDecoding, LinearEqualizer};
pub(crate) use rivals::{ReductionAided, Rounding};
