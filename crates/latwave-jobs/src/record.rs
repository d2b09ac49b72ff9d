//! One result, independent of any format.

use crate::Columns;
use latwave::{Limit, Ring, Status};

/// The value of one field.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    /// A whole number.
    Count(u64),
    /// True or false.
    Flag(bool),
    /// Several of those.
    Flags(&'a [bool]),
    /// A real number.
    Number(f64),
    /// One of the program's own words, which no format needs to escape.
    Text(&'static str),
    /// Elements of the ring.
    Integers(&'a [i64], Ring),
    /// A matrix of them, row after row, with this many columns.
    IntegerMatrix(&'a [i64], usize, Ring),
    /// The flag tells whether they are complex.
    Numbers(&'a [f64], bool),
    /// A real matrix, row after row, with this many columns.
    Matrix(&'a [f64], usize),
    /// Integers of any size and fractions, written as `-12` and `1/3`.
    Exact(&'a [String], Parts),
    /// Real numbers with a name each.
    Named(&'a [(&'static str, f64)]),
}

/// What the numbers of a [`Value::Exact`] make.
#[derive(Clone, Copy, PartialEq)]
pub enum Parts {
    /// There is one, and no vector.
    Scalar,
    /// A real vector.
    Real,
    /// A complex vector, two for each entry.
    Complex,
    /// A vector of Gaussian integers, as `p, q`.
    Gaussian,
}

impl Parts {
    /// Whether each entry is two numbers.
    pub fn are_pairs(self) -> bool {
        matches!(self, Self::Complex | Self::Gaussian)
    }
}

/// A value and its name.
pub type Field<'a> = (&'a str, Value<'a>);

/// Rows of fields, of which a result may have any number.
#[derive(Clone, Copy)]
pub struct List<'a> {
    /// One word.
    pub name: &'static str,
    /// Fields of the names and kinds that each row has, for a list that is empty.
    pub like: &'a [Field<'a>],
    /// The rows' fields, end to end.
    pub cells: &'a [Field<'a>],
}

impl<'a> List<'a> {
    /// Rivals of the result. Their fields are named as the record's first are.
    pub const CANDIDATES: &'static str = "candidates";
    /// The parts of the result. Every problem of a batch has equally many.
    pub const EQUATIONS: &'static str = "equations";

    /// The list of `count` equations.
    pub fn equations(cells: &'a [Field<'a>], count: usize) -> Self {
        Self { name: Self::EQUATIONS, like: &cells[..cells.len() / count], cells }
    }

    /// The fields of each row.
    pub fn rows(&self) -> std::slice::Chunks<'a, Field<'a>> {
        self.cells.chunks(self.like.len())
    }
}

/// The result of one problem. Every record of a batch has the same fields and lists.
pub struct Record<'a> {
    /// The values that it has once.
    pub fields: &'a [Field<'a>],
    /// Its lists.
    pub lists: &'a [List<'a>],
}

/// Takes the results of consecutive problems.
pub trait Recorder {
    /// The index in the whole batch of the problem that is counted next.
    fn next_index(&self) -> usize;

    /// False if only a summary is wanted.
    fn wants_records(&self) -> bool;

    /// Counts the next problem, with the number that a summary would total. Returns whether records are
    /// wanted, and if so the problem's must follow.
    fn count(&mut self, summarised: f64, status: Status, limit: Option<Limit>) -> bool;

    /// Takes the record of the problem that was counted last.
    fn push(&mut self, record: &Record<'_>);

    /// The arrays that it fills, if it does nothing else, for a job that can fill them faster itself.
    fn columns(&mut self) -> Option<&mut Columns> {
        None
    }
}
