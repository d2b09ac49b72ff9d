//! Integer least squares within bounds, beside SciPy and SCIP.

use crate::measure::{Spread, duration, header, ratio, require_equal, seconds_briefly, summarise};
use crate::peers::{TIME_LIMIT, python};
use crate::problem::{PROBLEMS, dot, normals};
use crate::{Arguments, Outcome};
use latwave::{Bounds, LeastSquares, Matrix, Ring, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::time::Duration;

/// latwave's slowest is of this many problems. The peers get the first [`PROBLEMS`].
const DRAWS: u64 = 40;

/// A Gaussian matrix, integers that are planted in it, and Gaussian noise.
#[derive(Clone, Copy)]
struct Family {
    name: &'static str,
    /// Equations for each ten integer unknowns.
    rows: usize,
    reals: usize,
    bounds: [f64; 2],
    /// The least and the greatest planted value.
    planted: [i32; 2],
    noise: f64,
}

const SQUARE: Family =
    Family { name: "0 to 3", rows: 10, reals: 0, bounds: [0.0, 3.0], planted: [0, 3], noise: 0.5 };

const FAMILIES: [Family; 5] = [
    SQUARE,
    Family { name: "0 to 3, noisy", noise: 2.0, ..SQUARE },
    Family { name: "0 or more", bounds: [0.0, f64::NAN], planted: [-1, 5], ..SQUARE },
    Family { name: "0 or 1, wide", rows: 7, bounds: [0.0, 1.0], planted: [0, 1], ..SQUARE },
    Family { name: "0 to 3, and 4 reals", rows: 15, reals: 4, noise: 2.0, ..SQUARE },
];

struct Problem {
    /// Those of the integers, and then those of the real unknowns.
    columns: Vec<f64>,
    y: Vec<f64>,
    bounds: [Vec<f64>; 2],
}

impl Problem {
    fn new(family: Family, n: usize, seed: u64) -> Self {
        let (rows, mut random) = (family.rows * n / 10, ChaCha8Rng::seed_from_u64(seed));
        let mut columns = normals(seed + 1000, rows * (n + family.reals + 1));
        let mut y = columns.split_off(rows * (n + family.reals));
        y.iter_mut().for_each(|y| *y *= family.noise);
        for column in columns.chunks(rows) {
            let x = f64::from(random.random_range(family.planted[0]..=family.planted[1]));
            y.iter_mut().zip(column).for_each(|(y, entry)| *y += x * entry);
        }
        Self { columns, y, bounds: family.bounds.map(|bound| vec![bound; n]) }
    }

    fn solve(&self, arguments: &Arguments) -> Outcome<(f64, Status)> {
        let (rows, n) = (self.y.len(), self.bounds[0].len());
        let (basis, real) = self.columns.split_at(rows * n);
        let real = (!real.is_empty())
            .then(|| Matrix::column_major(rows, real.len() / rows, real))
            .transpose()?;
        let mut problem =
            LeastSquares::new(Matrix::column_major(rows, n, basis)?, real, Ring::Integers)?;
        let bounds = Bounds::default().lower(&self.bounds[0]).upper(&self.bounds[1]);
        let options = arguments.options().time_limit(Duration::from_secs(TIME_LIMIT));
        let solution = problem.closest_to_target(&self.y, bounds, &options)?;
        Ok((solution.objective(), solution.status()))
    }

    /// The objective of these integers with their best real unknowns, by Gram–Schmidt.
    fn value(&self, a: &[f64]) -> f64 {
        let mut columns = self.columns.chunks(self.y.len());
        let mut rest = self.y.clone();
        for (a, column) in a.iter().zip(&mut columns) {
            rest.iter_mut().zip(column).for_each(|(y, entry)| *y -= a * entry);
        }
        let mut later: Vec<Vec<f64>> =
            [rest].into_iter().chain(columns.map(<[f64]>::to_vec)).collect();
        while let Some(direction) = later.split_off(1.max(later.len() - 1)).pop() {
            for vector in &mut later {
                let share = dot(vector, &direction) / dot(&direction, &direction);
                vector.iter_mut().zip(&direction).for_each(|(x, entry)| *x -= share * entry);
            }
        }
        dot(&later[0], &later[0])
    }

    /// A peer's seconds and objective, and whether it finished.
    fn ask(&self, arguments: &Arguments, solver: &str) -> Outcome<(f64, f64, bool)> {
        let request = serde_json::json!({
            "solver": solver, "limit": TIME_LIMIT, "columns": self.columns, "y": self.y,
            "lower": self.bounds[0], "upper": self.bounds[1],
        });
        let (seconds, a, finished): (f64, Vec<f64>, bool) =
            python(arguments, "bounded_peer", &request)?;
        Ok((seconds, if a.is_empty() { f64::INFINITY } else { self.value(&a) }, finished))
    }
}

pub fn beside_scipy_and_scip(arguments: &Arguments) -> Outcome {
    header(&[
        "coefficients",
        "m × n",
        "latwave",
        "SCIP",
        "ratio",
        "SciPy, rounded",
        "SciPy is optimal",
        "latwave's slowest",
    ]);
    let mut ratios = Vec::new();
    for (family, n) in FAMILIES.into_iter().flat_map(|family| [10, 20, 40].map(|n| (family, n))) {
        if !arguments.wants(n) {
            continue;
        }
        let (mut ours, mut scipy, mut scip, mut optimal) = (Vec::new(), 0.0, Some(0.0), 0);
        for seed in 0..DRAWS {
            let problem = Problem::new(family, n, seed);
            let (seconds, (best, status)) = seconds_briefly(|| problem.solve(arguments))?;
            if status != Status::Optimal {
                return Err(format!("latwave was stopped on {}, n = {n}", family.name).into());
            }
            ours.push(seconds);
            if seed >= PROBLEMS {
                continue;
            }
            let (seconds, rounded, _) = problem.ask(arguments, "scipy")?;
            require_equal("SciPy", rounded.min(best), best, 1e-9)?;
            (scipy, optimal) =
                (scipy + seconds, optimal + u32::from(rounded <= best * (1.0 + 1e-9)));
            if let Some(total) = scip {
                let (seconds, theirs, finished) = problem.ask(arguments, "scip")?;
                require_equal(
                    "SCIP",
                    if finished { theirs } else { theirs.min(best) },
                    best,
                    1e-6,
                )?;
                scip = finished.then_some(total + seconds);
            }
        }
        let (count, total) = (PROBLEMS as f64, ours[..PROBLEMS as usize].iter().sum::<f64>());
        ratios.extend(scip.map(|scip| scip / total));
        let scip = scip.map_or("stopped | ".into(), |scip| {
            format!("{} | {}", duration(scip / count), ratio(scip / total))
        });
        let [mean, scipy, slowest] =
            [total / count, scipy / count, Spread::new(ours).quantile(1.0)].map(duration);
        let (name, rows) = (family.name, family.rows * n / 10);
        println!(
            "| {name} | {rows} × {n} | {mean} | {scip} | {scipy} | {optimal} of {PROBLEMS} | {slowest} |"
        );
    }
    summarise("Against SCIP, where it finished", &ratios);
    Ok(())
}
