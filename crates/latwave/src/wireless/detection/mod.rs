//! MIMO detection: which constellation points were sent, given y = Hx + z.

mod constellation;
mod detections;
mod detector;
mod real_model;
mod truncated;

pub use constellation::Constellation;
pub use detections::{Detection, Detections, ErrorBounds};
pub use detector::Detector;
