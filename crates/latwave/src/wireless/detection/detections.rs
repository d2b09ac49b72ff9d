//! The results of detection on a batch of received vectors.

use super::super::settings::status_of;
use crate::{Limit, Method, Status, Step};

/// The paper's bounds on the probability that any transmitter's point is detected wrongly. They hold
/// with a constellation's edges and without.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ErrorBounds {
    /// For exact detection: P(‖z‖ > d/2), with z the noise in the span of H.
    pub exact: f64,
    /// For detection at the rank that was set: P(‖z‖ > d/(1 + 1/√(1 − γ))).
    pub at_rank: f64,
    /// d, the least distance between noiseless received vectors of the unbounded grid. After a limit
    /// it is a lower bound.
    pub minimum_distance: f64,
    /// γ(K) = 1 − λ₍K₊₁₎/λₙ, for the ascending eigenvalues of HᴴH. It is 0 if no rank was set.
    pub gamma: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Scalars {
    pub objective: f64,
    pub limit: Option<Limit>,
    pub exact: bool,
    pub method: Method,
    pub factor: Option<f64>,
    pub bounds: Option<ErrorBounds>,
    pub steps: Vec<Step>,
}

/// What was detected in each received vector of a batch, in their order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Detections {
    pub(super) points: Vec<f64>,
    pub(super) bits: Vec<u8>,
    pub(super) llrs: Vec<f64>,
    pub(super) scalars: Vec<Scalars>,
}

impl Detections {
    pub(super) fn clear(&mut self) {
        self.points.clear();
        self.bits.clear();
        self.llrs.clear();
        self.scalars.clear();
    }

    /// Adds the results of the vectors that come next, which the same detector has solved.
    pub(crate) fn append(&mut self, later: Self) {
        let Self { points, bits, llrs, scalars } = later;
        self.points.extend(points);
        self.bits.extend(bits);
        self.llrs.extend(llrs);
        self.scalars.extend(scalars);
    }

    /// The number of received vectors.
    pub fn len(&self) -> usize {
        self.scalars.len()
    }

    /// Whether there were no received vectors.
    pub fn is_empty(&self) -> bool {
        self.scalars.is_empty()
    }

    /// The result for one received vector.
    pub fn get(&self, index: usize) -> Option<Detection<'_>> {
        (index < self.len()).then(|| self.at(index))
    }

    /// The results, in the order of the received vectors.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Detection<'_>> {
        (0..self.len()).map(|index| self.at(index))
    }

    fn at(&self, index: usize) -> Detection<'_> {
        let share = |all: usize| index * (all / self.len())..(index + 1) * (all / self.len());
        Detection {
            points: &self.points[share(self.points.len())],
            bits: &self.bits[share(self.bits.len())],
            llrs: &self.llrs[share(self.llrs.len())],
            scalars: &self.scalars[index],
        }
    }
}

/// What was detected in one received vector.
#[derive(Clone, Copy, Debug)]
pub struct Detection<'a> {
    points: &'a [f64],
    bits: &'a [u8],
    llrs: &'a [f64],
    scalars: &'a Scalars,
}

impl<'a> Detection<'a> {
    /// Each transmitter's point as two doubles, `re, im`, in PAM too.
    pub fn x(&self) -> &'a [f64] {
        self.points
    }

    /// The bits of each transmitter's label in turn. Empty in unbounded decoding.
    pub fn bits(&self) -> &'a [u8] {
        self.bits
    }

    /// The max-log value of ln P(1)/P(0) for each of the [`bits`](Self::bits), if it was asked for.
    /// It is always finite.
    pub fn llr(&self) -> &'a [f64] {
        self.llrs
    }

    /// ‖y − Hx‖².
    pub fn objective(&self) -> f64 {
        self.scalars.objective
    }

    /// The objective is at most this times the optimum: 1 if it is optimal, and 1/(1 − γ) at a rank.
    /// Nothing is known after a limit, or if a point had to be moved to the constellation's edge.
    pub fn factor(&self) -> Option<f64> {
        self.scalars.factor
    }

    /// The bounds on the probability of error, if they were asked for.
    pub fn error_bounds(&self) -> Option<ErrorBounds> {
        self.scalars.bounds
    }

    /// Whether the search proved its result. At a rank it is [`Status::Approximate`].
    pub fn status(&self) -> Status {
        status_of(self.scalars.limit, self.scalars.exact)
    }

    /// The search that ran last. It is never [`Method::Auto`].
    pub fn method(&self) -> Method {
        self.scalars.method
    }

    /// As [`Solution::steps`](crate::Solution::steps). The searches for LLRs are included.
    pub fn steps(&self) -> &'a [Step] {
        &self.scalars.steps
    }

    /// What ended a search, if the status is [`Status::Limit`].
    pub fn limit(&self) -> Option<Limit> {
        self.scalars.limit
    }
}
