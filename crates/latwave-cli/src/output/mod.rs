//! From results to a table, CSV, JSON Lines, .npz or .mat.
//!
//! A job describes each result as a [`Record`]. The thread that solved it encodes it into a
//! [`Block`], and the [`Sink`] writes the blocks in input order.

mod arrays;
mod block;
mod csv;
mod destination;
mod json;
mod plot;
mod report;
mod rows;
mod sink;
mod summary;
mod table;

pub use block::Block;
pub use destination::{Destination, DestinationFlags, is_same_file};
pub use latwave_jobs::{Field, List, Record, Value};
pub use plot::PlotFile;
pub use report::write_report;
pub use rows::Layout;
pub use sink::Sink;
pub use table::{aligned, readable_texts, significant};

/// Stored with every result. It rises only if a field changes its meaning; new fields leave it alone.
pub const FORMAT_VERSION: u64 = 1;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Format {
    Table,
    Csv,
    /// JSON Lines: one object for each problem
    #[value(alias = "jsonl")]
    Json,
    #[value(skip)]
    Npz,
    #[value(skip)]
    Mat,
}
