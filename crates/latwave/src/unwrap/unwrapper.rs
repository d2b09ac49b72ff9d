//! The settings for unwrapping, and the way from a batch of phases to its fits.

use super::design::{Design, Settings};
use super::model::Model;
use super::problem::{Meter, Problem};
use super::row::{Row, Weights};
use super::search::Search;
use super::{Fits, Phases};
use crate::numeric::{copy_into, power_of_two_near};
use crate::simd::{Token, vectorize};
use crate::wireless::parallel::{pieces, solve_pieces};
use crate::{Error, Method, Options};
use std::ops::Range;

/// Fits a few real parameters to wrapped phases, exactly. It holds the settings, and storage that it
/// reuses from batch to batch.
///
/// Over integers a, parameters s within their bounds and, if asked, a free offset c, it minimises
///
/// ```text
/// Σᵢ ((phaseᵢ + period·aᵢ − designᵢ·s − c)/sigmaᵢ)² + Σⱼ ((sⱼ − prior_meanⱼ)/prior_sigmaⱼ)².
/// ```
///
/// Each parameter needs a prior or both bounds. There may be eight, counting the offset.
///
/// ```
/// use latwave::{Matrix, Phases, Unwrapper};
///
/// // A tone that advances by 2 radians from each sample to the next.
/// let (times, phase) = ([0.0, 1.0, 2.0, 3.0, 4.0], [0.5, 2.5, -1.8, 0.2, 2.2]);
/// let phases = Phases::new(Matrix::real(1, 5, &phase)?).design(Matrix::real(5, 1, &times)?);
/// let fits = Unwrapper::new().offset(true).lower(&[-3.0]).upper(&[3.0]).solve(phases)?;
/// let fit = fits.get(0).unwrap();
/// assert_eq!(fit.a(), [0, 0, 1, 1, 1]);
/// assert!((fit.parameters()[0] - 2.0).abs() < 0.01);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Unwrapper {
    settings: Settings,
    options: Options,
    work: Box<Work>,
}

#[derive(Clone, Debug, Default)]
struct Work {
    design: Design,
    has_design: bool,
    /// The number of problems and the deviations that the grid was made for. 0 is for no grid.
    grid_uses: usize,
    grid_sigma: Vec<f64>,
    model: Model,
    rows: Vec<Row>,
    /// For input that does not lie row after row.
    copy: Vec<f64>,
    search: Search,
}

impl Default for Unwrapper {
    fn default() -> Self {
        Self::new()
    }
}

impl Unwrapper {
    /// An unwrapper for phases in radians, with no offset, bounds or priors yet.
    pub fn new() -> Self {
        let settings = Settings {
            period: std::f64::consts::TAU,
            offset: false,
            lower: None,
            upper: None,
            prior_mean: None,
            prior_sigma: None,
        };
        Self { settings, options: Options::default(), work: Box::default() }
    }

    fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self.work.has_design = false;
        self
    }

    /// The period of the phases, 2π by default.
    pub fn period(self, period: f64) -> Self {
        self.with(|settings| settings.period = period)
    }

    /// Also fits a constant that is added to all of a problem's phases.
    pub fn offset(self, offset: bool) -> Self {
        self.with(|settings| settings.offset = offset)
    }

    /// Each parameter's least value. NaN or −∞ sets none.
    pub fn lower(self, lower: &[f64]) -> Self {
        self.with(|settings| settings.lower = Some(lower.to_vec()))
    }

    /// Each parameter's greatest value. NaN or ∞ sets none.
    pub fn upper(self, upper: &[f64]) -> Self {
        self.with(|settings| settings.upper = Some(upper.to_vec()))
    }

    /// The mean of each parameter's Gaussian prior. It is 0 by default, and for NaN.
    pub fn prior_mean(self, mean: &[f64]) -> Self {
        self.with(|settings| settings.prior_mean = Some(mean.to_vec()))
    }

    /// The standard deviation of each parameter's Gaussian prior. NaN or ∞ sets no prior.
    pub fn prior_sigma(self, sigma: &[f64]) -> Self {
        self.with(|settings| settings.prior_sigma = Some(sigma.to_vec()))
    }

    /// Sets a list's length, a time limit for each problem, the SIMD level and a monitor.
    /// [`Method::Cover`] forces the search over the parameters, and [`Method::Enumeration`] that over the
    /// integers. Other methods, other lists, approximations and proofs are errors when solving.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self.with(|_| ()) }
    }

    /// The best fit of each problem.
    pub fn solve(&mut self, phases: Phases<'_>) -> Result<Fits, Error> {
        let mut fits = Fits::default();
        self.solve_into(phases, &mut fits).map(|()| fits)
    }

    /// As [`solve`](Self::solve), but reuses the storage of `fits`.
    pub fn solve_into(&mut self, phases: Phases<'_>, fits: &mut Fits) -> Result<(), Error> {
        self.solve_part(phases, 0..phases.count(), fits)
    }

    /// As [`solve`](Self::solve), on up to this many threads, or with 0 on all cores. The last digits can
    /// differ from those of `solve`, but never with the threads. The threads end with the call.
    pub fn solve_on_threads(&self, phases: Phases<'_>, threads: usize) -> Result<Fits, Error> {
        let solve = |unwrapper: &mut Self, piece: &Range<usize>| {
            let mut fits = Fits::default();
            unwrapper.solve_part(phases, piece.clone(), &mut fits).map(|()| fits)
        };
        solve_pieces(
            (self, threads),
            &pieces(phases.count(), block_length(&phases)),
            solve,
            Fits::append,
        )
    }

    fn solve_part(
        &mut self,
        phases: Phases<'_>,
        part: Range<usize>,
        fits: &mut Fits,
    ) -> Result<(), Error> {
        let (n, k) = (phases.samples(), phases.parameters());
        fits.start(n, k, self.options.top.is_some());
        phases.check_sizes()?;
        self.check_options(n)?;
        let token = Token::new(self.options.simd)?;
        let Work { design, has_design, .. } = &mut *self.work;
        if !*has_design || (design.samples, design.parameters.len()) != (n, k) {
            *has_design = false;
            design.parameters = self.settings.parameters(k)?;
            (design.samples, design.period, design.offset) =
                (n, self.settings.period, self.settings.offset);
        }
        let run = if phases.shares_design() { part.len().max(1) } else { 1 };
        for first in part.step_by(run) {
            let prepared = self.work.prepare(&phases, first..first + run, &self.options, token);
            prepared.map_err(|error| {
                if phases.shares_design() { error } else { error.in_problem(first) }
            })?;
            let block = block_length(&phases);
            for start in (first..first + run).step_by(block) {
                let block = start..(start + block).min(first + run);
                self.work.solve_block(&phases, block, (&self.options, token), fits)?;
            }
        }
        Ok(())
    }

    fn check_options(&self, samples: usize) -> Result<(), Error> {
        let options = &self.options;
        if !matches!(options.method, Method::Auto | Method::Cover | Method::Enumeration) {
            let needs = "a lattice or a channel".to_owned();
            return Err(Error::MethodUnsuitable { method: options.method, needs });
        }
        if options.within.is_some()
            || options.ties
            || options.goal.is_some()
            || options.reduce
            || options.certify
        {
            let first = "within, ties, rank, factor, reduce and certify";
            return Err(Error::Incompatible { first, second: "wrapped phases" });
        }
        options.validate(samples)
    }
}

/// How many problems' periodograms are one matrix product.
fn block_length(phases: &Phases<'_>) -> usize {
    const MOST_SAMPLES: usize = 1 << 15;
    (MOST_SAMPLES / phases.samples().max(1)).clamp(1, 64)
}

/// A power of two near to the geometric mean of the deviations that are valid.
fn typical_sigma(sigma: &[f64]) -> f64 {
    let valid = sigma.iter().filter(|sigma| sigma.is_normal() && **sigma > 0.0);
    // The bits of a double are nearly its logarithm.
    let bits: u128 = valid.clone().map(|sigma| u128::from(sigma.to_bits())).sum();
    power_of_two_near(f64::from_bits((bits / valid.count().max(1) as u128) as u64))
}

impl Work {
    /// Loads the design of these problems and makes a grid for it, unless those in hand will do.
    fn prepare(
        &mut self,
        phases: &Phases<'_>,
        problems: Range<usize>,
        options: &Options,
        token: Token,
    ) -> Result<(), Error> {
        let (given, sigma) =
            (phases.design_of(problems.start, &mut self.copy), phases.sigma_of(problems.start));
        if !self.has_design || self.design.given != given {
            (self.has_design, self.grid_uses) = (false, 0);
            self.model.forget();
            self.design.load(given, options.top.unwrap_or(1))?;
            self.has_design = true;
        }
        // Any grid gives the optimum, but its last digits depend on the way there. So the grid depends on
        // this batch alone, and not on earlier ones. It is made for a problem without gaps.
        let (uses, period) = (problems.len().next_power_of_two(), self.design.period);
        let typical = [typical_sigma(sigma)];
        let sigma = if phases.shares_sigma() { sigma } else { &typical };
        if self.grid_uses == uses && self.grid_sigma == sigma {
            return Ok(());
        }
        // What is refused here is refused again for a problem, which the message can then name.
        let (mut weights, complete) = (Weights::default(), vec![0.0; phases.samples()]);
        if weights.load(&complete, sigma, period).is_err()
            && weights.load(&complete, &typical, period).is_err()
        {
            weights.load(&complete, &[period], period)?;
        }
        let _ = self.model.update(&self.design, &weights, token);
        self.search.straight.prepare(&self.design, &self.model, None, uses, token);
        self.grid_uses = uses;
        copy_into(&mut self.grid_sigma, sigma);
        Ok(())
    }

    fn solve_block(
        &mut self,
        phases: &Phases<'_>,
        block: Range<usize>,
        (options, token): (&Options, Token),
        fits: &mut Fits,
    ) -> Result<(), Error> {
        let Self { design, model, rows, copy, search, .. } = self;
        rows.resize_with(rows.len().max(block.len()), Row::default);
        let rows = &mut rows[..block.len()];
        for (row, index) in rows.iter_mut().zip(block.clone()) {
            let (phase, sigma) = (phases.phase_of(index, copy), phases.sigma_of(index));
            vectorize!(token, _ => row.load(design, phase, sigma))
                .map_err(|error| error.in_problem(index))?;
        }
        search.straight.start_block(design, rows, token);
        for (place, (row, index)) in rows.iter().zip(block).enumerate() {
            model.update(design, &row.weights, token).map_err(|error| error.in_problem(index))?;
            if !model.is_determined {
                fits.push_underdetermined(design);
                continue;
            }
            let problem = Problem { design, model, row, token, meter: Meter::new(options) };
            let method =
                search.solve(&problem, place, options).map_err(|error| error.in_problem(index))?;
            fits.push(&problem, search, method);
        }
        Ok(())
    }
}
