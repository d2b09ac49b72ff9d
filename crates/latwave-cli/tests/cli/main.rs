//! The command line, run as users run it.

mod approximate;
mod cof;
mod docs;
mod output;
mod receivers;
mod support;
mod vectors;
