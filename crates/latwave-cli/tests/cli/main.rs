//! The command line, run as users run it.

mod approximate;
mod batches;
mod cof;
mod docs;
mod least_squares;
mod output;
mod receiver_options;
mod receivers;
mod simulate;
mod soft;
mod stats;
mod support;
mod typed;
mod unwrap;
mod vectors;
