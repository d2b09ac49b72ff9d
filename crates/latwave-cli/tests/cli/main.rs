//! The command line, run as users run it.

mod approximate;
mod batches;
mod cof;
mod docs;
mod fields;
mod general;
mod output;
mod receivers;
mod simulate;
mod soft;
mod stats;
mod support;
mod unwrap;
mod vectors;
