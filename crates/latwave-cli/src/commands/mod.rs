//! One module for each command.

pub mod cof;
pub mod detect;
pub mod integer_forcing;
pub mod network;
pub mod show;
pub mod vectors;
