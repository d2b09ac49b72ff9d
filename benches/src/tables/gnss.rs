//! Fixing GNSS ambiguities beside RTKLIB's `lambda`.

use super::avx2::Timed;
use crate::measure::{duration, header, in_turns, rival_cells, seconds, summarise};
use crate::peers::{Answer, python};
use crate::problem::{dot, normals};
use crate::{Arguments, Outcome};
use latwave::{Lattice, Matrix, Ring, Solver};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

const EPOCHS: u64 = 10;

/// Of GPS L1, L2 and L5, and of Galileo E6, in metres. Every system here uses the same.
const WAVELENGTHS: [f64; 4] = [0.190_293_7, 0.244_210_2, 0.254_828_0, 0.234_441_8];
/// The deviations of a difference between the two receivers at the zenith, in metres.
const PHASE_NOISE: f64 = 0.003;
const CODE_NOISE: f64 = 0.3;

/// What is observed. Each system has its own reference satellite, and its own clock in each band.
#[derive(Clone, Copy)]
struct Sky {
    systems: usize,
    satellites_of_each: usize,
    bands: usize,
}

impl Sky {
    fn ambiguities(self) -> usize {
        self.systems * (self.satellites_of_each - 1) * self.bands
    }
}

/// One epoch's float solution of double differences.
struct Epoch {
    covariance: Vec<f64>,
    floats: Vec<f64>,
}

/// Fᵀ `row`, for the rows of `factor`.
fn image_of(factor: &[Vec<f64>], row: &[f64]) -> Vec<f64> {
    (0..row.len()).map(|j| factor.iter().zip(row).map(|(f, h)| f[j] * h).sum()).collect()
}

/// Takes a measurement of `row` · x with unit noise into the covariance of x, which is FFᵀ for the
/// rows of `factor` (Potter's update).
fn measure(factor: &mut [Vec<f64>], row: &[f64]) {
    let image = image_of(factor, row);
    let variance = 1.0 + dot(&image, &image);
    for f in factor {
        let pull = dot(f, &image) / (variance + variance.sqrt());
        f.iter_mut().zip(&image).for_each(|(entry, x)| *entry -= pull * x);
    }
}

impl Epoch {
    /// The code fixes the position, each band's clock and each satellite's ionospheric delay, which has
    /// the deviation `ionosphere` beforehand. An ambiguity is then the phase less all these.
    fn new(sky: Sky, ionosphere: f64, seed: u64) -> Self {
        let Sky { systems, satellites_of_each, bands } = sky;
        let (n, mut random) = (sky.ambiguities(), ChaCha8Rng::seed_from_u64(seed));
        let (satellites, first_delay) = (systems * satellites_of_each, 3 + systems * bands);
        let unknowns = first_delay + satellites;
        let prior = |i: usize| if i < first_delay { 100.0 } else { ionosphere };
        let mut factor: Vec<Vec<f64>> = (0..unknowns)
            .map(|i| (0..unknowns).map(|j| f64::from(i == j) * prior(i)).collect())
            .collect();
        let mut phases = Vec::new();
        for satellite in 0..satellites {
            // Evenly over the sky above 10°, with noise that grows towards the horizon.
            let (up, azimuth): (f64, f64) =
                (random.random_range(0.17..1.0), random.random_range(0.0..std::f64::consts::TAU));
            let (across, growth) = ((1.0 - up * up).sqrt(), (1.0 + 1.0 / (up * up)).sqrt());
            for (band, wavelength) in WAVELENGTHS.into_iter().enumerate().take(bands) {
                let mut row = vec![0.0; unknowns];
                row[..3].copy_from_slice(&[across * azimuth.cos(), across * azimuth.sin(), up]);
                let clock = 3 + satellite / satellites_of_each * bands + band;
                (row[clock], row[first_delay + satellite]) =
                    (1.0, (wavelength / WAVELENGTHS[0]).powi(2));
                measure(
                    &mut factor,
                    &row.iter().map(|x| x / (CODE_NOISE * growth)).collect::<Vec<_>>(),
                );
                row[first_delay + satellite] *= -1.0;
                phases.push((row, PHASE_NOISE * growth));
            }
        }
        // Each float's error, in cycles, as a combination of independent unit noises.
        let error = |index: usize| {
            let (row, noise) = &phases[index];
            let shared = image_of(&factor, row).into_iter();
            let own = (0..phases.len()).map(|j| f64::from(j == index) * noise);
            shared.chain(own).map(|x| x / WAVELENGTHS[index % bands]).collect::<Vec<_>>()
        };
        let reference = |i: usize| i - i % (satellites_of_each * bands) + i % bands;
        let differences: Vec<Vec<f64>> = (0..phases.len())
            .filter(|&i| i != reference(i))
            .map(|i| error(i).iter().zip(error(reference(i))).map(|(x, y)| x - y).collect())
            .collect();
        let noises = normals(!seed, differences[0].len());
        Self {
            covariance: (0..n * n)
                .map(|at| dot(&differences[at / n], &differences[at % n]))
                .collect(),
            floats: differences
                .iter()
                .map(|row| dot(row, &noises) + f64::from(random.random_range(-1000..1000)))
                .collect(),
        }
    }

    /// latwave's seconds, and its best two vectors end to end.
    fn fix(&self, arguments: &Arguments, solver: &mut Solver) -> Outcome<(f64, Vec<i64>)> {
        let (n, options, mut found) = (self.floats.len(), arguments.options().top(2), Vec::new());
        let time = seconds(|| {
            let covariance = Matrix::real(n, n, &self.covariance)?;
            let lattice = Lattice::covariance(covariance, Ring::Integers)?;
            found.clear();
            let best = solver.closest(&lattice, &self.floats, &options)?.candidates();
            best.for_each(|candidate| found.extend_from_slice(candidate.a));
            Ok(())
        })?;
        Ok((time, found))
    }
}

/// latwave's side of the row with 99 ambiguities and 2 cm of ionosphere.
pub fn headline(arguments: &Arguments) -> Outcome<Timed> {
    let (sky, mut solver) =
        (Sky { systems: 3, satellites_of_each: 12, bands: 3 }, Solver::default());
    (0..EPOCHS).try_fold((0.0, 0.0), |(mean, total), seed| {
        let (time, found) = Epoch::new(sky, 0.02, seed).fix(arguments, &mut solver)?;
        Ok((mean + time / EPOCHS as f64, total + found.iter().map(|a| a.abs() as f64).sum::<f64>()))
    })
}

/// For each epoch, the seconds of latwave, and those of RTKLIB unless it gave up.
fn race(
    arguments: &Arguments,
    epochs: &[Epoch],
    solver: &mut Solver,
) -> Outcome<Vec<(f64, Option<f64>)>> {
    let request =
        epochs.iter().map(|epoch| json!({"covariance": epoch.covariance, "floats": epoch.floats}));
    let replies: Vec<Option<Answer>> = python(arguments, "rtklib_peer", &request.collect())?;
    let mut times = Vec::new();
    for (epoch, reply) in epochs.iter().zip(replies) {
        let (ours, found) = epoch.fix(arguments, solver)?;
        if let Some((_, vectors)) = reply.as_ref().filter(|reply| reply.1 != found) {
            return Err(format!("RTKLIB found {vectors:?}, but latwave {found:?}").into());
        }
        times.push((ours, reply.map(|reply| reply.0)));
    }
    Ok(times)
}

pub fn beside_rtklib(arguments: &Arguments) -> Outcome {
    header(&[
        "ionosphere",
        "systems × satellites × bands",
        "n",
        "latwave",
        "RTKLIB",
        "ratio",
        "RTKLIB gave up",
        "latwave's slowest",
    ]);
    let skies = [
        (1, 6, 2),
        (1, 11, 2),
        (1, 16, 2),
        (1, 21, 2),
        (1, 31, 2),
        (3, 12, 3),
        (4, 13, 3),
        (5, 11, 4),
    ]
    .map(|(systems, satellites_of_each, bands)| Sky { systems, satellites_of_each, bands });
    let (mut solver, mut ratios) = (Solver::default(), Vec::new());
    for (label, ionosphere) in [("none", 0.0), ("2 cm", 0.02), ("10 cm", 0.1)] {
        for sky in skies.into_iter().filter(|sky| arguments.wants(sky.ambiguities())) {
            let epochs: Vec<Epoch> =
                (0..EPOCHS).map(|seed| Epoch::new(sky, ionosphere, seed)).collect();
            let (n, mut failures, mut slowest) = (sky.ambiguities(), 0, f64::INFINITY);
            let [ours, theirs] = in_turns(if n <= 20 { 4 } else { 1 }, || {
                let times = race(arguments, &epochs, &mut solver)?;
                slowest = slowest.min(times.iter().map(|time| time.0).fold(0.0, f64::max));
                let finished: Vec<[f64; 2]> =
                    times.iter().filter_map(|&(ours, theirs)| Some([ours, theirs?])).collect();
                failures = epochs.len() - finished.len();
                let total = |side: usize| finished.iter().map(|both| both[side]).sum::<f64>();
                Ok([0, 1].map(|side| total(side) / finished.len() as f64))
            })?;
            let cells = match ours.is_finite() {
                true => format!("{} | {}", duration(ours), rival_cells(theirs, ours, &mut ratios)),
                false => "| |".into(),
            };
            let Sky { systems, satellites_of_each, bands } = sky;
            println!(
                "| {label} | {systems} × {satellites_of_each} × {bands} | {n} | {cells} | {failures} of {EPOCHS} | {} |",
                duration(slowest)
            );
        }
    }
    summarise("Against RTKLIB", &ratios);
    Ok(())
}
