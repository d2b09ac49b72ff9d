//! What the problems on one design share, whatever their weights: checked, and in the search's units.

use super::spacing::Spacing;
use super::{Bounds, LANES, MAX_CYCLES, MAX_UNKNOWNS, ORIGIN, Point};
use crate::Error;
use crate::error::{require_finite, require_size};
use crate::numeric::{Wide, copy_into, power_of_two_near, refill, round};

/// What the caller knows of the parameters. A list that was not given is `None`.
#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub period: f64,
    pub offset: bool,
    pub lower: Option<Vec<f64>>,
    pub upper: Option<Vec<f64>>,
    pub prior_mean: Option<Vec<f64>>,
    pub prior_sigma: Option<Vec<f64>>,
}

/// One parameter's bounds and prior in the caller's units. Those that are absent are infinite.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Parameter {
    pub lower: f64,
    pub upper: f64,
    pub prior_mean: f64,
    pub prior_sigma: f64,
}

impl Parameter {
    /// The value within the bounds that is nearest to the prior's mean. Its unknown is 0 there.
    pub fn origin(&self) -> f64 {
        self.prior_mean.clamp(self.lower, self.upper)
    }

    pub fn is_fixed(&self) -> bool {
        self.lower == self.upper
    }
}

impl Settings {
    /// The checked bounds and priors of `count` parameters.
    pub fn parameters(&self, count: usize) -> Result<Vec<Parameter>, Error> {
        if !(1e-100..=1e100).contains(&self.period) {
            return Err(Error::out_of_range("period", self.period, "from 1e-100 to 1e100"));
        }
        let most = MAX_UNKNOWNS - usize::from(self.offset);
        if count > most || (count == 0 && !self.offset) {
            let valid = format!("from 1 to {MAX_UNKNOWNS}, or with an offset from 0 to 7");
            return Err(Error::out_of_range("the number of design's columns", count as f64, valid));
        }
        for (what, list) in [
            ("the length of lower", &self.lower),
            ("the length of upper", &self.upper),
            ("the length of prior_mean", &self.prior_mean),
            ("the length of prior_sigma", &self.prior_sigma),
        ] {
            let length = list.as_ref().map_or(count, Vec::len);
            require_size((what, length), ("the number of design's columns", count))?;
        }
        (0..count).map(|index| self.parameter(index)).collect()
    }

    fn parameter(&self, index: usize) -> Result<Parameter, Error> {
        let entry = |list: &Option<Vec<f64>>, absent: f64| {
            list.as_ref().map(|list| list[index]).filter(|value| !value.is_nan()).unwrap_or(absent)
        };
        let (lower, upper) =
            (entry(&self.lower, f64::NEG_INFINITY), entry(&self.upper, f64::INFINITY));
        let (prior_mean, prior_sigma) =
            (entry(&self.prior_mean, 0.0), entry(&self.prior_sigma, f64::INFINITY));
        if lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
            return Err(Error::CrossedBounds { index, lower, upper });
        }
        if !prior_mean.is_finite() {
            let (array, value) = ("prior_mean", prior_mean);
            return Err(Error::NotFinite { array, row: 0, column: index, value });
        }
        if prior_sigma <= 0.0 {
            return Err(Error::NotPositive { array: "prior_sigma", index, value: prior_sigma });
        }
        if prior_sigma.is_infinite() && !(lower.is_finite() && upper.is_finite()) {
            return Err(Error::UnlimitedParameter { index });
        }
        Ok(Parameter { lower, upper, prior_mean, prior_sigma })
    }
}

/// A design in cycles. Parameter j is its origin plus `scales[j]` × uⱼ.
#[derive(Clone, Debug, Default)]
pub(super) struct Design {
    /// The caller's n × k values.
    pub given: Vec<f64>,
    pub parameters: Vec<Parameter>,
    pub samples: usize,
    pub period: f64,
    pub offset: bool,
    /// Powers of two that bring the columns' largest entries near to one cycle.
    pub scales: Point,
    /// What was taken off each given column, because the offset can absorb it.
    pub means: Point,
    /// For each [`LANES`] samples in turn, a vector from each column. The offset's is of ones.
    pub columns: Vec<[f64; LANES]>,
    /// The model's phases at the parameters' origins, as whole cycles and the rest.
    pub origin_cycles: Vec<f64>,
    pub origin_fractions: Vec<f64>,
    pub bounds: Bounds,
    /// The part of the bounds that must be searched: all, or a few periods of an exact alias.
    pub region: Bounds,
    pub spacings: [Option<Spacing>; MAX_UNKNOWNS],
}

impl Design {
    pub fn unknowns(&self) -> usize {
        self.parameters.len() + usize::from(self.offset)
    }

    pub fn padded(&self) -> usize {
        self.samples.next_multiple_of(LANES)
    }

    /// Whether unknowns as large as these move no phase by more than [`MAX_CYCLES`].
    pub fn is_within_precision(&self, farthest: &Point) -> bool {
        let largest = |j: usize| 2.0 * self.period + self.means[j].abs() * self.scales[j];
        (0..self.parameters.len()).all(|j| farthest[j] * largest(j) <= MAX_CYCLES * self.period)
    }

    /// A given column.
    pub fn column(&self, j: usize) -> impl ExactSizeIterator<Item = f64> + Clone + '_ {
        self.given.chunks_exact(self.parameters.len()).map(move |row| row[j])
    }

    /// Takes the `given` values, for searches of the `top` best. `parameters` must be set.
    pub fn load(&mut self, given: &[f64], top: usize) -> Result<(), Error> {
        let (k, d) = (self.parameters.len(), self.unknowns());
        require_finite("design", given, (k, 1))?;
        copy_into(&mut self.given, given);
        let blocks = self.padded() / LANES;
        refill(&mut self.columns, blocks * d, [1.0; LANES]);
        (self.scales, self.means) = (ORIGIN, ORIGIN);
        self.bounds = Bounds {
            lower: [f64::NEG_INFINITY; MAX_UNKNOWNS],
            upper: [f64::INFINITY; MAX_UNKNOWNS],
        };
        self.region = self.bounds;
        (0..k).try_for_each(|j| self.load_column(j, top))?;
        self.place_origin()
    }

    fn load_column(&mut self, j: usize, top: usize) -> Result<(), Error> {
        let (k, d, parameter) = (self.parameters.len(), self.unknowns(), self.parameters[j]);
        let sum: f64 = if self.offset { self.column(j).sum() } else { 0.0 };
        let mean = sum / self.samples as f64;
        let largest = self.column(j).fold(0.0, |most, x| (x - mean).abs().max(most)) / self.period;
        if !(largest == 0.0 || (1e-140..=1e140).contains(&largest)) {
            let name = "the largest entry of a column of design, in periods,";
            return Err(Error::out_of_range(name, largest, "from 1e-140 to 1e140"));
        }
        // Only its prior moves a parameter whose column is zero. A large scale keeps that unknown small.
        let idle =
            Some(1e9 * parameter.prior_sigma).filter(|scale| scale.is_normal()).unwrap_or(1.0);
        let scale =
            if largest > 0.0 { 1.0 / power_of_two_near(largest) } else { power_of_two_near(idle) };
        let gain = if parameter.is_fixed() { 0.0 } else { scale / self.period };
        for (i, row) in self.given.chunks_exact(k).enumerate() {
            self.columns[i / LANES * d + j][i % LANES] = (row[j] - mean) * gain;
        }
        (self.scales[j], self.means[j]) = (scale, mean);
        let [lower, upper] = [parameter.lower, parameter.upper];
        let [lower, upper] = [lower, upper].map(|bound| (bound - parameter.origin()) / scale);
        (self.bounds.lower[j], self.bounds.upper[j]) = (lower, upper);

        // If the column is exactly periodic, a fit further out has `top` aliases nearer to the origin.
        // They are as good, and come before it. One more period shows whether there is a tie.
        self.spacings[j] = Spacing::of(self.column(j), self.offset);
        let exact = self.spacings[j].filter(|spacing| spacing.deviation == 0.0 && gain > 0.0);
        let window = exact.map_or(f64::INFINITY, |exact| (top + 1) as f64 / (exact.step * gain));
        (self.region.lower[j], self.region.upper[j]) = (lower.max(-window), upper.min(window));
        Ok(())
    }

    fn place_origin(&mut self) -> Result<(), Error> {
        let (k, padded) = (self.parameters.len(), self.padded());
        refill(&mut self.origin_cycles, padded, 0.0);
        refill(&mut self.origin_fractions, padded, 0.0);
        if self.parameters.iter().all(|parameter| parameter.origin() == 0.0) {
            return Ok(());
        }
        for (i, row) in self.given.chunks_exact(k).enumerate() {
            let terms = row.iter().zip(&self.parameters).map(|(&x, known)| (x, known.origin()));
            if !terms.clone().all(|(x, s)| (x * s).abs() <= MAX_CYCLES * self.period) {
                return Err(TOO_MANY_CYCLES);
            }
            let phase = terms.fold(Wide::from(0.0), |sum, (x, s)| sum.add_scaled(x, s));
            let cycles = round(phase.hi / self.period);
            self.origin_cycles[i] = cycles;
            self.origin_fractions[i] =
                phase.add_scaled(-cycles, self.period).rounded() / self.period;
        }
        Ok(())
    }
}

pub(super) const TOO_MANY_CYCLES: Error = Error::Precision {
    cause: "within its bounds and prior, a parameter moves a phase by more than 2^44 periods",
};
