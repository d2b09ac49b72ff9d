//! Nested lattice codes, whose integer combinations are what the receivers decode.

mod code;
mod decoder;
mod search;

pub use code::NestedLatticeCode;
pub use decoder::{CodeDecoder, Decoded};
