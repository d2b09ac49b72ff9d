//! The command line, run as users run it.

mod cof;
mod docs;
mod output;
mod support;
mod vectors;
