//! The search for one receiver's independent equations, and the storage that it reuses.

use super::super::channel::Channel;
use super::super::transmitters::Transmitters;
use super::baseline::{Baseline, Baselines};
use super::given_form::GivenForm;
use super::matrices::Streams;
use crate::lattice::{Dense, LowRank};
use crate::numeric::{Field, Ldl};
use crate::ring::over_field;
use crate::search::{Minima, Model, Objective, Orthogonaliser, Wanted};
use crate::simd::Token;
use crate::{Error, Limit, Matrix, Options, Prime, Ring};

#[derive(Clone, Debug, Default)]
pub(super) struct Work {
    scaling: Vec<f64>,
    channel: Channel,
    form: LowRank,
    minima: Minima,
    baselines: Baselines,
    objectives: Vec<f64>,
    /// Empty for a given form, which has no antennas.
    equalizers: Vec<f64>,
    order: Vec<usize>,
    orthogonaliser: Orthogonaliser,
    /// The covariance of the noises in the vectors found, for successive cancellation.
    gso: Ldl,
}

impl Work {
    /// Sets what the channels of a batch share.
    pub fn configure(
        &mut self,
        (transmitters, count): (&Transmitters, usize),
        (ring, prime): (Ring, Option<Prime>),
        token: Token,
    ) {
        transmitters.write_scaling(count, &mut self.scaling);
        self.channel.configure(ring, transmitters.power, &self.scaling, token, &mut self.form);
        self.minima.prime = prime;
    }

    /// Finds a channel's vectors, with the objective and the equalizer that each has alone.
    pub fn search(
        &mut self,
        channel: Matrix<'_>,
        wanted: Wanted,
        settings: (&Options, Token),
    ) -> Result<Option<Limit>, Error> {
        self.channel.load(channel, &mut self.form)?;
        let model = Model::LowRank(&self.form);
        let limit = self.minima.search(model, wanted, &mut self.channel, settings)?;
        let (n, width) = (channel.columns, self.form.ring.width());
        self.objectives.clear();
        self.equalizers.resize(n * channel.rows * width, 0.0);
        let equalizers = self.equalizers.chunks_mut(channel.rows * width);
        for (a, equalizer) in self.minima.vectors.chunks(n * width).zip(equalizers) {
            self.objectives.push(self.channel.value(a).hi);
            self.channel.equalizer(a, equalizer);
        }
        self.require_finite().map(|()| limit)
    }

    /// Factors the covariance of the noises in the vectors that [`search`](Self::search) has found.
    pub fn factor_noises(&mut self) -> Result<(), Error> {
        let (vectors, n) = (&self.minima.vectors, self.form.size());
        over_field!(self.form.ring, F => {
            self.orthogonaliser.factor::<F>(vectors, n, &mut self.channel, &mut self.gso)
        })
    }

    /// Both of the above, for a given form.
    pub fn search_form<F: Field>(
        &mut self,
        (dense, prime): (&Dense, Option<Prime>),
        wanted: Wanted,
        settings: (&Options, Token),
    ) -> Result<Option<Limit>, Error> {
        let (mut form, n) = (GivenForm::<F>::new(dense)?, dense.size);
        self.minima.prime = prime;
        let limit = self.minima.search(Model::Dense(dense), wanted, &mut form, settings)?;
        self.equalizers.clear();
        self.objectives.clear();
        self.objectives.extend(self.minima.vectors.chunks(n * F::WIDTH).map(|a| form.value(a).hi));
        self.orthogonaliser.factor::<F>(&self.minima.vectors, n, &mut form, &mut self.gso)?;
        self.require_finite().map(|()| limit)
    }

    fn require_finite(&self) -> Result<(), Error> {
        self.objectives.iter().all(|f| f.is_finite()).then_some(()).ok_or(Error::ILL_CONDITIONED)
    }

    pub fn baseline(&mut self, baseline: Baseline, channel: Matrix<'_>) -> Result<f64, Error> {
        self.channel.load(channel, &mut self.form)?;
        Ok(over_field!(self.form.ring, F => self.baselines.rate::<F>(baseline, &self.form)))
    }

    /// Appends the `count` best of the vectors found, in order.
    pub fn push_best(&mut self, count: usize, streams: &mut Streams) {
        let n = self.objectives.len();
        let (length, taps) = (self.minima.vectors.len() / n, self.equalizers.len() / n);
        let vector = |i: usize| &self.minima.vectors[i * length..][..length];
        self.order.clear();
        self.order.extend(0..n);
        self.order.sort_unstable_by(|&i, &j| {
            self.objectives[i].total_cmp(&self.objectives[j]).then_with(|| vector(j).cmp(vector(i)))
        });
        for &i in &self.order[..count] {
            streams.vectors.extend_from_slice(vector(i));
            streams.objectives.push(self.objectives[i]);
            streams.equalizers.extend_from_slice(&self.equalizers[i * taps..][..taps]);
        }
    }

    /// Appends the vectors in the order found. With LΔLᴴ the covariance of their noises, the rows of
    /// L⁻¹ take out of each what the earlier ones predict, and leave the powers Δ.
    pub fn push_successive<F: Field>(&mut self, streams: &mut Streams) {
        let n = self.objectives.len();
        let antennas = self.equalizers.len() / (n * F::WIDTH);
        let start = streams.feedback.len();
        streams.feedback.resize(start + n * n * F::WIDTH, 0.0);
        let feedback = F::view_mut(&mut streams.feedback[start..]);
        let equalizers = F::view_mut(&mut self.equalizers);
        for l in 1..n {
            for (j, &mu) in self.gso.row::<F>(l).iter().enumerate() {
                feedback[l * n + j] += mu;
                for (rows, length) in [(&mut *feedback, n), (&mut *equalizers, antennas)] {
                    let (earlier, row) = rows.split_at_mut(l * length);
                    let earlier = &earlier[j * length..][..length];
                    row.iter_mut().zip(earlier).for_each(|(entry, &x)| *entry -= mu * x);
                }
            }
        }
        streams.vectors.extend_from_slice(&self.minima.vectors);
        streams.objectives.extend_from_slice(&self.gso.pivots);
        streams.equalizers.extend_from_slice(&self.equalizers);
    }
}
