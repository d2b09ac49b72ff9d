//! Fitting the costs of `search/costs.rs` to the times of the steps that searches report.

use crate::Outcome;
use crate::problem::{Problem, Shape, dot, normals};
use crate::tables::detection::Draws;
use latwave::{
    Constellation, Detections, Detector, Lattice, Matrix, Method, Options, Ring, SimdLevel, Step,
};
use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

/// No table uses these seeds.
const SEED: u64 = 1 << 40;
/// A search that is cut short still tells what its operations cost.
const SAMPLE_TIME: Duration = Duration::from_millis(20);
/// A search with fewer operations than this is mostly set-up.
const FEWEST_OPERATIONS: u64 = 2000;

/// For each array of coefficients, its terms and the measured nanoseconds in each sample.
#[derive(Default)]
struct Samples(BTreeMap<&'static str, Vec<(Vec<f64>, f64)>>);

/// The steps of a search, each with its least time in three runs.
struct Steps(Vec<Step>);

impl Steps {
    fn of(mut search: impl FnMut() -> Outcome<Vec<Step>>) -> Outcome<Self> {
        let mut all = Vec::new();
        for _ in 0..3 {
            all.extend(search()?.into_iter().filter(|step| step.count > 0));
        }
        all.sort_by(|x, y| (x.seconds / x.count as f64).total_cmp(&(y.seconds / y.count as f64)));
        Ok(Self(all))
    }

    fn find(&self, name: &str, dimension: usize) -> Option<&Step> {
        self.0.iter().find(|step| step.name == name && step.dimension == dimension)
    }

    /// The nanoseconds of the step as a whole.
    fn total(&self, name: &str, dimension: usize) -> Option<f64> {
        self.find(name, dimension).map(|step| 1e9 * step.seconds)
    }

    /// The nanoseconds of one of its operations, if it did at least `fewest`.
    fn each(&self, name: &str, dimension: usize, fewest: u64) -> Option<f64> {
        let step = self.find(name, dimension).filter(|step| step.count >= fewest)?;
        Some(1e9 * step.seconds / step.count as f64)
    }
}

impl Samples {
    fn add<const N: usize>(&mut self, array: &'static str, terms: [f64; N], time: Option<f64>) {
        self.0.entry(array).or_default().extend(time.map(|time| (terms.to_vec(), time)));
    }

    fn measure_low_rank(&mut self, shape: Shape) -> Outcome {
        let Shape { size, rank, power, .. } = shape;
        let (problem, n, k) = (Problem::new(shape, SEED), size as f64, rank as f64);
        let options = Options::default().stats(true).time_limit(SAMPLE_TIME);
        let forced = |method| {
            Steps::of(|| Ok(problem.solve(&options.clone().method(method))?.steps().to_vec()))
        };
        let cover = forced(Method::Cover)?;
        // A shorter descent is mostly the accurate evaluation of its end.
        self.add("ROUNDING", [n, n * k], cover.each("descent", size, 20));
        self.add("SORTING", [1.0], cover.each("sorting", size, FEWEST_OPERATIONS));
        self.add("WAVE", [1.0, 8f64.powf(k)], cover.each("spreading", size, FEWEST_OPERATIONS));
        // The one long FFT of rank one is mostly set-up.
        self.add(
            "GRID_POINT",
            [1.0],
            cover.each("FFT", size, FEWEST_OPERATIONS).filter(|_| rank > 1),
        );
        // A `cover` that is far from its end has hardly begun to test its boxes, and one that sieves them
        // tests too few.
        let ends = problem.solve(&options.clone().method(Method::Cover))?.limit().is_none();
        let tests_all = ends && cover.find("sorting", size).is_none();
        self.add(
            "BOX",
            [1.0, k, n * (k + 5.0)],
            cover.each("cover", size, FEWEST_OPERATIONS).filter(|_| tests_all),
        );
        if rank == 1 {
            self.add("JUMP", [1.0, n], forced(Method::March)?.each("march", size, 200));
            self.add(
                "BOUNDARY",
                [1.0],
                forced(Method::Sweep)?.each("sweep", size, FEWEST_OPERATIONS),
            );
        }
        let tree = forced(Method::Enumeration)?;
        self.add("ORDERING", [n, n * k * k], tree.total("ordering", size));
        self.add(
            "IMPLICIT_NODE",
            [1.0, k],
            tree.each("implicit enumeration", size, FEWEST_OPERATIONS),
        );
        if size > 300 {
            return Ok(());
        }
        let (gram, center) = (problem.gram(), problem.aim.clone().unwrap_or_default());
        let dense = |options: Options| {
            let lattice = || Lattice::gram(Matrix::real(size, size, &gram)?, Ring::Integers);
            Steps::of(|| Ok(lattice()?.closest(&center, &options)?.steps().to_vec()))
        };
        let enumerating = options.clone().method(Method::Enumeration);
        let (in_lanes, spread) = (dense(enumerating.clone())?, k * (power * n).ln_1p());
        self.add("ROW_OPERATION", [1.0, n], in_lanes.each("LLL", size, 200));
        // An LLL that the time limit has cut short has no walk after it.
        let lll = in_lanes.find("enumeration", size).and(in_lanes.total("LLL", size));
        self.add("LLL", [1.0, n.powi(3), spread * n, spread * n * n], lll);
        if size <= 60 {
            self.add(
                "NODE_IN_LANES",
                [1.0],
                in_lanes.each("enumeration", size, 100 * FEWEST_OPERATIONS),
            );
            let scalar = dense(enumerating.simd(SimdLevel::Scalar))?;
            self.add("NODE", [1.0], scalar.each("enumeration", size, FEWEST_OPERATIONS));
        }
        self.add(
            "ELIMINATION",
            [1.0, n * n],
            dense(options)?.total("structure by elimination", size),
        );
        Ok(())
    }

    /// A covariance that is only near a low rank, which is the costly way to fail.
    fn measure_factor_analysis(&mut self, size: usize) -> Outcome {
        let (factor, noise) = (normals(SEED, size * 6), normals(!SEED, size * size));
        let rows: Vec<&[f64]> = factor.chunks(6).collect();
        let noise = |i: usize, j: usize| {
            0.01 * (noise[i * size + j] + noise[j * size + i]) / (size as f64).sqrt()
        };
        let entry = |i: usize, j: usize| f64::from(i == j) + dot(rows[i], rows[j]) + noise(i, j);
        let values: Vec<f64> = (0..size * size).map(|at| entry(at / size, at % size)).collect();
        let lattice = Lattice::covariance(Matrix::real(size, size, &values)?, Ring::Integers)?;
        let start = Instant::now();
        std::hint::black_box(lattice.low_rank());
        self.add(
            "FACTOR_ANALYSIS",
            [1.0, (size as f64).powi(3)],
            Some(1e9 * start.elapsed().as_secs_f64()),
        );
        Ok(())
    }

    fn measure_detection(&mut self, n: usize, snr_db: usize) -> Outcome {
        let (count, mut out) = (40, Detections::default());
        let draws = Draws::new((n, n), Constellation::Qam16, snr_db, count)?;
        let mut detector =
            Detector::new(Constellation::Qam16).options(Options::default().stats(true));
        for draw in 0..count {
            let steps = Steps::of(|| {
                draws.detect(draw..draw + 1, &mut detector, &mut out)?;
                Ok(out.iter().flat_map(|found| found.steps()).copied().collect())
            })?;
            self.add(
                "BOUNDED_NODE",
                [1.0],
                steps.each("enumeration in the box", 2 * n, FEWEST_OPERATIONS),
            );
        }
        Ok(())
    }
}

/// The coefficients, none negative, with the least squared relative error, by coordinate descent.
fn fit(samples: &[(Vec<f64>, f64)]) -> Vec<f64> {
    let column = |j: usize| samples.iter().map(|(terms, time)| terms[j] / time).collect();
    let columns: Vec<Vec<f64>> = (0..samples[0].0.len()).map(column).collect();
    let (mut coefficients, mut residuals) = (vec![0.0; columns.len()], vec![1.0; samples.len()]);
    for _ in 0..10_000 {
        for (coefficient, column) in coefficients.iter_mut().zip(&columns) {
            let step = (dot(column, &residuals) / dot(column, column)).max(-*coefficient);
            residuals.iter_mut().zip(column).for_each(|(residual, x)| *residual -= step * x);
            *coefficient += step;
        }
    }
    coefficients
}

pub fn rewrite(path: &Path) -> Outcome {
    let mut samples = Samples::default();
    for size in [16, 24, 40, 60, 120, 300, 2000] {
        for (rank, power) in [
            (1, 1e2),
            (1, 1e6),
            (2, 0.1),
            (2, 3.0),
            (2, 1e3),
            (3, 0.1),
            (4, 0.1),
            (4, 1e2),
            (8, 0.03),
            (8, 1e4),
        ] {
            samples.measure_low_rank(Shape::closest(size, rank, power))?;
        }
    }
    [20, 26, 32, 40, 100, 200]
        .into_iter()
        .try_for_each(|size| samples.measure_factor_analysis(size))?;
    [(8, 9), (12, 15)]
        .into_iter()
        .try_for_each(|(n, snr_db)| samples.measure_detection(n, snr_db))?;

    let mut source = std::fs::read_to_string(path)?;
    for (array, samples) in &samples.0 {
        if samples.is_empty() {
            return Err(format!("no search gave a sample for {array}").into());
        }
        let two_digits = |value: &f64| format!("{value:.1e}").parse().unwrap_or(*value);
        let fitted = format!("{:?}", fit(samples).iter().map(two_digits).collect::<Vec<f64>>());
        let start = source
            .find(&format!("const {array}: "))
            .ok_or(format!("{array} is not in the file"))?;
        let start = start + source[start..].find("= ").ok_or("an array has no value")? + 2;
        let end = start + source[start..].find(';').ok_or("an array has no end")?;
        println!(
            "{array}: {} becomes {fitted}, from {} samples",
            &source[start..end],
            samples.len()
        );
        source.replace_range(start..end, &fitted);
    }
    Ok(std::fs::write(path, source)?)
}
