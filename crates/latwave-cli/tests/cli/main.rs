//! The command line, run as users run it.

mod cof;
mod docs;
mod output;
mod receivers;
mod support;
mod vectors;
