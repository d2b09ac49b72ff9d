//! Integer forcing (Zhan, Nazer, Erez and Gastpar, 2014), and its successive form (Ordentlich, Erez
//! and Nazer, 2013).

use super::super::channel::Channel;
use super::super::settings::{check_whole_receiver, checked_power, power_at, ring_for};
use super::baseline::{Baseline, Baselines};
use super::matrices::{IntegerMatrices, Streams};
use crate::lattice::LowRank;
use crate::numeric::{Field, Ldl, refill};
use crate::ring::over_field;
use crate::search::{Minima, Objective, Orthogonaliser, Wanted};
use crate::simd::Token;
use crate::{Channels, Error, Limit, Matrix, Options, Ring};

/// An integer-forcing receiver: its settings, and storage that it reuses from batch to batch.
///
/// It decodes as many independent equations as there are transmitters, with any number of antennas.
/// It works on the calling thread, except in [`solve_on_threads`](Self::solve_on_threads).
///
/// ```
/// use latwave::{Channels, IntegerForcing};
///
/// let h = [5f64.sqrt(), 1.0];
/// let matrices = IntegerForcing::at_snr_db(15.0)?.solve(Channels::real(1, 2, &h)?)?;
/// let equations: Vec<_> = matrices.get(0).unwrap().equations().collect();
/// assert_eq!([equations[0].a, equations[1].a], [[2, 1], [3, 1]]);
/// assert!((equations[0].rate - 2.409).abs() < 5e-4 && (equations[1].rate - 1.372).abs() < 5e-4);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct IntegerForcing {
    power: f64,
    ring: Option<Ring>,
    successive: bool,
    lll: bool,
    options: Options,
    work: Box<Work>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Work {
    ones: Vec<f64>,
    channel: Channel,
    form: LowRank,
    minima: Minima,
    baselines: Baselines,
    objectives: Vec<f64>,
    equalizers: Vec<f64>,
    order: Vec<usize>,
    orthogonaliser: Orthogonaliser,
    gso: Ldl,
}

impl IntegerForcing {
    /// A receiver whose transmitters each have this power, with noise of power 1.
    pub fn new(power: f64) -> Result<Self, Error> {
        let (power, options) = (checked_power(power)?, Options::default());
        Ok(Self { power, ring: None, successive: false, lll: false, options, work: Box::default() })
    }

    /// A receiver whose power is 10^(`snr_db`/10).
    pub fn at_snr_db(snr_db: f64) -> Result<Self, Error> {
        Self::new(power_at(snr_db)?)
    }

    /// As [`ComputeAndForward::ring`](crate::ComputeAndForward::ring).
    pub fn ring(self, ring: Ring) -> Self {
        Self { ring: Some(ring), ..self }
    }

    /// Lets each decoded equation remove noise from the later ones. The best matrix is then a
    /// Korkine–Zolotarev basis, and not the successive minima.
    pub fn successive(self, successive: bool) -> Self {
        Self { successive, ..self }
    }

    /// Takes the LLL-reduced basis (δ = 0.99) as it is, and does not search for the optimum.
    pub fn lll(self, lll: bool) -> Self {
        Self { lll, ..self }
    }

    /// The time limit, monitor and SIMD level of each channel's search. Lists are refused.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Finds the integer matrix of every channel.
    pub fn solve(&mut self, channels: Channels<'_>) -> Result<IntegerMatrices, Error> {
        let mut matrices = IntegerMatrices::default();
        self.solve_into(channels, &mut matrices).map(|()| matrices)
    }

    /// As [`solve`](Self::solve), into storage that is reused. Once the storage has grown to fit,
    /// nothing is allocated. After an error, `matrices` is empty.
    pub fn solve_into(
        &mut self,
        channels: Channels<'_>,
        matrices: &mut IntegerMatrices,
    ) -> Result<(), Error> {
        matrices.limits.clear();
        let (ring, token) = self.work.configure(channels, self.power, self.ring, &self.options)?;
        (matrices.transmitters, matrices.lll) = (channels.transmitters, self.lll);
        matrices.streams.clear(ring);
        let wanted = match (self.lll, self.successive) {
            (true, _) => Wanted::Lll,
            (_, true) => Wanted::KorkineZolotarev,
            _ => Wanted::Minima(channels.transmitters),
        };
        let result = channels.try_for_each(|channel| {
            matrices.limits.push(self.work.search(channel, wanted, (&self.options, token))?);
            if self.successive {
                return over_field!(ring, F => self.work.push_successive::<F>(&mut matrices.streams));
            }
            self.work.push_best(channels.transmitters, &mut matrices.streams);
            Ok(())
        });
        result.inspect_err(|_| *matrices = IntegerMatrices::default())
    }

    /// Replaces `rates` with a baseline's rate on every channel, at this receiver's power. Once the
    /// storage has grown to fit, nothing is allocated. After an error, `rates` is empty.
    pub fn baseline_into(
        &mut self,
        baseline: Baseline,
        channels: Channels<'_>,
        rates: &mut Vec<f64>,
    ) -> Result<(), Error> {
        rates.clear();
        let work = &mut *self.work;
        let (ring, _) = work.configure(channels, self.power, self.ring, &self.options)?;
        let result = channels.try_for_each(|channel| {
            work.channel.load(channel, &mut work.form)?;
            rates.push(over_field!(ring, F => work.baselines.rate::<F>(baseline, &work.form)));
            Ok(())
        });
        result.inspect_err(|_| rates.clear())
    }
}

impl Work {
    pub fn configure(
        &mut self,
        channels: Channels<'_>,
        power: f64,
        ring: Option<Ring>,
        options: &Options,
    ) -> Result<(Ring, Token), Error> {
        let (ring, token) = (ring_for(ring, channels)?, check_whole_receiver(options, channels)?);
        refill(&mut self.ones, channels.transmitters, 1.0);
        self.channel.configure(ring, power, &self.ones, token, &mut self.form);
        Ok((ring, token))
    }

    /// Finds a channel's vectors, with the objective and the equalizer that each has alone.
    pub fn search(
        &mut self,
        channel: Matrix<'_>,
        wanted: Wanted,
        settings: (&Options, Token),
    ) -> Result<Option<Limit>, Error> {
        self.channel.load(channel, &mut self.form)?;
        let limit = self.minima.search(&self.form, wanted, &mut self.channel, settings)?;
        let (n, width) = (channel.columns, self.form.ring.width());
        self.objectives.clear();
        self.equalizers.resize(n * channel.rows * width, 0.0);
        let equalizers = self.equalizers.chunks_mut(channel.rows * width);
        for (a, equalizer) in self.minima.vectors.chunks(n * width).zip(equalizers) {
            self.objectives.push(self.channel.value(a).hi);
            self.channel.equalizer(a, equalizer);
        }
        if self.objectives.iter().all(|f| f.is_finite()) {
            Ok(limit)
        } else {
            Err(Error::ILL_CONDITIONED)
        }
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
    fn push_successive<F: Field>(&mut self, streams: &mut Streams) -> Result<(), Error> {
        let (n, antennas) = (self.form.size(), self.form.rank);
        self.orthogonaliser.factor::<F>(
            &self.minima.vectors,
            n,
            &mut self.channel,
            &mut self.gso,
        )?;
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
        Ok(())
    }
}
