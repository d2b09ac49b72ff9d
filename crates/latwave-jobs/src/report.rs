//! The result of a job that has one problem, and so no batch axis.

use crate::{Columns, Parts, Value};
use latwave::{Limit, Ring};

/// One named part of a [`Report`].
pub enum Entry {
    /// A value.
    Single(Value<'static>),
    /// A matrix of this many rows. The flag tells whether it is complex.
    Numbers(usize, Vec<f64>, bool),
    /// A matrix of this many rows of elements of the ring.
    Integers(usize, Vec<i64>, Ring),
    /// A real matrix of this many rows, of numbers as in [`Value::Exact`].
    Exact(usize, Vec<String>),
}

impl Entry {
    /// The number of rows if it is a matrix, and all of its entries.
    pub fn whole(&self) -> (Option<usize>, Value<'_>) {
        match self {
            Self::Single(value) => (None, *value),
            Self::Numbers(rows, all, complex) => (Some(*rows), Value::Numbers(all, *complex)),
            Self::Integers(rows, all, ring) => (Some(*rows), Value::Integers(all, *ring)),
            Self::Exact(rows, all) => (Some(*rows), Value::Exact(all, Parts::Real)),
        }
    }

    /// Each row of a matrix, or else the one value.
    pub fn rows(&self) -> Vec<Value<'_>> {
        match self {
            Self::Single(value) => vec![*value],
            Self::Numbers(rows, all, complex) => {
                all.chunks(all.len() / rows).map(|row| Value::Numbers(row, *complex)).collect()
            }
            Self::Integers(rows, all, ring) => {
                all.chunks(all.len() / rows).map(|row| Value::Integers(row, *ring)).collect()
            }
            Self::Exact(rows, all) => {
                all.chunks(all.len() / rows).map(|row| Value::Exact(row, Parts::Real)).collect()
            }
        }
    }
}

/// Named values and matrices, and a table.
#[derive(Default)]
pub struct Report {
    /// The values and matrices.
    pub entries: Vec<(&'static str, Entry)>,
    /// A table of numbers, column by column. NaN is a cell that is not known.
    pub columns: Vec<(&'static str, Vec<f64>)>,
    /// How many of its rows are worth a person's attention.
    pub rows_shown: usize,
    /// What ended the work early, if anything did.
    pub limit: Option<Limit>,
}

impl Report {
    /// As the results of a batch of one, except that the first axis of a matrix runs over its rows.
    pub fn to_columns(&self) -> Columns {
        let mut all = Columns::default();
        for (name, entry) in &self.entries {
            entry.rows().into_iter().for_each(|row| all.add("", (name, row), true));
        }
        for (name, column) in &self.columns {
            all.add("", (name, Value::Numbers(column, false)), true);
        }
        all
    }
}
