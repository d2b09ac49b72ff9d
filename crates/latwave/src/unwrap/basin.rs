//! A ball around the best fit, in which nothing else is as good.
//!
//! A step δ of length ρ = √(δᵀKδ) raises q by at least ρ², and moves sample i by at most tᵢ = ρ√hᵢ.
//! Another integer for that sample wins back at most wᵢ[(2tᵢ − mᵢ)₊ + (tᵢ − mᵢ)₊²/mᵢ], where
//! mᵢ = 1 − 2|rᵢ|. That loss over ρ² never falls as ρ grows. So if the losses sum to less than ρ² at one
//! radius, they do at every smaller one.

use super::kernels::wrapping_losses;
use super::problem::Problem;
use super::ranking::Ranking;
use super::shear::Shear;
use super::{Point, dot};

/// The radii that are tried, in cycles rms: first those that hold at low noise.
const RADII: [[f64; 4]; 3] =
    [[0.215, 0.195, 0.175, 0.155], [0.13, 0.1, 0.07, 0.04], [0.02, 0.008, 0.002, 0.0005]];

/// The losses may take this share of ρ². The rest outweighs what the fit and the leverages are off by.
const MAX_LOSS: f64 = 0.99;

#[derive(Clone, Debug, Default)]
pub(super) struct Basin {
    /// The [`Ranking::version`] that it was measured for.
    version: u64,
    center: Point,
    squared_radius: f64,
}

impl Basin {
    /// Whether a cell, with the squared radius given, holds nothing that the ranking still wants.
    #[inline(always)]
    pub fn contains(
        &mut self,
        problem: &Problem<'_>,
        ranking: &Ranking,
        ([center, half], shear): ([&Point; 2], Option<&Shear>),
        squared_radius: f64,
    ) -> bool {
        if self.version != ranking.version {
            self.measure(problem, ranking);
        }
        if squared_radius >= self.squared_radius {
            return false;
        }
        let image = problem.model.root.times(&problem.difference(center, &self.center));
        let room = self.squared_radius - squared_radius - dot(&image, &image);
        if room <= 0.0 {
            return false;
        }
        let slope = problem.model.root.transpose_times(&image);
        let slope = shear.map_or(slope, |shear| shear.axes.map(|axis| dot(&axis, &slope)));
        2.0 * dot(&std::array::from_fn(|j| slope[j].abs()), half) < room
    }

    fn measure(&mut self, problem: &Problem<'_>, ranking: &Ranking) {
        let (model, best) = (problem.model, ranking.best());
        (self.version, self.center, self.squared_radius) = (ranking.version, best.point, 0.0);
        if ranking.wants_list() {
            return;
        }
        let arrays = [&model.weights.values[..], &model.leverages, &best.residuals];
        let (rounding, scale) = (8.0 * model.rounding(&best.point), model.total_weight.sqrt());
        for radii in RADII {
            problem.charge_passes(4.0);
            let radii = radii.map(|radius| radius * scale);
            let losses = wrapping_losses(problem.token, arrays, rounding, radii);
            if let Some(at) =
                (0..radii.len()).find(|&at| losses[at] <= MAX_LOSS * radii[at].powi(2))
            {
                self.squared_radius = (0.9999 * radii[at] - rounding * scale).max(0.0).powi(2);
                return;
            }
        }
    }
}
