//! The results of integer forcing on a batch of channels.

use super::super::transmitters::{least_weight_in, rate_in_bits};
use crate::{Limit, Ring, Status};

/// One of the equations that a receiver or a network decodes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stream<'a> {
    /// The coefficients: one integer for each transmitter, or `p, q` over a complex [`Ring`].
    pub a: &'a [i64],
    /// The power of the effective noise, relative to that of the transmitters. It is f(a), less what
    /// the earlier equations remove in successive integer forcing.
    pub objective: f64,
    /// max(0, ½ log₂(1/objective)) bits for each channel use, or twice that over a complex ring. With a
    /// scaling, the least Bₗ² among the transmitters whose coefficient is not zero takes the place of 1.
    pub rate: f64,
    /// The row b, one entry for each antenna. Over a complex ring each entry is two doubles. It is empty
    /// for a Gram matrix.
    pub equalizer: &'a [f64],
    /// In successive integer forcing, the equation is estimated by b·y plus these multiples of the n
    /// equations, which are 0 from its own on. Otherwise empty.
    pub feedback: &'a [f64],
}

/// Streams of one shape, end to end.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Streams {
    pub ring: Ring,
    /// Each transmitter's Bₗ². Empty without a scaling.
    weights: Vec<f64>,
    pub vectors: Vec<i64>,
    pub objectives: Vec<f64>,
    pub equalizers: Vec<f64>,
    pub feedback: Vec<f64>,
}

impl Streams {
    pub fn clear(&mut self, ring: Ring) {
        self.ring = ring;
        self.weights.clear();
        self.vectors.clear();
        self.objectives.clear();
        self.equalizers.clear();
        self.feedback.clear();
    }

    /// The rate of an equation without a scaling.
    fn plain_rate(&self, objective: f64) -> f64 {
        if objective < 1.0 { -0.5 * self.ring.width() as f64 * objective.log2() } else { 0.0 }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Stream<'_> {
        fn share<T>(all: &[T], index: usize, count: usize) -> &[T] {
            &all[index * (all.len() / count)..][..all.len() / count]
        }
        let (count, objective) = (self.objectives.len(), self.objectives[index]);
        let a = share(&self.vectors, index, count);
        Stream {
            a,
            objective,
            rate: match self.weights[..] {
                [] => self.plain_rate(objective),
                _ => rate_in_bits(self.ring, least_weight_in(a, &self.weights), objective),
            },
            equalizer: share(&self.equalizers, index, count),
            feedback: share(&self.feedback, index, count),
        }
    }
}

/// The integer matrix of each channel of a batch, in the order of the channels.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct IntegerMatrices {
    pub(super) transmitters: usize,
    pub(super) lll: bool,
    pub(super) streams: Streams,
    pub(super) limits: Vec<Option<Limit>>,
    /// Empty without a prime.
    pub(super) inverses: Vec<i64>,
}

impl IntegerMatrices {
    pub(super) fn clear(&mut self, (n, ring): (usize, Ring), lll: bool, scaling: Option<&[f64]>) {
        (self.transmitters, self.lll) = (n, lll);
        self.streams.clear(ring);
        self.streams.weights.extend(scaling.into_iter().flatten().map(|scale| scale * scale));
        self.limits.clear();
        self.inverses.clear();
    }

    /// Adds the results of the channels that come next, which the same receiver has solved.
    pub(crate) fn append(&mut self, later: Self) {
        let Streams { ring: _, weights: _, vectors, objectives, equalizers, feedback } =
            later.streams;
        self.streams.vectors.extend(vectors);
        self.streams.objectives.extend(objectives);
        self.streams.equalizers.extend(equalizers);
        self.streams.feedback.extend(feedback);
        self.limits.extend(later.limits);
        self.inverses.extend(later.inverses);
    }

    /// The number of channels.
    pub fn len(&self) -> usize {
        self.limits.len()
    }

    /// Whether there were no channels.
    pub fn is_empty(&self) -> bool {
        self.limits.is_empty()
    }

    /// The result for one channel.
    pub fn get(&self, index: usize) -> Option<IntegerMatrix<'_>> {
        (index < self.len()).then_some(IntegerMatrix { batch: self, index })
    }

    /// The results, in the order of the channels.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = IntegerMatrix<'_>> {
        (0..self.len()).map(|index| IntegerMatrix { batch: self, index })
    }
}

/// The n independent equations that one receiver decodes.
#[derive(Clone, Copy)]
pub struct IntegerMatrix<'a> {
    batch: &'a IntegerMatrices,
    index: usize,
}

impl<'a> IntegerMatrix<'a> {
    /// The equations, best first; in successive integer forcing, in the order of decoding.
    pub fn equations(&self) -> impl ExactSizeIterator<Item = Stream<'a>> + use<'a> {
        let (batch, n) = (self.batch, self.batch.transmitters);
        (self.index * n..(self.index + 1) * n).map(|row| batch.streams.get(row))
    }

    /// The sum rate in bits for each channel use, if all transmitters send at one rate: n × the worst
    /// equation's.
    pub fn rate(&self) -> f64 {
        let (streams, n) = (&self.batch.streams, self.batch.transmitters);
        let worst = if streams.weights.is_empty() {
            streams.plain_rate(self.worst_objective())
        } else {
            self.equations().map(|stream| stream.rate).fold(f64::INFINITY, f64::min)
        };
        n as f64 * worst
    }

    fn worst_objective(&self) -> f64 {
        let n = self.batch.transmitters;
        self.batch.streams.objectives[self.index * n..][..n].iter().copied().fold(0.0, f64::max)
    }

    /// Each transmitter's rate: max(0, ½ log₂(Bₗ²/f)) for the worst equation in which its coefficient is
    /// not zero, or twice that over a complex ring. They can all be had at once.
    pub fn rates(&self) -> impl ExactSizeIterator<Item = f64> + use<'a> {
        let (matrix, Streams { ring, weights, .. }) = (*self, &self.batch.streams);
        (0..self.batch.transmitters).map(move |user| {
            let takes_part = |stream: &Stream<'_>| {
                stream.a[user * ring.width()..][..ring.width()].iter().any(|&part| part != 0)
            };
            let noises = matrix.equations().filter(takes_part).map(|stream| stream.objective);
            rate_in_bits(
                *ring,
                weights.get(user).copied().unwrap_or(1.0),
                noises.fold(0.0, f64::max),
            )
        })
    }

    /// The sum of the [`rates`](Self::rates).
    pub fn sum_rate(&self) -> f64 {
        self.rates().sum()
    }

    /// The bits that n encoders send in all in integer-forcing source coding, where G = I + K/D for the
    /// sources' covariance K and the distortion D: n × max(0, ½ log₂ f) for the worst equation, or twice
    /// that over a complex ring.
    pub fn source_rate(&self) -> f64 {
        let worst = self.worst_objective();
        self.batch.transmitters as f64 * rate_in_bits(self.batch.streams.ring, worst, 1.0)
    }

    /// With a prime, the inverse modulo it of the matrix whose rows are the equations. It is n × n, row
    /// after row, so row l combines the decoded equations into message l. Its entries are elements of the
    /// [prime's field](crate::Prime), each `p, q` over a complex ring.
    pub fn inverse(&self) -> Option<&'a [i64]> {
        let length = self.batch.inverses.len() / self.batch.len();
        (length > 0).then(|| &self.batch.inverses[self.index * length..][..length])
    }

    /// Whether the search proved its result. The LLL receiver's is [`Status::Approximate`].
    pub fn status(&self) -> Status {
        Status::of(self.limit(), !self.batch.lll)
    }

    /// What ended the search, if the status is [`Status::Limit`]. The equations are still independent.
    pub fn limit(&self) -> Option<Limit> {
        self.batch.limits[self.index]
    }
}

impl std::fmt::Debug for IntegerMatrix<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_list().entries(self.equations()).finish()
    }
}
