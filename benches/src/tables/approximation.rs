//! Lattices that are only near the structure.

use crate::measure::{duration, header};
use crate::problem::{PROBLEMS, Problem, Shape, dot, normals, uniform_center};
use crate::{Arguments, Outcome};
use latwave::{Lattice, Matrix, ReductionOptions, Ring};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::time::{Duration, Instant};

fn gram_lattice(gram: &[f64]) -> Outcome<Lattice> {
    let n = gram.len().isqrt();
    Ok(Lattice::gram(Matrix::real(n, n, gram)?, Ring::Integers)?)
}

/// G = Σ λⱼqⱼqⱼᵀ for a random orthonormal basis q.
fn gram_with_spectrum(seed: u64, values: &[f64]) -> Vec<f64> {
    let n = values.len();
    let mut vectors: Vec<Vec<f64>> = Vec::new();
    for mut vector in normals(seed, n * n).chunks(n).map(<[f64]>::to_vec) {
        for earlier in &vectors {
            let share = dot(&vector, earlier);
            vector.iter_mut().zip(earlier).for_each(|(x, y)| *x -= share * y);
        }
        let length = dot(&vector, &vector).sqrt();
        vectors.push(vector.iter().map(|x| x / length).collect());
    }
    (0..n * n)
        .map(|at| vectors.iter().zip(values).map(|(q, value)| q[at / n] * q[at % n] * value).sum())
        .collect()
}

pub fn by_rank(arguments: &Arguments) -> Outcome {
    let (n, ranks) = (100, 0..7);
    let low = [0.02, 0.05, 0.1, 0.2, 0.4, 0.7];
    let spectrum: Vec<f64> = (0..n)
        .map(|j| low.get(j).copied().unwrap_or(0.95 + 0.05 * j as f64 / (n - 1) as f64))
        .collect();
    let mut rows = vec![[0.0; 4]; ranks.len()];
    for seed in 0..PROBLEMS {
        let gram = gram_with_spectrum(seed, &spectrum);
        let center = uniform_center(seed, n);
        let (predicted, mut objectives) = (gram_lattice(&gram)?.analyze()?.ranks, Vec::new());
        for (rank, row) in ranks.clone().zip(&mut rows) {
            let start = Instant::now();
            let found = gram_lattice(&gram)?.closest(&center, &arguments.options().rank(rank))?;
            let measured = [start.elapsed().as_secs_f64(), predicted[rank].factor, found.factor()];
            row.iter_mut().zip(measured).for_each(|(sum, value)| *sum += value);
            objectives.push(found.objective());
        }
        let best = objectives.iter().copied().fold(f64::INFINITY, f64::min);
        rows.iter_mut().zip(objectives).for_each(|(row, objective)| row[3] += objective / best);
    }
    header(&["k", "time", "guaranteed factor", "reported factor", "observed factor"]);
    for (rank, row) in rows.iter().enumerate() {
        let [time, guaranteed, reported, observed] = row.map(|sum| sum / PROBLEMS as f64);
        println!(
            "| {rank} | {} | {guaranteed:.3} | {reported:.3} | {observed:.3} |",
            duration(time)
        );
    }
    Ok(())
}

/// An IPᵏ lattice after 3n random additions of one basis vector to another.
fn scrambled(seed: u64, n: usize, rank: usize, power: f64) -> Vec<f64> {
    let mut gram = Problem::new(Shape { closest: false, size: n, rank, power }, seed).gram();
    let mut random = ChaCha8Rng::seed_from_u64(!seed);
    for _ in 0..3 * n {
        let (i, sign) = (random.random_range(0..n), if random.random() { 1.0 } else { -1.0 });
        let j = (i + random.random_range(1..n)) % n;
        (0..n).for_each(|row| gram[row * n + i] += sign * gram[row * n + j]);
        (0..n).for_each(|column| gram[i * n + column] += sign * gram[j * n + column]);
    }
    gram
}

pub fn gamma(arguments: &Arguments) -> Outcome {
    const RANK: usize = 2;
    header(&["lattice", "n", "γ given", "γ after LLL", "γ after the search", "reached 0", "time"]);
    for (name, power) in [
        ("Gaussian", None),
        ("scrambled IP², P = 1", Some(1.0)),
        ("scrambled IP², P = 10", Some(10.0)),
    ] {
        for n in [8, 16, 32].into_iter().filter(|&n| arguments.wants(n)) {
            let (mut sums, mut exact) = ([0.0; 4], 0);
            for seed in 0..PROBLEMS {
                let make = if power.is_some() { Lattice::gram } else { Lattice::basis };
                let values = power
                    .map_or_else(|| normals(seed, n * n), |power| scrambled(seed, n, RANK, power));
                let lattice = make(Matrix::real(n, n, &values)?, Ring::Integers)?;
                let lll = lattice.reduce(&ReductionOptions::default())?.matrix;
                let after_lll =
                    make(Matrix::real(n, n, &lll)?, Ring::Integers)?.analyze()?.ranks[RANK].gamma;
                let start = Instant::now();
                let found = lattice.reduce(
                    &ReductionOptions::default().rank(RANK).time_limit(Duration::from_secs(10)),
                )?;
                let measured = [
                    found.gamma_before,
                    after_lll,
                    found.gamma_after,
                    start.elapsed().as_secs_f64(),
                ];
                sums.iter_mut()
                    .zip(measured)
                    .for_each(|(sum, value)| *sum += value / PROBLEMS as f64);
                exact += usize::from(found.gamma_after < 1e-6);
            }
            println!(
                "| {name} | {n} | {:.4} | {:.3} | {:.3} | {exact} of {PROBLEMS} | {} |",
                sums[0],
                sums[1],
                sums[2],
                duration(sums[3])
            );
        }
    }
    Ok(())
}
