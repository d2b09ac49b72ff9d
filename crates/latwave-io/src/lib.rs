//! File formats, to and from named numeric arrays.
//!
//! A [`Document`] is an opened file in any [`Format`]. It hands out an [`ArrayReader`] for each of
//! its arrays, which is read whole or in [`Batches`]. Every value that comes out is finite, unless
//! [`ReadOptions::gaps`] or [`ReadOptions::exact`] says otherwise, and an integer in the file is either
//! held exactly or refused.
//!
//! ```
//! use latwave_io::{Document, ReadOptions, Source};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("channels.csv");
//! std::fs::write(&path, "h1;h2\n0,5;1\n2;-1,25\n")?;
//!
//! let document = Document::open(&Source::parse(path.as_os_str()), &ReadOptions::default())?;
//! let array = document.select(&["H"])?.read_all()?;
//! assert_eq!(array.shape, [2, 2]);
//! assert_eq!(array.values, [0.5, 1.0, 2.0, -1.25]);
//! assert_eq!(document.notes()[0], "skipped the header on line 1");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod array;
mod brackets;
mod contents;
mod detect;
mod document;
mod element;
mod encoding;
mod error;
mod exact;
mod fence;
mod format;
mod input;
mod json;
mod limits;
mod mat;
mod matrix_market;
mod memory;
mod npy;
mod npz;
mod number;
mod octave;
mod options;
mod output;
mod reader;
mod scanner;
mod shown;
mod source;
mod sparse;
mod stored;
mod strides;
mod symbolic;
mod text;
mod typed;

pub use array::Array;
pub use document::Document;
pub use error::Error;
pub use format::Format;
pub use options::ReadOptions;
pub use output::{AtomicFile, OutputArray, OutputValues, write_mat, write_npz};
pub use reader::{ArrayReader, Batches};
pub use shown::printable;
pub use source::Source;
pub use typed::typed_list;
