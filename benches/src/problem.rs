//! Seeded problems: G⁻¹ = I + P HHᵀ for an n × k Gaussian H, and uniform centers.

use crate::Outcome;
use latwave::{Lattice, Matrix, Options, Ring, Solution};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

pub fn normals(seed: u64, count: usize) -> Vec<f64> {
    ChaCha8Rng::seed_from_u64(seed).sample_iter(StandardNormal).take(count).collect()
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub closest: bool,
    pub size: usize,
    pub rank: usize,
    pub power: f64,
}

impl std::fmt::Display for Shape {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let job = if self.closest { "closest" } else { "shortest" };
        write!(formatter, "| {job} | {} | {} | {} |", self.size, self.rank, self.power)
    }
}

pub struct Problem {
    pub size: usize,
    /// G = I − VVᵀ, with V by rows.
    pub v: Vec<f64>,
    pub center: Option<Vec<f64>>,
}

impl Problem {
    pub fn new(shape: Shape, seed: u64) -> Self {
        let Shape { size, rank, .. } = shape;
        // Each column of H changes G by one column of V (Sherman and Morrison).
        let mut columns: Vec<Vec<f64>> = Vec::new();
        for h in normals(seed, size * rank).chunks(size) {
            let inner = |x: &[f64]| x.iter().zip(h).map(|(x, h)| x * h).sum::<f64>();
            let mut image = h.to_vec();
            for column in &columns {
                let share = inner(column);
                image.iter_mut().zip(column).for_each(|(entry, v)| *entry -= share * v);
            }
            let length = (1.0 / shape.power + inner(&image)).sqrt();
            columns.push(image.iter().map(|entry| entry / length).collect());
        }
        let v = (0..size * rank).map(|at| columns[at % rank][at / rank]).collect();
        let center = shape
            .closest
            .then(|| ChaCha8Rng::seed_from_u64(!seed).random_iter().take(size).collect());
        Self { size, v, center }
    }

    /// Everything from the arrays to the answer: nothing is prepared beforehand.
    pub fn solve(&self, options: &Options) -> Outcome<Solution> {
        let v = Matrix::real(self.size, self.v.len() / self.size, &self.v)?;
        let lattice = Lattice::diagonal_minus_low_rank(None, v, Ring::Integers)?;
        Ok(self
            .center
            .as_ref()
            .map_or_else(|| lattice.shortest(options), |center| lattice.closest(center, options))?)
    }
}
