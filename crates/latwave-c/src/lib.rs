//! The C interface of latwave. `include/latwave.h` declares and documents it, and only that is promised.

#![warn(clippy::undocumented_unsafe_blocks)]

#[expect(unsafe_code, reason = "C passes raw pointers, and finds functions by their plain names")]
mod exports;
mod failure;
mod job;
mod lambda;
mod results;
mod settings;

pub use exports::*;
pub use failure::Status;
pub use job::Job;
pub use results::{ResultArray, Type};
