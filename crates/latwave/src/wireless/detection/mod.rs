//! MIMO detection: which constellation points were sent, given y = Hx + z, and how sure that is.

mod alphabet;
mod batch;
mod constellation;
mod detections;
mod detector;
mod in_groups;
mod lanes;
mod lattice_decoder;
mod layout;
mod one_by_one;
mod real_model;
mod received;
mod truncated;
mod whitening;

pub use constellation::Constellation;
pub use detections::{Detection, Detections, ErrorBounds, Hypothesis};
pub use detector::{Demapping, Detector};
pub use received::Received;
