//! What to look for, how, and for how long.

use crate::names::named_variants;
use crate::{Error, Monitor, SimdLevel};
use std::sync::Arc;
use std::time::Duration;

/// A search. All of them are exact; they differ in speed and in the problems that they accept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Gives most of the work to the search that a cost model favours, and a share to every other.
    #[default]
    Auto,
    /// Real rank one: visits every rounding boundary in order (the paper's Algorithm 1).
    Sweep,
    /// Real rank one: jumps over the intervals that cannot hold a better vector.
    March,
    /// Small rank k: bisects k-dimensional boxes, and drops those that cannot hold a better vector.
    Cover,
    /// Small rank k: reverse search through the cells of the rounding hyperplanes (Algorithm 2).
    Cells,
    /// Small rank k: visits the cells around each intersection of k rounding hyperplanes.
    Vertices,
    /// Any lattice: Schnorr–Euchner enumeration, after basis reduction where that pays.
    Enumeration,
}

named_variants!(Method, "method", {
    Auto => "auto", Sweep => "sweep", March => "march", Cover => "cover", Cells => "cells",
    Vertices => "vertices", Enumeration => "enumeration",
});

/// What an approximation is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    Rank(usize),
    Factor(f64),
}

/// Settings for a search. The default finds one optimum, on one thread, with no time limit.
///
/// ```
/// use latwave::{Method, Options};
/// let three_best = Options::default().top(3).method(Method::Enumeration);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) top: Option<usize>,
    pub(crate) within: Option<f64>,
    pub(crate) ties: bool,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) work_limit: Option<f64>,
    pub(crate) stats: bool,
    pub(crate) goal: Option<Goal>,
    pub(crate) reduce: bool,
    pub(crate) certify: bool,
    pub(crate) threads: usize,
    pub(crate) simd: Option<SimdLevel>,
    pub(crate) monitor: Option<Arc<Monitor>>,
}

impl Options {
    /// Forces one search.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Lists the `count` best vectors. Of shortest vectors that differ by a unit, one is listed.
    pub fn top(self, count: usize) -> Self {
        Self { top: Some(count), ..self }
    }

    /// Lists every vector whose objective is at most `radius`, give or take a relative 1e-12.
    /// With [`top`](Self::top), the list ends at whichever comes first.
    pub fn within(self, radius: f64) -> Self {
        Self { within: Some(radius), ..self }
    }

    /// Lists every vector whose objective is within a relative 1e-9 of the least.
    /// With [`top`](Self::top) or [`within`](Self::within), the list ends at whichever comes first.
    pub fn ties(self, ties: bool) -> Self {
        Self { ties, ..self }
    }

    /// Solves a [`Lattice`](crate::Lattice) through its approximation of this rank, from 0 to n. The
    /// solution's factor is then at most 1/(1 − γ(`rank`)). It replaces [`factor`](Self::factor).
    pub fn rank(self, rank: usize) -> Self {
        Self { goal: Some(Goal::Rank(rank)), ..self }
    }

    /// Solves a [`Lattice`](crate::Lattice) through the smallest rank that guarantees this factor. It
    /// replaces [`rank`](Self::rank).
    pub fn factor(self, factor: f64) -> Self {
        Self { goal: Some(Goal::Factor(factor)), ..self }
    }

    /// Before approximating, searches for a basis with a smaller γ. That has a time limit of its own, as
    /// long as the search's.
    pub fn reduce(self, reduce: bool) -> Self {
        Self { reduce, ..self }
    }

    /// Proves the result on a real or Gaussian [`Lattice`](crate::Lattice) in exact arithmetic, taking
    /// its doubles as exact. Lists and ties then have no tolerance.
    pub fn certify(self, certify: bool) -> Self {
        Self { certify, ..self }
    }

    /// Stops each search after this long, with the best vector so far and a lower bound.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Lets one long [`Method::Cover`] search use this many threads. The result does not change.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Forces a set of vector instructions. One that the processor lacks is an error when solving.
    pub fn simd(self, level: SimdLevel) -> Self {
        Self { simd: Some(level), ..self }
    }

    /// Lets another thread watch the search, and stop it.
    pub fn monitor(self, monitor: Arc<Monitor>) -> Self {
        Self { monitor: Some(monitor), ..self }
    }

    /// Records the [`Step`](crate::Step)s of each search, to show where its time went. The result does
    /// not change.
    pub fn stats(self, stats: bool) -> Self {
        Self { stats, ..self }
    }

    /// Ends a search as a time limit does, but after about this many nanoseconds of counted work, so
    /// that the result is reproducible.
    pub(crate) fn work_limit(self, nanoseconds: f64) -> Self {
        Self { work_limit: Some(nanoseconds), ..self }
    }

    pub(crate) fn wants_list(&self) -> bool {
        self.top.is_some() || self.within.is_some() || self.ties
    }

    /// Whether the method leaves the search free to enumerate.
    pub(crate) fn allows_enumeration(&self) -> bool {
        matches!(self.method, Method::Auto | Method::Enumeration)
    }

    /// Whether enumeration in exact arithmetic does all that is asked for.
    pub(crate) fn allows_exact_tree(&self) -> bool {
        self.goal.is_none() && self.allows_enumeration()
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.monitor.as_deref().is_some_and(Monitor::is_cancelled)
    }

    /// The most vectors of `integers` integers each that a search holds: 128 MiB of them.
    pub(crate) fn list_capacity(integers: usize) -> usize {
        ((1 << 24) / integers.max(8)).max(64)
    }

    /// For a channel or another problem that is always solved exactly and in doubles. A vector has so many
    /// `integers`.
    pub(crate) fn validate(&self, integers: usize) -> Result<(), Error> {
        if self.goal.is_some() || self.reduce || self.certify {
            return Err(Error::Incompatible {
                first: "rank, factor, reduce and certify",
                second: "channels",
            });
        }
        self.validate_lists(integers)
    }

    pub(crate) fn validate_for_lattice(&self, integers: usize) -> Result<(), Error> {
        let (first, second) = match self.goal {
            Some(_) if self.certify => ("an approximation", "a proof"),
            Some(_) if self.within.is_some() || self.ties => {
                ("an approximation", "a complete list")
            }
            None if self.reduce => ("reduce", "an exact search; give a rank or a factor"),
            _ => return self.validate_lists(integers),
        };
        Err(Error::Incompatible { first, second })
    }

    fn validate_lists(&self, integers: usize) -> Result<(), Error> {
        // Half of the capacity is room for the vectors that are later displaced.
        let most = Self::list_capacity(integers) / 2;
        if let Some(top) = self.top.filter(|top| !(1..=most).contains(top)) {
            let valid = format!("from 1 to {most} in this dimension");
            return Err(Error::out_of_range("top", top as f64, valid));
        }
        if let Some(radius) = self.within.filter(|radius| !(radius.is_finite() && *radius >= 0.0)) {
            return Err(Error::out_of_range("within", radius, "finite and not negative"));
        }
        Ok(())
    }
}
