//! Fixing GNSS ambiguities beside RTKLIB's `lambda`.

use crate::measure::{duration, header, in_turns, rival_cells, seconds, summarise};
use crate::peers::{Answer, python};
use crate::problem::{dot, normals};
use crate::{Arguments, Outcome};
use latwave::{Lattice, Matrix, Ring, Solver};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

const EPOCHS: u64 = 10;

/// Of GPS L1 and L2, in metres.
const WAVELENGTHS: [f64; 2] = [0.190_293_7, 0.244_210_2];
/// The deviations of a difference between the two receivers at the zenith, in metres.
const PHASE_NOISE: f64 = 0.003;
const CODE_NOISE: f64 = 0.3;

/// One epoch's float solution of double differences on two frequencies.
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
    fn new(n: usize, ionosphere: f64, seed: u64) -> Self {
        let (satellites, mut random) = (n / 2 + 1, ChaCha8Rng::seed_from_u64(seed));
        let unknowns = 5 + satellites;
        let prior = |i: usize| if i < 5 { 100.0 } else { ionosphere };
        let mut factor: Vec<Vec<f64>> = (0..unknowns)
            .map(|i| (0..unknowns).map(|j| f64::from(i == j) * prior(i)).collect())
            .collect();
        let mut phases = Vec::new();
        for satellite in 0..satellites {
            // Evenly over the sky above 10°, with noise that grows towards the horizon.
            let (up, azimuth): (f64, f64) =
                (random.random_range(0.17..1.0), random.random_range(0.0..std::f64::consts::TAU));
            let (across, growth) = ((1.0 - up * up).sqrt(), (1.0 + 1.0 / (up * up)).sqrt());
            for (band, wavelength) in WAVELENGTHS.into_iter().enumerate() {
                let mut row = vec![0.0; unknowns];
                row[..3].copy_from_slice(&[across * azimuth.cos(), across * azimuth.sin(), up]);
                (row[3 + band], row[5 + satellite]) = (1.0, (wavelength / WAVELENGTHS[0]).powi(2));
                measure(
                    &mut factor,
                    &row.iter().map(|x| x / (CODE_NOISE * growth)).collect::<Vec<_>>(),
                );
                row[5 + satellite] *= -1.0;
                phases.push((row, PHASE_NOISE * growth));
            }
        }
        // Each float's error, in cycles, as a combination of independent unit noises.
        let error = |index: usize| {
            let (row, noise) = &phases[index];
            let shared = image_of(&factor, row).into_iter();
            let own = (0..phases.len()).map(|j| f64::from(j == index) * noise);
            shared.chain(own).map(|x| x / WAVELENGTHS[index % 2]).collect::<Vec<_>>()
        };
        let differences: Vec<Vec<f64>> = (2..n + 2)
            .map(|i| error(i).iter().zip(error(i % 2)).map(|(x, y)| x - y).collect())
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
}

/// The seconds of latwave and of RTKLIB for each epoch that RTKLIB finishes.
fn race(arguments: &Arguments, epochs: &[Epoch], solver: &mut Solver) -> Outcome<Vec<[f64; 2]>> {
    let request =
        epochs.iter().map(|epoch| json!({"covariance": epoch.covariance, "floats": epoch.floats}));
    let replies: Vec<Option<Answer>> = python(arguments, "rtklib_peer", &request.collect())?;
    let (options, mut times) = (arguments.options().top(2), Vec::new());
    for (Epoch { covariance, floats }, reply) in epochs.iter().zip(replies) {
        let (Some((theirs, vectors)), n) = (reply, floats.len()) else { continue };
        let lattice = || Lattice::covariance(Matrix::real(n, n, covariance)?, Ring::Integers);
        let best = solver.closest(&lattice()?, floats, &options)?.candidates();
        let found: Vec<i64> = best.flat_map(|candidate| candidate.a).copied().collect();
        if found != vectors {
            return Err(format!("RTKLIB found {vectors:?}, but latwave {found:?}").into());
        }
        let ours = seconds(|| Ok(solver.closest(&lattice()?, floats, &options).map(drop)?))?;
        times.push([ours, theirs]);
    }
    Ok(times)
}

pub fn beside_rtklib(arguments: &Arguments) -> Outcome {
    header(&["ionosphere", "n", "latwave", "RTKLIB", "ratio", "RTKLIB gave up"]);
    let (mut solver, mut ratios) = (Solver::default(), Vec::new());
    for (label, ionosphere) in [("none", 0.0), ("2 cm", 0.02), ("10 cm", 0.1)] {
        for n in [10, 20, 30, 40, 60].into_iter().filter(|&n| arguments.wants(n)) {
            let epochs: Vec<Epoch> =
                (0..EPOCHS).map(|seed| Epoch::new(n, ionosphere, seed)).collect();
            let mut failures = 0;
            let [ours, theirs] = in_turns(if n <= 20 { 4 } else { 1 }, || {
                let times = race(arguments, &epochs, &mut solver)?;
                failures = epochs.len() - times.len();
                let total = |side: usize| times.iter().map(|both| both[side]).sum::<f64>();
                Ok([0, 1].map(|side| total(side) / times.len() as f64))
            })?;
            let cells = rival_cells(theirs, ours, &mut ratios);
            println!("| {label} | {n} | {} | {cells} | {failures} of {EPOCHS} |", duration(ours));
        }
    }
    summarise("Against RTKLIB", &ratios);
    Ok(())
}
