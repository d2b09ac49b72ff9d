//! The detector's settings, and the way from channels and received vectors to results.

use super::super::settings::check_whole_receiver;
use super::detections::Scalars;
use super::real_model::{RealModel, largest_square};
use super::truncated::Truncated;
use super::{Constellation, Detections, ErrorBounds};
use crate::error::require_size;
use crate::lattice::require_moderate;
use crate::numeric::{chi_squared_tail, refill};
use crate::search::{BoxProblem, BoxSearcher, Interval};
use crate::simd::{Token, vectorize};
use crate::{Channels, Error, Lattice, Limit, Matrix, Method, Options, Ring, Solver};

/// A MIMO detector: its settings, and storage that it reuses from batch to batch.
///
/// By default it finds the constellation points x with the least ‖y − Hx‖², for any H. It works on
/// the calling thread. To use several, give each a clone and a part of the batch.
///
/// ```
/// use latwave::{Channels, Constellation, Detector, Matrix};
///
/// let (h, y) = ([1.0, 0.4, 0.3, 1.0], [0.7, -0.6]);
/// let mut detector = Detector::new(Constellation::Pam2);
/// let detections = detector.solve(Channels::real(2, 2, &h)?, Matrix::real(1, 2, &y)?)?;
/// assert_eq!(detections.get(0).unwrap().bits(), [0, 1]);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Detector {
    constellation: Constellation,
    noise_variance: f64,
    llr: bool,
    unbounded: bool,
    rank: Option<usize>,
    error_bounds: bool,
    options: Options,
    work: Box<Work>,
    received: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
struct Work {
    /// The last channel, what it was prepared for, and its bounds. A stream of calls on one channel
    /// then factors it once.
    channel: Vec<f64>,
    prepared: Option<(Preparation, Option<ErrorBounds>)>,
    model: RealModel,
    searcher: BoxSearcher,
    truncated: Truncated,
    lattice: Option<Lattice>,
    solver: Solver,
    levels: Vec<f64>,
    intervals: Vec<Interval>,
    rivals: Vec<f64>,
    target: Vec<f64>,
}

/// All that a channel's preparation depends on, besides its values.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Preparation {
    shape: (usize, usize),
    field: Ring,
    rank: Option<usize>,
    unbounded: bool,
    noise_of_bounds: Option<f64>,
}

/// What the received vectors of one channel share.
#[derive(Clone, Copy)]
struct Shared {
    token: Token,
    field: Ring,
    uses: usize,
    bounds: Option<ErrorBounds>,
    limit: Option<Limit>,
}

impl Detector {
    /// A maximum-likelihood detector.
    pub fn new(constellation: Constellation) -> Self {
        Self {
            constellation,
            noise_variance: 1.0,
            llr: false,
            unbounded: false,
            rank: None,
            error_bounds: false,
            options: Options::default(),
            work: Box::default(),
            received: Vec::new(),
        }
    }

    /// The noise's power at each antenna, 1 by default. It scales LLRs and sets the error bounds.
    /// The noise is real if the constellation, H and y all are, and otherwise circular complex.
    pub fn noise_variance(self, variance: f64) -> Result<Self, Error> {
        if !(variance.is_finite() && variance > 0.0) {
            return Err(Error::out_of_range("the noise variance", variance, "positive and finite"));
        }
        Ok(Self { noise_variance: variance, ..self })
    }

    /// Also finds each bit's exact max-log LLR. That excludes a rank and unbounded decoding.
    pub fn llr(self, llr: bool) -> Self {
        Self { llr, ..self }
    }

    /// Lattice decoding: the constellation's grid goes on without edges. H must have independent columns.
    pub fn unbounded(self, unbounded: bool) -> Self {
        Self { unbounded, ..self }
    }

    /// Decodes in the lattice that keeps only the `rank` least eigenvalues of HᴴH (the paper's
    /// Algorithm 6), then moves points beyond the constellation to its edge unless it is unbounded.
    /// Rank 0 is zero forcing. H must have independent columns.
    pub fn rank(self, rank: usize) -> Self {
        Self { rank: Some(rank), ..self }
    }

    /// Also finds the [`ErrorBounds`], at the cost of a shortest vector for each channel. H must have
    /// independent columns.
    pub fn error_bounds(self, error_bounds: bool) -> Self {
        Self { error_bounds, ..self }
    }

    /// The time limit, monitor and SIMD level of each received vector's search. Lists are refused.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Detects each row of `received`. The channels serve equally many rows each, in order.
    pub fn solve(
        &mut self,
        channels: Channels<'_>,
        received: Matrix<'_>,
    ) -> Result<Detections, Error> {
        let mut detections = Detections::default();
        self.solve_into(channels, received, &mut detections).map(|()| detections)
    }

    /// As [`solve`](Self::solve), into storage that is reused. Once the storage has grown to fit,
    /// only exact unbounded decoding allocates. After an error, `detections` is empty.
    pub fn solve_into(
        &mut self,
        channels: Channels<'_>,
        received: Matrix<'_>,
        detections: &mut Detections,
    ) -> Result<(), Error> {
        detections.clear();
        let mut shared = self.check(channels, received)?;
        let mut values = std::mem::take(&mut self.received);
        let result = received.copy_checked("y", shared.field, &mut values).and_then(|()| {
            require_moderate(largest_square(&values).max(1.0))?;
            let mut vectors = values.chunks(channels.antennas * shared.field.width());
            channels.try_for_each(|channel| {
                self.load(channel, &mut shared)?;
                vectors
                    .by_ref()
                    .take(shared.uses)
                    .try_for_each(|y| self.detect(y, shared, detections))
            })
        });
        self.received = values;
        result.inspect_err(|_| detections.clear())
    }

    fn check(&self, channels: Channels<'_>, received: Matrix<'_>) -> Result<Shared, Error> {
        let token = check_whole_receiver(&self.options, channels)?;
        require_size(
            ("the length of a received vector", received.columns),
            ("the number of antennas", channels.antennas),
        )?;
        if !received.rows.is_multiple_of(channels.len()) {
            let valid = format!("a multiple of {}, the number of channels", channels.len());
            return Err(Error::out_of_range(
                "the number of received vectors",
                received.rows as f64,
                valid,
            ));
        }
        if self.llr && (self.unbounded || self.rank.is_some()) {
            return Err(Error::Incompatible {
                first: "an exact LLR",
                second: "a rank or unbounded decoding",
            });
        }
        if let Some(rank) = self.rank.filter(|&rank| rank > channels.transmitters) {
            let valid = format!("at most {}, the number of transmitters", channels.transmitters);
            return Err(Error::out_of_range("the rank", rank as f64, valid));
        }
        let complex = channels.complex || received.complex || self.constellation.is_complex();
        let field = if complex { Ring::Gaussian } else { Ring::Integers };
        Ok(Shared {
            token,
            field,
            uses: received.rows / channels.len().max(1),
            bounds: None,
            limit: None,
        })
    }

    fn real_rank(&self) -> Option<usize> {
        self.rank.map(|rank| rank * self.constellation.axes())
    }

    fn load(&mut self, channel: Matrix<'_>, shared: &mut Shared) -> Result<(), Error> {
        let wanted = Preparation {
            shape: (channel.rows, channel.columns),
            field: shared.field,
            rank: self.rank,
            unbounded: self.unbounded,
            noise_of_bounds: self.error_bounds.then_some(self.noise_variance),
        };
        match self.work.prepared.take() {
            Some((known, bounds)) if known == wanted && channel.equals(&self.work.channel) => {
                (shared.bounds, shared.limit) = (bounds, None);
            }
            _ => {
                self.prepare(channel, shared)?;
                channel.copy_into(&mut self.work.channel);
            }
        }
        self.work.prepared = shared.limit.is_none().then_some((wanted, shared.bounds));
        Ok(())
    }

    fn prepare(&mut self, channel: Matrix<'_>, shared: &mut Shared) -> Result<(), Error> {
        let (rank, work) = (self.real_rank(), &mut *self.work);
        work.model.load(channel, self.constellation, shared.field)?;
        work.searcher.forget_matrix();
        let (rows, unknowns) = (work.model.rows, work.model.unknowns());
        if unknowns > rows && (self.unbounded || rank.is_some() || self.error_bounds) {
            return Err(Error::DependentChannel);
        }
        if rank.is_some() || self.error_bounds {
            vectorize!(shared.token, _ => work.truncated.decompose(&work.model))?;
        }
        if self.error_bounds {
            let (distance, limit) =
                work.truncated.minimum_distance((&self.options, shared.token))?;
            let closeness = work.truncated.closeness(rank.unwrap_or(unknowns));
            let tail = |radius: f64| {
                chi_squared_tail(
                    unknowns,
                    shared.field.width() as f64 * radius * radius / self.noise_variance,
                )
            };
            let (exact, at_rank) =
                (tail(0.5 * distance), tail(distance / (1.0 + closeness.sqrt().recip())));
            shared.bounds = Some(ErrorBounds {
                exact,
                at_rank,
                minimum_distance: distance,
                gamma: 1.0 - closeness,
            });
            shared.limit = limit;
        }
        if let Some(rank) = rank {
            work.truncated.set_rank(rank);
        } else if self.unbounded {
            let entry = |at: usize| work.model.columns[at % unknowns * rows + at / unknowns];
            let basis: Vec<f64> = (0..rows * unknowns).map(entry).collect();
            let lattice = Lattice::basis(Matrix::real(rows, unknowns, &basis)?, Ring::Integers);
            work.lattice = Some(lattice.map_err(|error| match error {
                Error::Dependent { .. } => Error::DependentChannel,
                _ => error,
            })?);
        }
        Ok(())
    }

    fn detect(&mut self, y: &[f64], shared: Shared, out: &mut Detections) -> Result<(), Error> {
        let (constellation, rank) = (self.constellation, self.real_rank());
        let Work {
            model,
            searcher,
            truncated,
            lattice,
            solver,
            levels,
            intervals,
            rivals,
            target,
            ..
        } = &mut *self.work;
        let (settings, edge) = ((&self.options, shared.token), constellation.edge());
        let distance = |levels: &[f64]| model.objective(y, levels, shared.token);
        let (mut factor, mut method) = (Some(1.0), Method::Enumeration);
        let mut steps = Vec::new();
        let (objective, limit) = if let Some(rank) = rank {
            let outcome = truncated.decode(y, shared.uses, settings, levels)?;
            method = outcome.method;
            steps.extend_from_slice(if rank > 0 { truncated.steps() } else { &[] });
            factor = Some(1.0 / truncated.closeness(rank));
            for level in levels.iter_mut().filter(|level| !self.unbounded && level.abs() > edge) {
                (*level, factor) = (edge.copysign(*level), None);
            }
            (distance(levels), outcome.limit)
        } else if let Some(lattice) = lattice.as_ref().filter(|_| self.unbounded) {
            // Seen from the point whose levels are all ½, the grid is a lattice.
            refill(levels, model.unknowns(), 0.5);
            target.clear();
            model.residuals(y, levels, |residual| target.push(residual));
            let solution = solver.closest_to_target(lattice, target, &self.options)?;
            levels.iter_mut().zip(solution.a()).for_each(|(level, &a)| *level += a as f64);
            method = solution.method();
            steps.extend_from_slice(solution.steps());
            (distance(levels), solution.limit())
        } else {
            rivals.resize(model.unknowns() * constellation.axis_bits(), 0.0);
            refill(intervals, model.unknowns(), Interval { least: -edge - 0.5, most: edge - 0.5 });
            let problem = BoxProblem {
                columns: &model.columns,
                y,
                intervals,
                origin: 0.5,
                objective: &distance,
            };
            let wanted =
                self.llr.then_some((&mut rivals[..], |level| constellation.axis_label(level)));
            let found = searcher.solve(&problem, wanted, settings, &mut steps);
            levels.clone_from(&searcher.x);
            found
        };
        let (axes, axis_bits) = (constellation.axes(), constellation.axis_bits());
        for (transmitter, point) in levels.chunks_exact(axes).enumerate() {
            let parts = [point[0], point.get(1).copied().unwrap_or(0.0)];
            out.points.extend(parts.map(|level| level * model.spacing));
            let labels = parts.map(|level| constellation.axis_label(level));
            for bit in 0..if self.unbounded { 0 } else { axis_bits } {
                for (axis, label) in labels.iter().enumerate().take(axes) {
                    let one = label >> bit & 1 == 1;
                    out.bits.push(one.into());
                    if self.llr {
                        let gap = (rivals[(transmitter * axes + axis) * axis_bits + bit]
                            - objective)
                            .max(0.0);
                        let size = (0.5 * shared.field.width() as f64 * gap / self.noise_variance)
                            .min(f64::MAX);
                        out.llrs.push(if one { size } else { 0.0 - size });
                    }
                }
            }
        }
        out.scalars.push(Scalars {
            objective,
            limit: limit.or(shared.limit),
            exact: rank.is_none(),
            method,
            factor: factor.filter(|_| limit.is_none()),
            bounds: shared.bounds,
            steps,
        });
        Ok(())
    }
}
