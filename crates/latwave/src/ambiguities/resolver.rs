//! The settings of ambiguity resolution, and the steps of one epoch.

use super::decorrelation::Decorrelation;
use super::equivariant::{self, Mean};
use super::fixed_solution::{FixedSolution, ratio};
use super::float_solution::{FloatSolution, Regression, real_entries};
use super::threshold::threshold;
use crate::lattice::{Aim, Center};
use crate::names::named_variants;
use crate::numeric::{Wide, round};
use crate::search::{Clock, Stop};
use crate::{Error, Lattice, Limit, Matrix, Options, Ring, Solution, Solver};

/// The simulation takes 400 draws over the rate, and any more than this would seem to hang.
const LEAST_FAILURE_RATE: f64 = 1e-6;

/// How float ambiguities become an estimate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Estimator {
    /// Integer least squares, which is the most likely to be right.
    #[default]
    LeastSquares,
    /// Rounds each decorrelated ambiguity in turn, given those before it.
    Bootstrap,
    /// Rounds each ambiguity as it is given.
    Round,
    /// The mean of all integer vectors, weighted by their likelihood, within 1e-3 of a cycle. It has the
    /// least mean squared error.
    BestEquivariant,
}

named_variants!(Estimator, "estimator", {
    LeastSquares => "ils", Bootstrap => "bootstrap", Round => "round", BestEquivariant => "bie",
});

/// Fixes GNSS ambiguities, and says how far the result can be trusted.
///
/// For as long as the covariance stays the same, it keeps its decorrelation and its threshold. Use one for
/// each thread.
///
/// ```
/// use latwave::{AmbiguityResolver, FloatSolution, Matrix};
///
/// let covariance = Matrix::real(2, 2, &[4.0, 3.99, 3.99, 4.0])?;
/// let mut resolver = AmbiguityResolver::new().success_rate(0.999);
/// let fixed = resolver.solve(FloatSolution::new(&[1.3, 2.35], covariance))?;
/// // Only the difference of the two is precise enough.
/// assert_eq!(fixed.fixed(), 1);
/// assert!((fixed.estimate()[1] - fixed.estimate()[0] - 1.0).abs() < 1e-12);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct AmbiguityResolver {
    estimator: Estimator,
    success_rate: Option<f64>,
    failure_rate: Option<f64>,
    options: Options,
    prepared: Option<Prepared>,
    /// For all ambiguities, and for the combinations that are fixed.
    solvers: [Solver; 2],
}

/// What depends only on the covariance and the settings.
#[derive(Clone, Debug)]
struct Prepared {
    covariance: Vec<f64>,
    lattice: Lattice,
    decorrelation: Decorrelation,
    /// How many combinations keep the success rate, and the rate that they have.
    levels: usize,
    success_rate: f64,
    /// Their lattice, if they are some but not all.
    part: Option<Lattice>,
    threshold: Option<f64>,
}

impl Prepared {
    fn new(given: Matrix<'_>, least_rate: Option<f64>, clock: &Clock<'_>) -> Result<Self, Error> {
        let covariance = real_entries("covariance", given)?;
        let lattice = Lattice::covariance(given, Ring::Integers)?;
        let decorrelation = Decorrelation::new(&lattice, clock)?;
        let rates = decorrelation.success_rates().enumerate();
        let kept = rates.take_while(|&(_, rate)| rate >= least_rate.unwrap_or(0.0));
        let (levels, success_rate) = kept.last().unwrap_or((0, 1.0));
        let part = (1..decorrelation.size()).contains(&levels).then(|| {
            let entries = decorrelation.covariance(levels);
            Lattice::covariance(Matrix::real(levels, levels, &entries)?, Ring::Integers)
        });
        let part = part.transpose()?;
        Ok(Self { covariance, lattice, decorrelation, levels, success_rate, part, threshold: None })
    }

    fn is_for(&self, covariance: Matrix<'_>) -> bool {
        let n = self.decorrelation.size();
        (covariance.rows, covariance.columns) == (n, n) && covariance.equals(&self.covariance)
    }

    fn greatest_deviation(&self) -> f64 {
        let diagonal = self.covariance.iter().step_by(self.decorrelation.size() + 1);
        diagonal.copied().fold(0.0, f64::max).sqrt()
    }
}

impl AmbiguityResolver {
    /// Least squares on all ambiguities, with no test.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the estimator.
    pub fn estimator(self, estimator: Estimator) -> Self {
        Self { estimator, ..self }
    }

    /// Fixes only as many decorrelated ambiguities as keep the success rate at `rate` or above. The estimator
    /// must be least squares or bootstrapping.
    pub fn success_rate(self, rate: f64) -> Self {
        Self { success_rate: Some(rate), prepared: None, ..self }
    }

    /// Finds the threshold at which the ratio test accepts wrong integers with this probability, from 1e-6
    /// to 1. Unless the success rate makes any test needless, that takes 400/`rate` simulated epochs.
    pub fn failure_rate(self, rate: f64) -> Self {
        Self { failure_rate: Some(rate), prepared: None, ..self }
    }

    /// The options of the search for the best vectors. The time limit is for all the work on one epoch,
    /// though the decorrelation always finishes.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    fn validate(&self, n: usize) -> Result<(), Error> {
        if let Some(rate) = self.success_rate.filter(|rate| !(0.0..=1.0).contains(rate)) {
            return Err(Error::out_of_range("success_rate", rate, "from 0 to 1"));
        }
        if let Some(rate) = self.failure_rate.filter(|r| !(LEAST_FAILURE_RATE..=1.0).contains(r)) {
            return Err(Error::out_of_range("failure_rate", rate, "from 1e-6 to 1"));
        }
        let options = &self.options;
        if options.goal.is_some() || options.within.is_some() || options.ties {
            let first = "rank, factor, within and ties";
            return Err(Error::Incompatible { first, second: "ambiguities" });
        }
        let has_rate = matches!(self.estimator, Estimator::LeastSquares | Estimator::Bootstrap);
        if self.success_rate.is_some() && !has_rate {
            let second = "the estimators round and bie, whose rates it does not bound";
            return Err(Error::Incompatible { first: "a success rate", second });
        }
        options.validate_for_lattice(n)
    }

    /// Fixes one epoch.
    pub fn solve(&mut self, float: FloatSolution<'_>) -> Result<FixedSolution, Error> {
        let (center, n) = (float.center, float.center.len());
        self.validate(n)?;
        let Self { estimator, options, solvers: [solver, part_solver], .. } = self;
        let clock = Clock::of(options);
        let prepared = match self.prepared.take().filter(|known| known.is_for(float.covariance)) {
            Some(known) => known,
            None => Prepared::new(float.covariance, self.success_rate, &clock)?,
        };
        let prepared = self.prepared.insert(prepared);
        let (decorrelation, levels) = (&prepared.decorrelation, prepared.levels);
        check_center(center, decorrelation.size())?;
        let regression = Regression::new(&float, decorrelation)?;
        let fractions = decorrelation.fractions(center);
        let best_of = |count: usize| Options {
            top: Some(count),
            time_limit: clock.time_left(),
            ..options.clone()
        };

        // The fixed part comes first, since the search of a weak whole may use up the time.
        let part = prepared.part.as_ref();
        let part = part.map(|part| part_solver.closest(part, &fractions[..levels], &best_of(2)));
        let (part, listed) = (part.transpose()?, options.top.unwrap_or(0));
        let best = solver.closest(&prepared.lattice, center, &best_of(listed.max(2)))?;
        let mut limit = best.limit().or(part.and_then(Solution::limit));

        let of_integers = |a: Vec<f64>| (decorrelation.innovations_between(center, &a), a);
        let of_innovations = |innovations: Vec<f64>| {
            let estimate = decorrelation.moved(center, &innovations);
            (innovations, estimate)
        };
        let (mut conditioned_on, mut spread) = (levels, Vec::new());
        let (innovations, estimate) = match estimator {
            Estimator::LeastSquares if levels == n => of_integers(reals(best).collect()),
            Estimator::LeastSquares => {
                let change = part.into_iter().flat_map(reals).zip(&fractions).map(|(z, t)| z - t);
                of_innovations(decorrelation.innovations(change))
            }
            Estimator::Bootstrap => {
                match of_innovations(decorrelation.bootstrap(&fractions[..levels])) {
                    (innovations, estimate) if levels == n => (innovations, rounded(&estimate)),
                    partly => partly,
                }
            }
            Estimator::Round => of_integers(rounded(center)),
            Estimator::BestEquivariant => {
                let problem = equivariant::Problem {
                    decorrelation,
                    fractions: &fractions,
                    best: &of_integers(reals(best).collect()).0,
                    deviation: prepared.greatest_deviation(),
                    gains: regression.gains_for_covariance(),
                };
                // An unfinished sum is biased, so the float solution then stays as it is.
                let mean = clock.check().and_then(|()| problem.mean(&clock));
                let mean = unless_limited(&mut limit, mean)?;
                let Mean { innovations, levels, spread: of_mean } = mean.unwrap_or_default();
                (conditioned_on, spread) = (levels, of_mean);
                of_innovations(innovations)
            }
        };

        if let Some(rate) = self.failure_rate.filter(|_| prepared.threshold.is_none()) {
            let simulated = threshold(decorrelation, levels, rate, &clock);
            prepared.threshold = unless_limited(&mut limit, simulated)?;
        }
        let tested = if levels == n { Some(best) } else { part };
        let fixed = FixedSolution {
            best: best.clone(),
            listed,
            adop: decorrelation.adop(),
            success_rate: prepared.success_rate,
            estimate,
            fixed: if *estimator == Estimator::BestEquivariant { 0 } else { levels },
            partial_ratio: self.success_rate.map(|_| tested.map_or(f64::NAN, ratio)),
            threshold: self.failure_rate.map(|_| prepared.threshold.unwrap_or(f64::INFINITY)),
            parameters: regression.moved(&innovations),
            parameter_covariance: regression.covariance(conditioned_on, &spread),
            limit: limit.or(clock.is_cancelled().then_some(Limit::Cancelled)),
        };
        // A cancelled decorrelation is valid, but not the one that a later epoch should get.
        self.prepared.take_if(|_| clock.is_cancelled());
        Ok(fixed)
    }
}

fn check_center(center: &[f64], n: usize) -> Result<(), Error> {
    Aim::center(center, n, Ring::Integers)?;
    Center::default().set(Ring::Integers, center.iter().map(|&x| Wide::from(x)))
}

fn reals(solution: &Solution) -> impl Iterator<Item = f64> {
    solution.a().iter().map(|&a| a as f64)
}

fn rounded(values: &[f64]) -> Vec<f64> {
    values.iter().map(|&value| round(value)).collect()
}

/// The result of `work`, unless it reaches a limit, which is then noted.
fn unless_limited<T>(limit: &mut Option<Limit>, work: Result<T, Stop>) -> Result<Option<T>, Error> {
    match work {
        Ok(result) => Ok(Some(result)),
        Err(Stop::Limit(reached)) => {
            *limit = Some(reached);
            Ok(None)
        }
        Err(Stop::Precision | Stop::Budget) => Err(Error::ILL_CONDITIONED),
    }
}
