//! A design with its weights: the quadratic form K. Problems with equal weights share it.

use super::design::Design;
use super::kernels;
use super::least_squares::{Qr, Root, Square};
use super::row::Weights;
use super::{Bounds, LANES, ORIGIN, Point, dot};
use crate::Error;
use crate::numeric::copy_into;
use crate::simd::Token;
use std::array::from_fn;

/// A prior may weigh at most this much more than a sample, so that sums of squares stay finite.
const MAX_PRIOR_WEIGHT: f64 = 1e100;

#[derive(Clone, Debug, Default)]
pub(super) struct Model {
    pub weights: Weights,
    /// Counts the changes of weights, for what is cached elsewhere.
    pub version: u64,
    pub unknowns: usize,
    /// W = Σ wᵢ.
    pub total_weight: f64,
    /// The first sample of weight 1.
    pub heaviest: usize,
    /// The design's columns less `means`, their weighted means. So K does not couple the offset.
    pub columns: Vec<[f64; LANES]>,
    pub means: Point,
    /// prior(u) = Σ (`prior_weights`ⱼ uⱼ − 2 `pulls`ⱼ) uⱼ. A pull is zero unless the prior's mean lies
    /// beyond a bound, so within the bounds neither term is negative.
    pub prior_weights: Point,
    pub pulls: Point,
    /// What the prior adds to the caller's objective at the origin.
    pub constant: f64,
    /// |K|, entry by entry.
    pub magnitudes: Square,
    /// The root of K, unless the samples and priors leave K singular.
    pub root: Root,
    pub is_determined: bool,
    /// hᵢ = xᵢᵀK⁻¹xᵢ. A step δ moves sample i by at most √(hᵢ δᵀKδ).
    pub leverages: Vec<f64>,
    /// The parameters' covariance in the caller's units, k × k.
    pub covariance: Vec<f64>,
}

impl Model {
    /// Makes the next [`update`](Self::update) start afresh.
    pub fn forget(&mut self) {
        self.weights.values.clear();
    }

    pub fn update(
        &mut self,
        design: &Design,
        weights: &Weights,
        token: Token,
    ) -> Result<(), Error> {
        if self.weights == *weights {
            return Ok(());
        }
        let gram = self.weigh(design, weights, token);
        self.factor(design, &gram, token).inspect_err(|_| self.forget())
    }

    /// Takes the weights, and returns K.
    fn weigh(&mut self, design: &Design, weights: &Weights, token: Token) -> Square {
        (self.version, self.unknowns) = (self.version + 1, design.unknowns());
        self.weights.unit_variance = weights.unit_variance;
        copy_into(&mut self.weights.values, &weights.values);
        self.heaviest = weights.values.iter().position(|&weight| weight == 1.0).unwrap_or(0);
        (self.prior_weights, self.pulls, self.constant) = (ORIGIN, ORIGIN, 0.0);
        for (j, parameter) in design.parameters.iter().enumerate() {
            let beyond = parameter.prior_mean - parameter.origin();
            let weight = weights.unit_variance * (design.scales[j] / parameter.prior_sigma).powi(2);
            self.constant += (beyond / parameter.prior_sigma).powi(2);
            if parameter.is_fixed() {
                // Its column is zero, and its unknown stays so. Any weight keeps K regular.
                self.prior_weights[j] = 1.0;
            } else if weight > 0.0 {
                (self.prior_weights[j], self.pulls[j]) =
                    (weight, weight * beyond / design.scales[j]);
            }
        }
        copy_into(&mut self.columns, &design.columns);
        let mut gram;
        (self.total_weight, self.means, gram) =
            kernels::center(token, &mut self.columns, &weights.values, design.offset);
        (0..self.unknowns).for_each(|j| gram[j][j] += self.prior_weights[j]);
        self.magnitudes = gram.map(|row| row.map(f64::abs));
        gram
    }

    fn factor(&mut self, design: &Design, gram: &Square, token: Token) -> Result<(), Error> {
        let mut sizes = self.prior_weights.iter().chain(&self.pulls);
        if !(sizes.all(|size| size.abs() <= MAX_PRIOR_WEIGHT) && self.constant.is_finite()) {
            let cause = "a prior is over 1e50 times narrower than the samples can resolve, or than its distance from the bounds";
            return Err(Error::Precision { cause });
        }
        let d = self.unknowns;
        let root = Root::new(d, &Qr::of_gram(d, gram).unwrap_or_else(|| self.rotated()));
        self.is_determined = root.is_some();
        let Some(root) = root else { return Ok(()) };
        self.leverages.resize(design.padded(), 0.0);
        kernels::leverages(token, &self.columns, &root.inverse_columns[..d], &mut self.leverages);
        let k = design.parameters.len();
        let scale = |j: usize| if design.parameters[j].is_fixed() { 0.0 } else { design.scales[j] };
        self.covariance.clear();
        self.covariance.extend((0..k * k).map(|at| {
            let (j, l) = (at / k, at % k);
            let inverse = dot(&root.inverse_rows[j], &root.inverse_rows[l]);
            inverse * self.weights.unit_variance * (scale(j) * scale(l))
        }));
        self.root = root;
        Ok(())
    }

    /// The factor of the priors' and the samples' weighted rows.
    fn rotated(&self) -> Qr {
        let mut qr = Qr::default();
        (0..self.unknowns).for_each(|j| qr.rows[j][j] = self.prior_weights[j].sqrt());
        for (i, weight) in self.weights.values.iter().enumerate() {
            qr.add_row(self.unknowns, self.row(i).map(|x| x * weight.sqrt()), 0.0);
        }
        qr
    }

    /// xᵢ.
    pub fn row(&self, sample: usize) -> Point {
        let block = &self.columns[sample / LANES * self.unknowns..][..self.unknowns];
        from_fn(|j| block.get(j).map_or(0.0, |column| column[sample % LANES]))
    }

    #[inline(always)]
    pub fn prior(&self, point: &Point) -> f64 {
        dot(&from_fn(|j| self.prior_weights[j] * point[j] - 2.0 * self.pulls[j]), point)
    }

    /// A bound on the rounding of one residual, in cycles, for unknowns as large as these. The columns'
    /// entries are below 4 even after centering, and the phases below 1.
    pub fn rounding(&self, point: &Point) -> f64 {
        8.0 * f64::EPSILON * (1.0 + dot(&point.map(f64::abs), &[1.0; super::MAX_UNKNOWNS]))
    }

    /// The part of the design's region in which the prior alone is at most `bound`.
    pub fn reach(&self, design: &Design, bound: f64) -> Bounds {
        let mut reach = Bounds::default();
        for j in 0..design.parameters.len() {
            let (weight, pull) = (self.prior_weights[j], self.pulls[j].abs());
            let root = if weight > 0.0 {
                bound / (pull + (pull * pull + weight * bound).sqrt())
            } else {
                f64::INFINITY
            };
            // That is the positive root of weight·u² + 2·pull·u = bound; `min` and `max` ignore a NaN.
            let farthest = root * (1.0 + 1e-9);
            reach.lower[j] = design.region.lower[j].max(-farthest);
            reach.upper[j] = design.region.upper[j].min(farthest);
        }
        reach
    }
}
