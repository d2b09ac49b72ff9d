//! What a search returns.

use crate::names::named_variants;
use crate::{Error, Method, Step};

/// How a search ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The search ran to its end: no vector is better by more than a relative 1e-9.
    #[default]
    Optimal,
    /// An approximation was solved to its end, and its bounds do not meet.
    Approximate,
    /// A [`Limit`] ended the search. The vector is the best that was found.
    Limit,
    /// The samples of a [`Fit`](crate::Fit) are too few, or too alike, to determine its parameters.
    Underdetermined,
}

named_variants!(Status, "status", {
    Optimal => "optimal", Approximate => "approximate", Limit => "limit",
    Underdetermined => "underdetermined",
});

impl Status {
    /// The status of a search that is `exact` if no limit ends it.
    #[inline]
    pub(crate) fn of(limit: Option<Limit>, exact: bool) -> Self {
        match (limit, exact) {
            (Some(_), _) => Self::Limit,
            (None, true) => Self::Optimal,
            (None, false) => Self::Approximate,
        }
    }
}

/// What ended a search early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// [`Options::time_limit`](crate::Options::time_limit) passed.
    Time,
    /// [`Monitor::cancel`](crate::Monitor::cancel) was called.
    Cancelled,
    /// More vectors qualify than a list may hold.
    ListLength,
}

named_variants!(Limit, "limit", {
    Time => "time", Cancelled => "cancelled", ListLength => "list-length",
});

/// One vector of a list.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate<'a> {
    /// The coefficients: one integer each, or `p, q` over a complex [`Ring`](crate::Ring).
    pub a: &'a [i64],
    /// f(a), evaluated on the input as given.
    pub objective: f64,
}

/// How a search went, apart from the vectors that it found.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Outcome {
    pub method: Method,
    pub limit: Option<Limit>,
    pub approximate: bool,
}

impl Outcome {
    pub fn status(self) -> Status {
        Status::of(self.limit, !self.approximate)
    }
}

/// The best vector of one problem, and the list if one was asked for.
///
/// Vectors are ordered by objective. Of those that tie, the lexicographically greatest comes first.
/// A shortest vector's first nonzero coefficient is positive, or over a complex ring has the least
/// angle that is not negative.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Solution {
    /// The vectors, best first and end to end. There is at least one.
    pub(crate) vectors: Vec<i64>,
    pub(crate) objectives: Vec<f64>,
    /// How many of the vectors belong to the list.
    pub(crate) listed: usize,
    pub(crate) lower_bound: f64,
    pub(crate) point: Vec<f64>,
    /// The real unknowns of each vector, end to end.
    pub(crate) reals: Vec<f64>,
    pub(crate) rank: Option<usize>,
    pub(crate) certified: bool,
    pub(crate) outcome: Outcome,
    pub(crate) steps: Vec<Step>,
}

impl Solution {
    fn vector(&self, index: usize) -> &[i64] {
        let length = self.vectors.len() / self.objectives.len().max(1);
        &self.vectors[index * length..][..length]
    }

    pub(crate) fn require_finite(&self) -> Result<(), Error> {
        match self.objectives.iter().chain(&self.point).chain(&self.reals).all(|x| x.is_finite()) {
            true => Ok(()),
            false => {
                Err(Error::Precision { cause: "the objective is beyond the range of doubles" })
            }
        }
    }

    /// The best coefficients: one integer each, or `p, q` over a complex [`Ring`](crate::Ring).
    pub fn a(&self) -> &[i64] {
        self.vector(0)
    }

    /// f(a), evaluated on the input as given, to a relative 1e-9 or better.
    pub fn objective(&self) -> f64 {
        self.objectives.first().copied().unwrap_or(f64::INFINITY)
    }

    /// Whether the search proved its result.
    pub fn status(&self) -> Status {
        self.outcome.status()
    }

    /// What ended the search, if the status is [`Status::Limit`].
    pub fn limit(&self) -> Option<Limit> {
        self.outcome.limit
    }

    /// The search that finished, or after a limit the one that was expected to. It is never
    /// [`Method::Auto`].
    pub fn method(&self) -> Method {
        self.outcome.method
    }

    /// The steps in the order in which they began, if [`Options::stats`](crate::Options::stats) asked
    /// for them.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// A value that the optimum is proved not to lie below. It equals an optimal objective.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// The objective is at most this times the optimum. It is 1 for an optimal result, and infinite
    /// if the lower bound is 0.
    pub fn factor(&self) -> f64 {
        if self.lower_bound >= self.objective() { 1.0 } else { self.objective() / self.lower_bound }
    }

    /// The rank that was used, if an approximation was asked for.
    pub fn rank(&self) -> Option<usize> {
        self.rank
    }

    /// Whether exact arithmetic proved the result: on request, or because doubles could not decide.
    pub fn is_certified(&self) -> bool {
        self.certified
    }

    /// The lattice point Aa, if the lattice was given by a basis A.
    pub fn point(&self) -> Option<&[f64]> {
        (!self.point.is_empty()).then_some(&self.point)
    }

    /// The real unknowns of a [`LeastSquares`](crate::LeastSquares) problem that go with the best vector,
    /// and then those of each further candidate. Without any, it is empty.
    pub fn reals(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.reals.chunks((self.reals.len() / self.objectives.len().max(1)).max(1))
    }

    /// The list that the options asked for, best first. It is empty if they asked for none, or if
    /// even the optimum lies outside [`Options::within`](crate::Options::within).
    pub fn candidates(&self) -> impl ExactSizeIterator<Item = Candidate<'_>> {
        (0..self.listed).map(|i| Candidate { a: self.vector(i), objective: self.objectives[i] })
    }
}
