//! Seeded random problems.

use latwave::{Constellation, Lattice, Matrix, Method, Options, Ring, Solution};
use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

fn effort() -> f64 {
    std::env::var("LATWAVE_TEST_EFFORT").map_or(1.0, |effort| effort.parse().unwrap())
}

/// The seeds of a property. `LATWAVE_TEST_EFFORT=50` runs fifty times as many, and `0.1` a tenth.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..(count as f64 * effort()).ceil() as u64
}

/// Whether seeds are left out, so that a property cannot insist on having met its rarer cases.
pub fn is_brief() -> bool {
    effort() < 1.0
}

pub fn matrix(values: &[f64], rows: usize, ring: Ring) -> Matrix<'_> {
    let columns = values.len() / rows / ring.width();
    if ring.is_complex() {
        Matrix::complex(rows, columns, values)
    } else {
        Matrix::real(rows, columns, values)
    }
    .unwrap()
}

pub fn numbers(values: &[f64], ring: Ring) -> Vec<Complex64> {
    values.chunks(ring.width()).map(|x| Complex64::new(x[0], *x.get(1).unwrap_or(&0.0))).collect()
}

pub fn doubles(numbers: impl Iterator<Item = Complex64>, ring: Ring) -> Vec<f64> {
    numbers.flat_map(|z| [z.re, z.im].into_iter().take(ring.width())).collect()
}

pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// The transpose of a matrix that is stored row after row. It is not conjugated.
pub fn transposed(values: &[f64], rows: usize, ring: Ring) -> Vec<f64> {
    let entries: Vec<&[f64]> = values.chunks(ring.width()).collect();
    let columns = entries.len() / rows;
    (0..entries.len()).flat_map(|at| entries[at % rows * columns + at / rows]).copied().collect()
}

/// By label.
pub fn points(constellation: Constellation) -> Vec<Complex64> {
    let all = (0..).map_while(|label| constellation.point(label));
    all.map(|[re, im]| Complex64::new(re, im)).collect()
}

pub fn solve(lattice: &Lattice, center: Option<&[f64]>, options: &Options) -> Solution {
    center
        .map_or_else(|| lattice.shortest(options), |center| lattice.closest(center, options))
        .unwrap()
}

/// The methods that accept a problem of this rank.
pub fn methods(rank: usize, ring: Ring) -> impl Iterator<Item = Method> {
    let rank_one = rank == 1 && !ring.is_complex();
    Method::ALL
        .iter()
        .copied()
        .filter(move |method| rank_one || !matches!(method, Method::Sweep | Method::March))
}

pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn between(&mut self, least: usize, most: usize) -> usize {
        self.0.random_range(least..=most)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0, choices.len() - 1)]
    }

    pub fn normals(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|_| self.0.sample(StandardNormal)).collect()
    }

    pub fn uniform(&mut self, count: usize, least: f64, most: f64) -> Vec<f64> {
        (0..count).map(|_| self.0.random_range(least..most)).collect()
    }

    /// Rows of `length` doubles that are small integers, zero, tiny, repeated, or ordinary.
    pub fn awkward_rows(&mut self, rows: usize, length: usize) -> Vec<f64> {
        let mut values: Vec<f64> = Vec::new();
        for row in 0..rows {
            let fresh = self.normals(length);
            match self.between(0, 6) {
                0 => values.extend(vec![0.0; length]),
                1 => values.extend(fresh.iter().map(|x| x * 1e-9)),
                2 | 3 if row > 0 => {
                    let (from, factor) =
                        (self.between(0, row - 1) * length, self.pick(&[1.0, -1.0, 2.0]));
                    values.extend(
                        values[from..from + length].iter().map(|x| x * factor).collect::<Vec<_>>(),
                    );
                }
                4 => values.extend(fresh),
                _ => values.extend(fresh.iter().map(|x| (1.5 * x).round())),
            }
        }
        values
    }
}

/// G = D − VVᴴ, with G⁻¹ = D⁻¹ + P HHᴴ for n × k gains H.
pub struct LowRank {
    pub d: Vec<f64>,
    pub v: Vec<f64>,
    pub ring: Ring,
}

impl LowRank {
    /// Builds V one column at a time, by the formula of Sherman and Morrison.
    pub fn new(d: Vec<f64>, gains: &[f64], power: f64, ring: Ring) -> Self {
        let (n, gains) = (d.len(), numbers(gains, ring));
        let rank = gains.len() / n;
        let mut columns: Vec<Vec<Complex64>> = Vec::new();
        for j in 0..rank {
            let u: Vec<Complex64> = (0..n).map(|i| gains[i * rank + j] * power.sqrt()).collect();
            let inner =
                |x: &[Complex64]| x.iter().zip(&u).map(|(x, u)| x.conj() * u).sum::<Complex64>();
            let mut image: Vec<Complex64> = u.iter().zip(&d).map(|(u, d)| u * d).collect();
            for column in &columns {
                let share = inner(column);
                image.iter_mut().zip(column).for_each(|(entry, v)| *entry -= v * share);
            }
            let length = (1.0 + inner(&image).re).sqrt();
            columns.push(image.iter().map(|entry| entry / length).collect());
        }
        Self { v: doubles((0..n * rank).map(|at| columns[at % rank][at / rank]), ring), d, ring }
    }

    pub fn gaussian(
        random: &mut Random,
        (n, rank): (usize, usize),
        power: f64,
        ring: Ring,
    ) -> Self {
        let d =
            if random.pick(&[true, false]) { vec![1.0; n] } else { random.uniform(n, 0.5, 2.0) };
        Self::new(d, &random.normals(n * rank * ring.width()), power, ring)
    }

    pub fn lattice(&self) -> Lattice {
        Lattice::diagonal_minus_low_rank(
            Some(&self.d),
            matrix(&self.v, self.d.len(), self.ring),
            self.ring,
        )
        .unwrap()
    }

    pub fn gram(&self) -> Vec<f64> {
        let (n, v) = (self.d.len(), numbers(&self.v, self.ring));
        let rows: Vec<_> = v.chunks(v.len() / n).collect();
        let entry = |i: usize, j: usize| {
            let product: Complex64 = rows[i].iter().zip(rows[j]).map(|(x, y)| x * y.conj()).sum();
            self.d[i] * f64::from(i == j) - product
        };
        doubles((0..n * n).map(|at| entry(at / n, at % n)), self.ring)
    }
}

/// diag(`diagonal`) + XXᴴ.
pub fn outer_product(diagonal: &[f64], x: &[f64], ring: Ring) -> Vec<f64> {
    let negated = LowRank { d: diagonal.iter().map(|d| -d).collect(), v: x.to_vec(), ring };
    negated.gram().iter().map(|entry| -entry).collect()
}
