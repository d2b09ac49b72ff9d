//! One problem's samples: checked, in cycles, and weighted.

use super::design::Design;
use super::{LANES, MAX_CYCLES};
use crate::Error;
use crate::numeric::{copy_into, refill, round};
use std::f64::consts::TAU;

/// Deviations lie within this factor of a period, so that no weight or objective overflows.
const SIGMA_RANGE: f64 = 1e60;

/// The samples' weights, which are at most 1, and 0 for those that are missing.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Weights {
    /// The variance, in cycles², of a sample whose weight is 1.
    pub unit_variance: f64,
    pub values: Vec<f64>,
}

impl Weights {
    /// Weights for the samples of `phase` that are not NaN. There is one `sigma`, or one for each.
    #[inline(always)]
    pub fn load(&mut self, phase: &[f64], sigma: &[f64], period: f64) -> Result<(), Error> {
        self.values.resize(phase.len().next_multiple_of(LANES), 0.0);
        let (values, padding) = self.values.split_at_mut(phase.len());
        padding.fill(0.0);
        let is_valid = |sigma: f64| {
            let in_range = (sigma >= period / SIGMA_RANGE) & (sigma <= period * SIGMA_RANGE);
            in_range | (sigma == f64::INFINITY)
        };
        let refusal = |index: usize| match sigma[index] {
            value if value > 0.0 => {
                Error::out_of_range("sigma", value, "from 1e-60 to 1e60 periods, or infinite")
            }
            value => Error::NotPositive { array: "sigma", index, value },
        };
        let least = if let (&[sigma], 2..) = (sigma, phase.len()) {
            if !is_valid(sigma) {
                return Err(refusal(0));
            }
            let weight = f64::from(sigma.is_finite());
            values
                .iter_mut()
                .zip(phase)
                .for_each(|(w, x)| *w = if x.is_nan() { 0.0 } else { weight });
            sigma
        } else {
            // The deviation of a missing sample may be anything.
            for ((slot, x), &sigma) in values.iter_mut().zip(phase).zip(sigma) {
                *slot = if x.is_nan() { f64::INFINITY } else { sigma };
            }
            if !values.iter().fold(true, |all, &sigma| all & is_valid(sigma)) {
                return Err(refusal(values.iter().take_while(|&&sigma| is_valid(sigma)).count()));
            }
            // Positive doubles are ordered as their bits, and the least of integers is vectorised.
            let least = values.iter().fold(f64::MAX.to_bits(), |least, x| least.min(x.to_bits()));
            let least = f64::from_bits(least);
            values.iter_mut().for_each(|slot| *slot = (least / *slot).powi(2));
            least
        };
        self.unit_variance = if least < f64::MAX { (least / period).powi(2) } else { 1.0 };
        Ok(())
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    /// The phases in the caller's units, with NaN for those that are missing.
    pub given: Vec<f64>,
    /// φ: the given phases in cycles, less the model at the origin, plus `cycles`. They lie in ±1.
    pub phases: Vec<f64>,
    /// Whole numbers. Adding them to the search's integers gives the caller's.
    pub cycles: Vec<f64>,
    pub weights: Weights,
}

impl Row {
    #[inline(always)]
    pub fn load(&mut self, design: &Design, phase: &[f64], sigma: &[f64]) -> Result<(), Error> {
        let period = design.period;
        if phase.len() == design.samples {
            copy_into(&mut self.given, phase);
        } else {
            self.take_angles(phase.as_chunks().0, period);
        }
        let is_huge = |x: &f64| x.abs() > MAX_CYCLES * period;
        if self.given.iter().fold(false, |any, x| any | is_huge(x)) {
            let index = self.given.iter().take_while(|x| !is_huge(x)).count();
            return Err(Error::HugePhase { index, value: self.given[index] });
        }
        self.weights.load(&self.given, sigma, period)?;
        self.given.resize(design.padded(), f64::NAN);
        refill(&mut self.phases, design.padded(), 0.0);
        refill(&mut self.cycles, design.padded(), 0.0);
        let origins = design.origin_cycles.iter().zip(&design.origin_fractions);
        let (slots, inverse) = (self.phases.iter_mut().zip(&mut self.cycles), 1.0 / period);
        for (((phase, cycles), &given), (whole, fraction)) in slots.zip(&self.given).zip(origins) {
            let given = if given.is_nan() { 0.0 } else { given };
            let turns = round(given * inverse);
            // The fused product takes the whole periods off exactly, however many they are.
            *phase = turns.mul_add(-period, given) * inverse - fraction;
            *cycles = whole - turns;
        }
        Ok(())
    }

    fn take_angles(&mut self, samples: &[[f64; 2]], period: f64) {
        self.given.clear();
        self.given.extend(samples.iter().map(|&[re, im]| match re.abs() + im.abs() {
            0.0 => f64::NAN,
            _ if re.is_infinite() || im.is_infinite() => f64::INFINITY,
            _ => im.atan2(re) * (period / TAU),
        }));
    }
}
