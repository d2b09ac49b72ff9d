//! Results as one array for each field, for .npz and .mat.

use super::{Destination, FORMAT_VERSION};
use crate::failure::Outcome;
use latwave_io::{OutputArray, OutputValues};
use latwave_jobs::{Columns, Data};

/// Completes the destination, which gets the arrays if it is of a format that holds them.
pub(super) fn commit(columns: Columns, destination: Destination) -> Outcome {
    let held = columns.into_columns().into_iter();
    let held: Vec<_> =
        held.map(|column| (column.name().to_owned(), column.shape(), column.into_data())).collect();
    let texts = held.iter().map(|(_, _, data)| match data {
        Data::Words(words) => words.iter().collect(),
        Data::Exact(numbers) => numbers.iter().map(String::as_str).collect(),
        _ => Vec::new(),
    });
    let texts: Vec<Vec<&str>> = texts.collect();
    let arrays = held.iter().zip(&texts).map(|((name, shape, data), texts)| {
        let values = match data {
            Data::Integers(integers) | Data::Flags(integers) => OutputValues::Integer(integers),
            Data::Reals(numbers) => OutputValues::Real(numbers),
            Data::Complex(parts) => OutputValues::Complex(parts),
            Data::Words(_) | Data::Exact(_) => OutputValues::Text(texts),
        };
        OutputArray { name, shape, values }
    });
    let version = OutputArray {
        name: "format_version",
        shape: &[],
        values: OutputValues::Integer(&[FORMAT_VERSION as i64]),
    };
    destination.commit(&arrays.chain([version]).collect::<Vec<_>>())
}
