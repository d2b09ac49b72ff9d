//! Compute-and-forward (Nazer and Gastpar, 2011): the best equation of each channel.

use super::channel::Channel;
use super::settings::{checked_power, power_at, ring_for};
use super::transmitters::Transmitters;
use super::{Channels, Equations};
use crate::error::require_size;
use crate::lattice::LowRank;
use crate::search::batch::{Answers, Batch, first_undecided};
use crate::search::{Model, Problem, Searcher};
use crate::simd::Token;
use crate::{Error, Options, Ring, SimdLevel, Solution, Step};
use std::time::Instant;

/// A compute-and-forward receiver: its settings, and storage that it reuses from batch to batch.
///
/// It works on the calling thread, except in [`solve_on_threads`](Self::solve_on_threads).
///
/// ```
/// use latwave::{Channels, ComputeAndForward};
///
/// let h = [5f64.sqrt(), 1.0];
/// let equations = ComputeAndForward::at_snr_db(15.0)?.solve(Channels::real(1, 2, &h)?)?;
/// let best = equations.get(0).unwrap();
/// assert_eq!(best.a(), [2, 1]);
/// assert!((best.rate() - 2.409).abs() < 5e-4);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ComputeAndForward {
    transmitters: Transmitters,
    ring: Option<Ring>,
    options: Options,
    work: Box<Work>,
    /// The channels, if user powers change them.
    amplified: Vec<f64>,
}

/// What the channels of a batch share, besides the scaling.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Shared {
    antennas: usize,
    transmitters: usize,
    ring: Ring,
    power: f64,
    simd: Option<SimdLevel>,
}

#[derive(Clone, Debug, Default)]
struct Work {
    /// What the scaling, the channel, the form and the family were last set for.
    shared: Option<Shared>,
    scaling: Vec<f64>,
    /// The channels in row-major order, if they do not lie so.
    gains: Vec<f64>,
    channel: Channel,
    form: LowRank,
    batch: Batch,
    searcher: Searcher,
    solution: Solution,
}

impl ComputeAndForward {
    /// A receiver whose transmitters each have this power, with noise of power 1.
    pub fn new(power: f64) -> Result<Self, Error> {
        Transmitters::of_power(power).map(Self::of)
    }

    /// A receiver whose transmitters have a power each. Transmitter l's gains are multiplied by √Pₗ and the
    /// power is 1, so an equalizer estimates the equation of the signals at power 1.
    pub fn with_user_powers(powers: &[f64]) -> Result<Self, Error> {
        Transmitters::of_user_powers(powers).map(Self::of)
    }

    fn of(transmitters: Transmitters) -> Self {
        let (options, work) = (Options::default(), Box::default());
        Self { transmitters, ring: None, options, work, amplified: Vec::new() }
    }

    /// A receiver whose power is 10^(`snr_db`/10).
    pub fn at_snr_db(snr_db: f64) -> Result<Self, Error> {
        Self::new(power_at(snr_db)?)
    }

    /// The ring of the coefficients. The default is the integers for real channels, and the Gaussian
    /// integers for complex ones. With a complex ring, a real channel counts as complex.
    pub fn ring(self, ring: Ring) -> Self {
        Self { ring: Some(ring), ..self }
    }

    /// Asymmetric rates (Zhu and Gastpar, 2014): the diagonal of B, one entry for each transmitter.
    pub fn scaling(mut self, scaling: &[f64]) -> Result<Self, Error> {
        self.work.shared = None;
        Ok(Self { transmitters: self.transmitters.scaled(scaling)?, ..self })
    }

    /// The options of each channel's search.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Finds the best equation of every channel.
    pub fn solve(&mut self, channels: Channels<'_>) -> Result<Equations, Error> {
        let mut equations = Equations::default();
        self.solve_into(channels, &mut equations)?;
        Ok(equations)
    }

    /// As [`solve`](Self::solve), into storage that is reused. Once the storage has grown to fit, the
    /// default method allocates nothing, unless one channel takes it more than some ten milliseconds. After
    /// an error, `equations` is empty.
    pub fn solve_into(
        &mut self,
        channels: Channels<'_>,
        equations: &mut Equations,
    ) -> Result<(), Error> {
        self.fill(channels, None, equations).inspect_err(|_| *equations = Equations::default())
    }

    /// As [`solve`](Self::solve), with a power for each channel in place of the receiver's. User powers
    /// stay, and are multiplied by it. Channels of different powers still share the vector lanes.
    ///
    /// ```
    /// use latwave::{Channels, ComputeAndForward};
    ///
    /// let h = [5f64.sqrt(), 1.0].repeat(3);
    /// let mut receiver = ComputeAndForward::new(1.0)?;
    /// let equations = receiver.solve_at_powers(Channels::real(1, 2, &h)?, &[1.0, 30.0, 1e4])?;
    /// assert!(equations.iter().map(|best| best.a()).eq([[1, 0], [2, 1], [9, 4]]));
    /// # Ok::<(), latwave::Error>(())
    /// ```
    pub fn solve_at_powers(
        &mut self,
        channels: Channels<'_>,
        powers: &[f64],
    ) -> Result<Equations, Error> {
        let mut equations = Equations::default();
        self.solve_at_powers_into(channels, powers, &mut equations)?;
        Ok(equations)
    }

    /// As [`solve_at_powers`](Self::solve_at_powers), into storage that is reused as by
    /// [`solve_into`](Self::solve_into).
    pub fn solve_at_powers_into(
        &mut self,
        channels: Channels<'_>,
        powers: &[f64],
        equations: &mut Equations,
    ) -> Result<(), Error> {
        check_powers(powers, channels)
            .and_then(|()| self.fill(channels, Some(powers), equations))
            .inspect_err(|_| *equations = Equations::default())
    }

    fn fill(
        &mut self,
        channels: Channels<'_>,
        powers: Option<&[f64]>,
        equations: &mut Equations,
    ) -> Result<(), Error> {
        let (n, options, work) = (channels.transmitters, &self.options, &mut *self.work);
        let ring = ring_for(self.ring, channels)?;
        let power = if powers.is_some() { 1.0 } else { self.transmitters.power };
        let channels = match self.transmitters.are_alike() {
            true => channels,
            false => self.transmitters.heard_through(channels, &mut self.amplified)?,
        };
        options.validate(n.saturating_mul(ring.width()))?;
        let token = Token::new(options.simd)?;
        if channels.is_empty() {
            equations.reshape(0, channels.antennas, ring, &[]);
            return Ok(());
        }
        let (antennas, simd) = (channels.antennas, options.simd);
        let shared = Some(Shared { antennas, transmitters: n, ring, power, simd });
        if work.shared != shared {
            self.transmitters.write_scaling(n, &mut work.scaling);
            work.channel.configure(ring, power, &work.scaling, token, &mut work.form);
            work.batch.family.set(ring, antennas, &work.scaling, power.sqrt());
            work.shared = shared;
        }
        equations.reshape(channels.len(), channels.antennas, ring, &work.form.weights);

        let start = options.stats.then(Instant::now);
        if options.wants_list() || channels.complex != ring.is_complex() {
            equations.objectives.fill(f64::NAN);
        } else {
            let mut answers = Answers {
                vectors: &mut equations.vectors,
                objectives: &mut equations.objectives,
                minimisers: &mut equations.equalizers,
                outcomes: &mut equations.outcomes,
            };
            let gains = channels.view.packed_in(&mut work.gains);
            let (batch, method) = (&mut work.batch, options.method);
            match powers {
                Some(powers) => batch.solve_at_powers((gains, powers), method, token, &mut answers),
                None => batch.solve(gains, method, token, &mut answers),
            }
        }
        if let Some(start) = start {
            let mut kernel = Step::once(("batch kernel", "channels"), n * ring.width(), start);
            kernel.seconds /= channels.len() as f64;
            equations.steps.resize(channels.len(), vec![kernel]);
        }
        let mut index = 0;
        while let Some(skipped) = first_undecided(&equations.objectives[index..]) {
            index += skipped;
            work.channel.set_power(powers.map_or(power, |powers| powers[index]));
            work.solve_one(channels, index, (options, token), equations)
                .map_err(|cause| cause.in_channel(index))?;
            index += 1;
        }
        Ok(())
    }
}

fn check_powers(powers: &[f64], channels: Channels<'_>) -> Result<(), Error> {
    require_size(("the number of powers", powers.len()), ("that of the channels", channels.len()))?;
    powers.iter().enumerate().try_for_each(|(index, &power)| {
        checked_power(power).map(drop).map_err(|cause| cause.in_channel(index))
    })
}

impl Work {
    fn solve_one(
        &mut self,
        channels: Channels<'_>,
        index: usize,
        settings: (&Options, Token),
        equations: &mut Equations,
    ) -> Result<(), Error> {
        self.channel.load(channels.matrix(index), &mut self.form)?;
        self.searcher.forget_lattice();
        let problem = Problem { model: Model::LowRank(&self.form), center: None, uses: 1 };
        self.searcher.solve(&problem, &mut self.channel, settings, &mut self.solution)?;
        let equalizer = equations.store(index, &self.solution, settings.0.wants_list());
        self.channel.equalizer(self.solution.a(), equalizer);
        Ok(())
    }
}
