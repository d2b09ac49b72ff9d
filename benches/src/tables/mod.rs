//! One function for each table of `docs/performance.md`.

pub mod approximation;
pub mod avx2;
pub mod bounded;
pub mod channels;
pub mod command;
pub mod detection;
pub mod gnss;
pub mod jobs;
#[cfg(feature = "kernels")]
pub mod kernels;
pub mod lattices;
pub mod python;
pub mod receivers;
pub mod simulation;
pub mod single;
pub mod soft;
pub mod square;
pub mod tone_error;
pub mod unfitted;
pub mod unwrap;
pub mod versus;
