//! Seeded lattice problems.

use crate::Outcome;
use crate::measure::seconds;
use latwave::{Lattice, Matrix, Options, Ring, Solution, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// A row of a table is the mean over this many seeds.
pub const PROBLEMS: u64 = 5;

pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

pub fn normals(seed: u64, count: usize) -> Vec<f64> {
    ChaCha8Rng::seed_from_u64(seed).sample_iter(StandardNormal).take(count).collect()
}

/// A point of the unit cube, independent of the `normals` of that seed.
pub fn uniform_center(seed: u64, size: usize) -> Vec<f64> {
    ChaCha8Rng::seed_from_u64(!seed).random_iter().take(size).collect()
}

/// The V, by rows, for which (D − VVᵀ)⁻¹ = D⁻¹ + P HHᵀ. `h` holds H column after column.
pub fn factor_of(d: &[f64], h: &[f64], power: f64) -> Vec<f64> {
    // Each column of H changes G by one column of V (Sherman and Morrison).
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for h in h.chunks(d.len()) {
        let mut image: Vec<f64> = h.iter().zip(d).map(|(h, d)| h * d).collect();
        for column in &columns {
            let share = dot(column, h);
            image.iter_mut().zip(column).for_each(|(entry, v)| *entry -= share * v);
        }
        let length = (1.0 / power + dot(&image, h)).sqrt();
        columns.push(image.iter().map(|entry| entry / length).collect());
    }
    (0..h.len()).map(|at| columns[at % columns.len()][at / columns.len()]).collect()
}

/// G⁻¹ = I + P HHᵀ for an n × k Gaussian H, with a uniform center.
#[derive(Clone, Copy)]
pub struct Shape {
    pub closest: bool,
    pub size: usize,
    pub rank: usize,
    pub power: f64,
}

impl Shape {
    pub fn closest(size: usize, rank: usize, power: f64) -> Self {
        Self { closest: true, size, rank, power }
    }

    /// The shapes that the peers are compared on.
    pub fn peer_grid() -> impl Iterator<Item = Self> {
        let shortest =
            |size| [2, 4, 8].map(|rank| Self { closest: false, size, rank, power: 100.0 });
        [16, 32, 64, 100].into_iter().flat_map(shortest).chain([Self::closest(60, 2, 10.0)])
    }
}

impl std::fmt::Display for Shape {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let job = if self.closest { "closest" } else { "shortest" };
        write!(formatter, "| {job} | {} | {} | {} |", self.size, self.rank, self.power)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// The V of G = I − VVᵀ.
    Factor,
    /// Integer basis vectors in the columns.
    Basis,
}

pub struct Problem {
    pub size: usize,
    pub form: Form,
    /// By rows.
    pub matrix: Vec<f64>,
    /// For a closest vector: a center beside a factor, and a target beside a basis.
    pub aim: Option<Vec<f64>>,
}

impl Problem {
    pub fn new(shape: Shape, seed: u64) -> Self {
        let Shape { size, rank, .. } = shape;
        let v = factor_of(&vec![1.0; size], &normals(seed, size * rank), shape.power);
        let center = shape.closest.then(|| uniform_center(seed, size));
        Self { size, form: Form::Factor, matrix: v, aim: center }
    }

    /// Gaussian basis vectors of deviation 1024, rounded.
    pub fn gaussian(size: usize, closest: bool, seed: u64) -> Self {
        let matrix = normals(seed, size * size).iter().map(|x| (1024.0 * x).round()).collect();
        Self::with_basis(matrix, closest, seed)
    }

    /// The vectors that satisfy n/2 random linear equations modulo a prime, in a basis that is far
    /// from reduced.
    pub fn q_ary(size: usize, closest: bool, seed: u64) -> Self {
        const PRIME: u32 = 3329;
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let entry = |at: usize| match (at / size, at % size) {
            (row, column) if row == column => {
                if row < size / 2 {
                    PRIME
                } else {
                    1
                }
            }
            (row, column) if row < size / 2 && column >= size / 2 => random.random_range(0..PRIME),
            _ => 0,
        };
        Self::with_basis((0..size * size).map(entry).map(f64::from).collect(), closest, seed)
    }

    fn with_basis(matrix: Vec<f64>, closest: bool, seed: u64) -> Self {
        let size = matrix.len().isqrt();
        let target =
            closest.then(|| normals(!seed, size).iter().map(|x| (1e5 * x).round()).collect());
        Self { size, form: Form::Basis, matrix, aim: target }
    }

    /// G, by rows.
    pub fn gram(&self) -> Vec<f64> {
        let (n, rows) = (self.size, self.rows());
        let entry = |i: usize, j: usize| match self.form {
            Form::Factor => f64::from(i == j) - dot(rows[i], rows[j]),
            Form::Basis => rows.iter().map(|row| row[i] * row[j]).sum(),
        };
        (0..n * n).map(|at| entry(at / n, at % n)).collect()
    }

    fn rows(&self) -> Vec<&[f64]> {
        self.matrix.chunks(self.matrix.len() / self.size).collect()
    }

    /// f(a), for checking a peer's vector.
    pub fn objective(&self, a: &[i64]) -> f64 {
        let (a, zero): (Vec<f64>, _) =
            (a.iter().map(|&a| a as f64).collect(), vec![0.0; self.size]);
        let aim = self.aim.as_ref().unwrap_or(&zero);
        if self.form == Form::Basis {
            return self.rows().iter().zip(aim).map(|(row, y)| (dot(row, &a) - y).powi(2)).sum();
        }
        let error: Vec<f64> = a.iter().zip(aim).map(|(a, t)| a - t).collect();
        self.gram().chunks(self.size).zip(&error).map(|(row, e)| e * dot(row, &error)).sum()
    }

    /// Everything from the arrays to the answer: nothing is prepared beforehand.
    pub fn solve(&self, options: &Options) -> Outcome<Solution> {
        let matrix = Matrix::real(self.size, self.matrix.len() / self.size, &self.matrix)?;
        let lattice = match self.form {
            Form::Factor => Lattice::diagonal_minus_low_rank(None, matrix, Ring::Integers),
            Form::Basis => Lattice::basis(matrix, Ring::Integers),
        }?;
        Ok(match (&self.aim, self.form) {
            (None, _) => lattice.shortest(options),
            (Some(center), Form::Factor) => lattice.closest(center, options),
            (Some(target), Form::Basis) => lattice.closest_to_target(target, options),
        }?)
    }

    /// latwave's seconds and the optimum, unless a limit ended the search.
    pub fn time(&self, options: &Options) -> Outcome<Option<(f64, f64)>> {
        let mut optimum = None;
        let time = seconds(|| {
            let solution = self.solve(options)?;
            optimum = (solution.status() == Status::Optimal).then_some(solution.objective());
            Ok(())
        })?;
        Ok(optimum.map(|optimum| (time, optimum)))
    }
}
