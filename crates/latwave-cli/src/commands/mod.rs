//! One module for each command.

pub mod analyze;
pub mod cof;
pub mod reduce;
pub mod show;
pub mod vectors;
