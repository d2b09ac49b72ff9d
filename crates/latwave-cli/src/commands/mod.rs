//! One module for each command.

pub mod cof;
pub mod show;
pub mod vectors;
