//! The results of compute-and-forward on a batch of channels.

use super::transmitters::{least_weight_in, rate_in_bits};
use crate::solution::Outcome;
use crate::{Candidate, Limit, Method, Ring, Solution, Status, Step};

/// The best equation of each channel of a batch, in the order of the channels.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Equations {
    ring: Ring,
    /// Each transmitter's Bₗ², and its value if that is the same for all.
    weights: Vec<f64>,
    common_weight: Option<f64>,
    equalizer_length: usize,
    pub(super) vectors: Vec<i64>,
    pub(super) objectives: Vec<f64>,
    pub(super) equalizers: Vec<f64>,
    pub(super) outcomes: Vec<Outcome>,
    /// The lists, end to end, and where each channel's ends. Empty if none were asked for.
    listed_vectors: Vec<i64>,
    listed_objectives: Vec<f64>,
    list_ends: Vec<usize>,
    /// Each channel's steps. Empty if none were asked for.
    pub(super) steps: Vec<Vec<Step>>,
}

impl Equations {
    /// Makes room for `count` results, which are left as they happen to be.
    pub(super) fn reshape(&mut self, count: usize, antennas: usize, ring: Ring, weights: &[f64]) {
        // Without an early exit, the comparison runs in vector lanes.
        let same = self.weights.iter().zip(weights).fold(true, |same, (x, y)| same & (x == y));
        if !same || self.weights.len() != weights.len() {
            crate::numeric::copy_into(&mut self.weights, weights);
            self.common_weight =
                weights.first().copied().filter(|first| weights.iter().all(|w| w == first));
        }
        (self.ring, self.equalizer_length) = (ring, antennas * ring.width());
        self.vectors.resize(count * self.vector_length(), 0);
        self.objectives.resize(count, 0.0);
        self.equalizers.resize(count * self.equalizer_length, 0.0);
        self.outcomes.resize(count, Outcome::default());
        self.listed_vectors.clear();
        self.listed_objectives.clear();
        self.list_ends.clear();
        self.steps.clear();
    }

    /// Adds the results of the channels that come next, which the same receiver has solved.
    pub(super) fn append(&mut self, later: Self) {
        let Self {
            ring: _,
            weights: _,
            common_weight: _,
            equalizer_length: _,
            vectors,
            objectives,
            equalizers,
            outcomes,
            listed_vectors,
            listed_objectives,
            list_ends,
            steps,
        } = later;
        self.steps.extend(steps);
        self.list_ends.extend(list_ends.iter().map(|end| end + self.listed_objectives.len()));
        self.vectors.extend(vectors);
        self.objectives.extend(objectives);
        self.equalizers.extend(equalizers);
        self.outcomes.extend(outcomes);
        self.listed_vectors.extend(listed_vectors);
        self.listed_objectives.extend(listed_objectives);
    }

    fn vector_length(&self) -> usize {
        self.weights.len() * self.ring.width()
    }

    /// Stores a channel's solution, and returns the place for its equalizer. With lists, the channels
    /// must come in order.
    pub(super) fn store(
        &mut self,
        index: usize,
        solution: &Solution,
        with_list: bool,
    ) -> &mut [f64] {
        let length = self.vector_length();
        self.vectors[index * length..][..length].copy_from_slice(solution.a());
        (self.objectives[index], self.outcomes[index]) = (solution.objective(), solution.outcome);
        if let Some(steps) = self.steps.get_mut(index) {
            steps.clone_from(&solution.steps);
        }
        if with_list {
            self.listed_vectors.extend_from_slice(&solution.vectors[..solution.listed * length]);
            self.listed_objectives.extend_from_slice(&solution.objectives[..solution.listed]);
            self.list_ends.push(self.listed_objectives.len());
        }
        &mut self.equalizers[index * self.equalizer_length..][..self.equalizer_length]
    }

    pub(crate) fn objectives(&self) -> &[f64] {
        &self.objectives
    }

    /// The number of channels.
    pub fn len(&self) -> usize {
        self.objectives.len()
    }

    /// Whether there were no channels.
    pub fn is_empty(&self) -> bool {
        self.objectives.is_empty()
    }

    /// The result for one channel.
    pub fn get(&self, index: usize) -> Option<Equation<'_>> {
        (index < self.len()).then_some(Equation { batch: self, index })
    }

    /// The results, in the order of the channels.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Equation<'_>> {
        (0..self.len()).map(|index| Equation { batch: self, index })
    }
}

/// The equation Σ aₗxₗ that one receiver can decode at the highest rate.
///
/// Ties are broken as for a [`Solution`].
#[derive(Clone, Copy)]
pub struct Equation<'a> {
    batch: &'a Equations,
    index: usize,
}

impl<'a> Equation<'a> {
    /// The coefficients: one integer for each transmitter, or `p, q` over a complex [`Ring`].
    #[inline]
    pub fn a(&self) -> &'a [i64] {
        let length = self.batch.vector_length();
        &self.batch.vectors[self.index * length..][..length]
    }

    /// f(a): the power of the effective noise, relative to that of the transmitters.
    #[inline]
    pub fn objective(&self) -> f64 {
        self.batch.objectives[self.index]
    }

    /// The row b, one entry for each antenna, for which b·y is the best estimate of the equation.
    /// Over a complex ring each entry is two doubles.
    #[inline]
    pub fn equalizer(&self) -> &'a [f64] {
        let length = self.batch.equalizer_length;
        &self.batch.equalizers[self.index * length..][..length]
    }

    #[inline]
    fn rate_at(&self, a: &[i64], objective: f64) -> f64 {
        let Equations { ring, weights, common_weight, .. } = self.batch;
        let weight = common_weight.unwrap_or_else(|| least_weight_in(a, weights));
        rate_in_bits(*ring, weight, objective)
    }

    /// The computation rate in bits for each channel use: the least of [`rates`](Self::rates) among the
    /// transmitters whose coefficient is not zero.
    #[inline]
    pub fn rate(&self) -> f64 {
        self.rate_at(self.a(), self.objective())
    }

    /// The computation rate of one of the [`candidates`](Self::candidates).
    pub fn rate_of(&self, candidate: Candidate<'_>) -> f64 {
        self.rate_at(candidate.a, candidate.objective)
    }

    /// Each transmitter's rate: max(0, ½ log₂(Bₗ²/f)), or twice that over a complex ring. It binds only
    /// those whose coefficient is not zero.
    pub fn rates(&self) -> impl ExactSizeIterator<Item = f64> + use<'a> {
        let (ring, objective) = (self.batch.ring, self.objective());
        self.batch.weights.iter().map(move |&weight| rate_in_bits(ring, weight, objective))
    }

    /// Whether the search proved its result.
    #[inline]
    pub fn status(&self) -> Status {
        self.batch.outcomes[self.index].status()
    }

    /// What ended the search, if the status is [`Status::Limit`].
    #[inline]
    pub fn limit(&self) -> Option<Limit> {
        self.batch.outcomes[self.index].limit
    }

    /// As [`Solution::method`].
    #[inline]
    pub fn method(&self) -> Method {
        self.batch.outcomes[self.index].method
    }

    /// As [`Solution::steps`]. A channel that a kernel solved in a batch has one step, with its part of
    /// the kernel's time.
    pub fn steps(&self) -> &'a [Step] {
        self.batch.steps.get(self.index).map_or(&[], Vec::as_slice)
    }

    /// The list that the options asked for, best first; empty if they asked for none.
    pub fn candidates(&self) -> impl ExactSizeIterator<Item = Candidate<'a>> + use<'a> {
        let (batch, length) = (self.batch, self.batch.vector_length());
        let end_of =
            |index: Option<usize>| index.and_then(|i| batch.list_ends.get(i)).map_or(0, |&end| end);
        (end_of(self.index.checked_sub(1))..end_of(Some(self.index))).map(move |i| Candidate {
            a: &batch.listed_vectors[i * length..][..length],
            objective: batch.listed_objectives[i],
        })
    }
}

impl std::fmt::Debug for Equation<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Equation")
            .field("a", &self.a())
            .field("objective", &self.objective())
            .field("rate", &self.rate())
            .field("status", &self.status())
            .finish_non_exhaustive()
    }
}
