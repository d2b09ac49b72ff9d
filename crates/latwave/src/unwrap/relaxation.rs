//! The closest-vector problem whose objective is a floor for f.
//!
//! Bounds are not a quadratic, so they are *relaxed*: λ(u − lower)(u − upper)/half², which is nowhere
//! positive between them, is added to q. Its least over all u is then a floor for f(a), and is the
//! squared distance from a to a center in some lattice, plus a constant.
//!
//! A sample that weighs less than λ would only multiply the vectors within the floor's slack. It is left
//! out of the lattice, which keeps the floor valid, and *follows* the fit of the others.

use super::least_squares::{Qr, Root, rotate, rotation};
use super::problem::Problem;
use super::{Bounds, MAX_UNKNOWNS, ORIGIN, Point, dot};
use crate::numeric::{refill, round};
use crate::{Error, Lattice, Matrix, Ring};
use std::array::from_fn;

/// The most samples in the lattice, whose basis is dense.
const MAX_SAMPLES: usize = 4096;

/// The chances that each follower has a second integer to try may sum to this.
const MAX_AMBIGUITY: f64 = 1.0;

/// A sample whose integer is the nearest to the model.
#[derive(Clone, Copy, Debug)]
struct Follower {
    sample: usize,
    /// How far its model can lie from that of the relaxed fit, for any vector within the bound.
    travel: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Relaxation {
    pub lattice: Lattice,
    pub center: Vec<f64>,
    /// The floor for f(a) is the lattice's objective plus this.
    pub constant: f64,
    /// The bound that it was made for.
    pub bound: f64,
    /// The sample of each coordinate. With an offset, the heaviest has none: its integer is 0.
    samples: Vec<usize>,
    followers: Vec<Follower>,
    /// The relaxed fit of a is `middle` + Σ (aᵢ − centerᵢ) `gains`ᵢ.
    middle: Point,
    gains: Vec<Point>,
}

impl Relaxation {
    /// For vectors up to `bound` whose fits lie within `reach`. `None` if there is only one vector.
    /// λ is the share `firmness` of its usual value.
    pub fn new(
        problem: &Problem<'_>,
        reach: &Bounds,
        bound: f64,
        firmness: f64,
    ) -> Result<Option<Self>, Error> {
        let (design, model, weights) = (problem.design, problem.model, &problem.row.weights.values);
        let (k, d) = (design.parameters.len(), model.unknowns);
        let is_sought = |&i: &usize| weights[i] > 0.0 && !(design.offset && i == model.heaviest);
        let mut order: Vec<usize> = (0..design.samples).filter(is_sought).collect();
        order.sort_by(|&i, &l| weights[l].total_cmp(&weights[i]));
        if order.is_empty() {
            return Ok(None);
        }
        if order.len() > MAX_SAMPLES {
            let valid = format!("at most {MAX_SAMPLES} for enumeration alone");
            return Err(Error::out_of_range("the number of samples", order.len() as f64, valid));
        }
        // The usual λ makes the volume within the bound least.
        let lambda = firmness * bound / order.len().saturating_sub(k).max(1) as f64;
        let (prior_weights, mut middle, constant) = relaxed_prior(problem, reach, lambda);
        let error = |i: usize, point: &Point| dot(&model.row(i), point) - problem.row.phases[i];

        // Each row is over the unknowns and then the integers. Rotating a sample's row against a triangle
        // over the unknowns leaves a row of the basis.
        let width = MAX_UNKNOWNS + order.len();
        let (mut triangle, mut row) = (vec![0.0; d * width], Vec::new());
        (0..k).for_each(|j| triangle[j * width + j] = prior_weights[j].sqrt());
        let mut add_row = |triangle: &mut [f64], sample: usize, coordinate: Option<usize>| {
            let gain = weights[sample].sqrt();
            refill(&mut row, width, 0.0);
            row[..MAX_UNKNOWNS].copy_from_slice(&model.row(sample).map(|x| x * gain));
            coordinate.into_iter().for_each(|at| row[MAX_UNKNOWNS + at] = gain);
            for (j, kept) in triangle.chunks_exact_mut(width).enumerate() {
                rotate(rotation(kept[j], row[j]), &mut kept[j..], &mut row[j..]);
            }
            row[MAX_UNKNOWNS..].to_vec()
        };
        let root_of = |triangle: &[f64]| {
            let mut square = Qr::default();
            let rows = square.rows.iter_mut().zip(triangle.chunks_exact(width));
            rows.for_each(|(kept, row)| kept.copy_from_slice(&row[..MAX_UNKNOWNS]));
            Root::new(d, &square)
        };
        if design.offset {
            // The offset has no prior, and takes up all of this row.
            middle[k] = -error(model.heaviest, &middle);
            add_row(&mut triangle, model.heaviest, None);
        }
        let (mut samples, mut rows, mut light) = (Vec::new(), Vec::new(), Vec::new());
        let travel = |root: &Root, sample: usize| {
            let lever = root.whiten(&model.row(sample));
            1.01 * (dot(&lever, &lever) * (bound - constant)).sqrt()
        };
        let mut ambiguity = 0.0;
        for sample in order {
            let may_follow = weights[sample] < lambda && !samples.is_empty();
            let chance = may_follow
                .then(|| root_of(&triangle))
                .flatten()
                .map(|root| 2.0 * travel(&root, sample));
            if let Some(chance) =
                chance.filter(|chance| *chance < 0.5 && ambiguity + chance < MAX_AMBIGUITY)
            {
                ambiguity += chance;
                light.push(sample);
            } else {
                rows.push(add_row(&mut triangle, sample, Some(samples.len())));
                samples.push(sample);
            }
        }
        let (mut followers, mut gains, size) = (Vec::new(), Vec::new(), samples.len());
        if !light.is_empty() {
            let root = root_of(&triangle).ok_or(Error::ILL_CONDITIONED)?;
            let margin = 16.0 * model.rounding(&reach.farthest());
            followers.extend(
                light
                    .into_iter()
                    .map(|sample| Follower { sample, travel: travel(&root, sample) + margin }),
            );
            let entry = |j: usize, at: usize| {
                triangle.get(j * width + MAX_UNKNOWNS + at).map_or(0.0, |x| *x)
            };
            let column = |at: usize| from_fn(|j| entry(j, at));
            gains.extend((0..size).map(|at| super::combine(&root.inverse_columns, &column(at))));
        }
        let basis: Vec<f64> = rows.iter().flat_map(|row| &row[..size]).copied().collect();
        let lattice = Lattice::basis(Matrix::real(size, size, &basis)?, Ring::Integers)?;
        let center = samples.iter().map(|&sample| error(sample, &middle)).collect();
        Ok(Some(Self { lattice, center, constant, bound, samples, followers, middle, gains }))
    }

    /// Calls `offer` on each way to complete a vector of the lattice, for as long as it returns true.
    pub fn complete(
        &self,
        problem: &Problem<'_>,
        a: &[i64],
        mut offer: impl FnMut(&[f64]) -> bool,
    ) {
        let (mut integers, mut fit) = (vec![0.0; problem.design.padded()], self.middle);
        self.samples.iter().zip(a).for_each(|(&sample, &a)| integers[sample] = a as f64);
        for ((&a, center), gain) in a.iter().zip(&self.center).zip(&self.gains) {
            fit = from_fn(|j| fit[j] + (a as f64 - center) * gain[j]);
        }
        let mut choices = Vec::new();
        for &Follower { sample, travel } in &self.followers {
            let nearest = dot(&problem.model.row(sample), &fit) - problem.row.phases[sample];
            let (least, most) = (round(nearest - travel), round(nearest + travel));
            integers[sample] = least;
            choices.extend((least < most).then_some((sample, least, most)));
        }
        // The choices count up as an odometer does.
        while offer(&integers)
            && let Some(at) = choices.iter().position(|&(sample, _, most)| integers[sample] < most)
        {
            integers[choices[at].0] += 1.0;
            choices[..at].iter().for_each(|&(sample, least, _)| integers[sample] = least);
        }
    }
}

/// The prior with the relaxed bounds, as Σ weightⱼ(uⱼ − middleⱼ)² + a constant. Leaving out the prior's
/// pulls only lowers the floor.
fn relaxed_prior(problem: &Problem<'_>, reach: &Bounds, lambda: f64) -> (Point, Point, f64) {
    let (mut weights, mut middle, mut constant) = (problem.model.prior_weights, ORIGIN, 0.0);
    for j in 0..problem.design.parameters.len() {
        let (lower, upper, region) = (reach.lower[j], reach.upper[j], &problem.design.region);
        let half = (upper - lower) / 2.0;
        // Nothing is to be relaxed where the prior limits both sides, or the parameter is fixed.
        if (lower == region.lower[j] || upper == region.upper[j]) && half > 1e-100 {
            let added = lambda / (half * half);
            weights[j] += added;
            middle[j] = added / weights[j] * (lower + half);
            constant += added * lower * upper - weights[j] * middle[j] * middle[j];
        }
    }
    (weights, middle, constant)
}
