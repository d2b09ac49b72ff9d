//! The result of fixing one epoch's ambiguities.

use crate::{Candidate, Limit, Method, Solution, Status};

/// What an [`AmbiguityResolver`](crate::AmbiguityResolver) makes of a float solution.
///
/// Its rates hold only if the float solution is Gaussian and unbiased, and its covariance is true.
#[derive(Clone, Debug)]
pub struct FixedSolution {
    /// The best two vectors, or more.
    pub(super) best: Solution,
    /// How many of them were asked for.
    pub(super) listed: usize,
    pub(super) adop: f64,
    pub(super) success_rate: f64,
    pub(super) estimate: Vec<f64>,
    pub(super) fixed: usize,
    pub(super) partial_ratio: Option<f64>,
    pub(super) threshold: Option<f64>,
    pub(super) parameters: Vec<f64>,
    pub(super) parameter_covariance: Vec<f64>,
    pub(super) limit: Option<Limit>,
}

/// The second best objective over the best, or NaN unless the search proved both.
pub(super) fn ratio(solution: &Solution) -> f64 {
    let second = solution.candidates().nth(1).filter(|_| solution.limit().is_none());
    second.map_or(f64::NAN, |second| second.objective / solution.objective())
}

impl FixedSolution {
    /// The least-squares integers, whatever the estimator.
    pub fn a(&self) -> &[i64] {
        self.best.a()
    }

    /// (a − â)ᵀQ⁻¹(a − â), for the float ambiguities â and their covariance Q.
    pub fn objective(&self) -> f64 {
        self.best.objective()
    }

    /// The second best vector's objective over the best's. It is infinite if â is integral, and NaN if a
    /// limit ended their search.
    pub fn ratio(&self) -> f64 {
        ratio(&self.best)
    }

    /// The ambiguity dilution of precision, det(Q)^(1/2n), in cycles.
    pub fn adop(&self) -> f64 {
        self.adop
    }

    /// The probability that bootstrapping gets the fixed combinations right, which is a lower bound for
    /// least squares. With the equivariant estimator it is that of all n.
    pub fn success_rate(&self) -> f64 {
        self.success_rate
    }

    /// The ambiguities by the chosen estimator. They are integers if all were fixed.
    pub fn estimate(&self) -> &[f64] {
        &self.estimate
    }

    /// How many integer combinations of the estimate were fixed. The equivariant estimator fixes none.
    pub fn fixed(&self) -> usize {
        self.fixed
    }

    /// The ratio of the fixed combinations alone, if a success rate was asked for. It is NaN if there are
    /// none.
    pub fn partial_ratio(&self) -> Option<f64> {
        self.partial_ratio
    }

    /// The least ratio that keeps the failure rate, if one was asked for. It is infinite if a limit ended
    /// its simulation.
    pub fn threshold(&self) -> Option<f64> {
        self.threshold
    }

    /// Whether the ratio, or the partial one if there is one, is proved to reach the threshold. The
    /// estimate does not depend on this.
    pub fn is_accepted(&self) -> Option<bool> {
        let ratio = self.partial_ratio.unwrap_or_else(|| self.ratio());
        self.threshold.map(|threshold| threshold.is_finite() && ratio >= threshold)
    }

    /// The other unknowns, moved to agree with the estimate. It is empty if none were given.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// Their covariance by rows, if one was given, and if the fixed integers are right. With the equivariant
    /// estimator it includes the spread of the integer vectors.
    pub fn parameter_covariance(&self) -> Option<&[f64]> {
        (!self.parameter_covariance.is_empty()).then_some(&self.parameter_covariance)
    }

    /// [`Status::Optimal`], unless a limit ended any of the work.
    pub fn status(&self) -> Status {
        Status::of(self.limit, true)
    }

    /// What ended the work, if the status is [`Status::Limit`].
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// The search that found [`a`](Self::a).
    pub fn method(&self) -> Method {
        self.best.method()
    }

    /// The best vectors in order, if [`Options::top`](crate::Options::top) asked for them.
    pub fn candidates(&self) -> impl ExactSizeIterator<Item = Candidate<'_>> {
        self.best.candidates().take(self.listed)
    }
}
