//! The jobs of latwave as its command and its bindings run them. This interface is not promised to users.
//!
//! Each [`Job`] is declared once, in [`jobs`]: its arrays and their axes, its options and its result
//! fields. A front end fills a [`Request`] by name. Settling that checks it and broadcasts its arrays to a
//! batch of [`Problems`], which are solved a [`Chunk`] at a time and described to a [`Recorder`].
//!
//! Values are flat and in C order, and a complex entry is two doubles. Threads last only as long as a
//! call, so a process may fork between calls.
//!
//! ```
//! use latwave_jobs::{Array, Data, Given, Job, Request};
//!
//! let job = Job::named("cof")?;
//! let mut request = Request::new(job);
//! request.set(job.parameter("H")?, Given::Array(Array::new(vec![2], false, vec![2.2, 1.0])))?;
//! request.set(job.parameter("snr_db")?, Given::Number(15.0))?;
//! let problems = request.settle()?;
//! let a = problems.solve(&problems.search())?.take("a").unwrap();
//! assert_eq!(a.shape(), [1, 2]);
//! assert_eq!(a.into_data(), Data::Integers(vec![2, 1]));
//! # Ok::<(), latwave_jobs::Error>(())
//! ```

mod array;
mod batch;
mod chunk;
mod columns;
mod error;
mod figure;
mod job;
pub mod jobs;
mod parameter;
pub mod pipeline;
mod plan;
mod problems;
mod record;
mod report;
mod request;
mod search;
mod searched;
mod stream;
pub mod wording;

pub use array::{Arrangement, Array, BatchAxis, Dialect};
pub use chunk::{Chunk, Items};
pub use columns::{Column, Columns, Data, Words};
pub use error::Error;
pub use figure::{Figure, Look, Series};
pub use job::{Job, Output, Pace, Plot, Rule, Run};
pub use parameter::{Axes, Fallback, Kind, Parameter, Place, Range};
pub use plan::{Plan, Schedule};
pub use problems::Problems;
pub use record::{Field, List, Parts, Record, Recorder, Value};
pub use report::{Entry, Report};
pub use request::{Given, Note, Request};
pub use search::Search;
pub use stream::{Slices, Stored};
