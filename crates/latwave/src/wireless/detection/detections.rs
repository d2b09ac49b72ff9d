//! The results of detection on a batch of received vectors.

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

/// The fields of one [`Detection`] that are single values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scalars {
    pub objective: f64,
    pub limit: Option<Limit>,
    pub exact: bool,
    pub method: Method,
    pub factor: Option<f64>,
}

impl Scalars {
    pub fn of_maximum_likelihood(objective: f64, limit: Option<Limit>) -> Self {
        let factor = limit.is_none().then_some(1.0);
        Self { objective, limit, exact: true, method: Method::Enumeration, factor }
    }
}

/// The points and bits of some choices, end to end.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Ranked {
    pub points: Vec<f64>,
    pub bits: Vec<u8>,
    pub objectives: Vec<f64>,
}

/// What was detected in each received vector of a batch, in their order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Detections {
    /// Each of these has an equal share for each vector, which may be empty.
    pub(super) points: Vec<f64>,
    pub(super) bits: Vec<u8>,
    pub(super) llrs: Vec<f64>,
    pub(super) proved: Vec<bool>,
    pub(super) logits: Vec<f64>,
    pub(super) scalars: Vec<Scalars>,
    pub(super) bounds: Vec<ErrorBounds>,
    pub(super) steps: Vec<Vec<Step>>,
    pub(super) lists: Vec<Ranked>,
}

/// Does the same with each field of two `Detections`.
macro_rules! for_each_field {
    ($first:ident, $second:ident => $method:ident) => {{
        let Detections { points, bits, llrs, proved, logits, scalars, bounds, steps, lists } =
            $second;
        $first.points.$method(points);
        $first.bits.$method(bits);
        $first.llrs.$method(llrs);
        $first.proved.$method(proved);
        $first.logits.$method(logits);
        $first.scalars.$method(scalars);
        $first.bounds.$method(bounds);
        $first.steps.$method(steps);
        $first.lists.$method(lists);
    }};
}

impl Detections {
    /// Empties it, and keeps its allocations.
    pub(super) fn clear(&mut self) {
        let nothing = &Self::default();
        for_each_field!(self, nothing => clone_from);
    }

    /// Adds the results of the vectors that come next, which the same detector has solved.
    pub(crate) fn append(&mut self, later: Self) {
        for_each_field!(self, later => extend);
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
        (index < self.len()).then(|| Detection { all: self, index, lengths: self.lengths() })
    }

    /// The results, in the order of the received vectors.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Detection<'_>> {
        let lengths = self.lengths();
        (0..self.len()).map(move |index| Detection { all: self, index, lengths })
    }

    fn lengths(&self) -> Lengths {
        let [points, bits, llrs, logits] =
            [self.points.len(), self.bits.len(), self.llrs.len(), self.logits.len()]
                .map(|all| all / self.len().max(1));
        Lengths { points, bits, llrs, logits }
    }
}

/// One vector's shares.
#[derive(Clone, Copy)]
struct Lengths {
    points: usize,
    bits: usize,
    llrs: usize,
    logits: usize,
}

/// What was detected in one received vector.
#[derive(Clone, Copy)]
pub struct Detection<'a> {
    all: &'a Detections,
    index: usize,
    lengths: Lengths,
}

impl std::fmt::Debug for Detection<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Detection");
        fields.field("x", &self.x()).field("bits", &self.bits()).field("llr", &self.llr());
        fields
            .field("objective", &self.objective())
            .field("status", &self.status())
            .finish_non_exhaustive()
    }
}

/// One entry of a list of the most probable points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hypothesis<'a> {
    /// As [`Detection::x`].
    pub x: &'a [f64],
    /// As [`Detection::bits`].
    pub bits: &'a [u8],
    /// As [`Detection::objective`]. With priors, the list is not in its order.
    pub objective: f64,
}

impl<'a> Detection<'a> {
    #[inline]
    fn share<T>(&self, all: &'a [T], length: usize) -> &'a [T] {
        &all[self.index * length..][..length]
    }

    #[inline]
    fn scalars(&self) -> &'a Scalars {
        &self.all.scalars[self.index]
    }

    /// Each transmitter's point as two doubles, `re, im`, in PAM too.
    #[inline]
    pub fn x(&self) -> &'a [f64] {
        self.share(&self.all.points, self.lengths.points)
    }

    /// The bits of each transmitter's label in turn. Empty in unbounded decoding.
    #[inline]
    pub fn bits(&self) -> &'a [u8] {
        self.share(&self.all.bits, self.lengths.bits)
    }

    /// ln P(1)/P(0) for each of the [`bits`](Self::bits), if it was asked for. It is always finite.
    #[inline]
    pub fn llr(&self) -> &'a [f64] {
        self.share(&self.all.llrs, self.lengths.llrs)
    }

    /// Whether each LLR is proved, as all are unless the status is [`Status::Limit`]. One that is not has
    /// the sign of the true one and no more than its size, or is 0.
    #[inline]
    pub fn proved(&self) -> &'a [bool] {
        self.share(&self.all.proved, self.lengths.llrs)
    }

    /// ln P of each point of each transmitter in turn, by label, if they were asked for. After a limit,
    /// a transmitter's are all alike.
    pub fn logits(&self) -> &'a [f64] {
        self.share(&self.all.logits, self.lengths.logits)
    }

    /// The most probable points in order, if [`Options::top`](crate::Options::top) asked for them.
    pub fn candidates(&self) -> impl Iterator<Item = Hypothesis<'a>> + use<'a> {
        let Lengths { points, bits, .. } = self.lengths;
        self.all.lists.get(self.index).into_iter().flat_map(move |list| {
            let rows = list.points.chunks(points).zip(list.bits.chunks(bits)).zip(&list.objectives);
            rows.map(|((x, bits), &objective)| Hypothesis { x, bits, objective })
        })
    }

    /// ‖y − Hx‖², or with a noise covariance (y − Hx)ᴴS⁻¹(y − Hx). Priors are no part of it.
    #[inline]
    pub fn objective(&self) -> f64 {
        self.scalars().objective
    }

    /// The objective is at most this times the optimum: 1 if it is optimal, and 1/(1 − γ) at a rank.
    /// Nothing is known after a limit, or if a point had to be moved to the constellation's edge.
    pub fn factor(&self) -> Option<f64> {
        self.scalars().factor
    }

    /// The bounds on the probability of error, if they were asked for.
    #[inline]
    pub fn error_bounds(&self) -> Option<ErrorBounds> {
        self.all.bounds.get(self.index).copied()
    }

    /// Whether the search proved its result. At a rank it is [`Status::Approximate`].
    #[inline]
    pub fn status(&self) -> Status {
        Status::of(self.scalars().limit, self.scalars().exact)
    }

    /// The search that ran last. It is never [`Method::Auto`].
    #[inline]
    pub fn method(&self) -> Method {
        self.scalars().method
    }

    /// As [`Solution::steps`](crate::Solution::steps). The searches for LLRs are included.
    pub fn steps(&self) -> &'a [Step] {
        self.all.steps.get(self.index).map_or(&[], Vec::as_slice)
    }

    /// What ended a search, if the status is [`Status::Limit`].
    #[inline]
    pub fn limit(&self) -> Option<Limit> {
        self.scalars().limit
    }
}
