//! The headline jobs with AVX2, which is all that most laptops have.

use super::channels::{Batch, rank_one_grid};
use super::detection::Draws;
use super::receivers::gaussian;
use super::unwrap::Scene;
use super::{gnss, single};
use crate::measure::{duration, header, in_turns, ratio, require_equal, seconds, summarise};
use crate::problem::{PROBLEMS, Problem, Shape};
use crate::{Arguments, Outcome};
use latwave::{Channels, Constellation, Detections, Detector, Fits, IntegerForcing};
use latwave::{IntegerMatrices, Ring, SimdLevel};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// 20 dB.
const POWER: f64 = 100.0;

/// The seconds for each problem, and a sum over the results on which the levels must agree.
pub type Timed = (f64, f64);

/// A row's name and dimension, and what measures it in that dimension.
type Job = (&'static str, usize, fn(&Arguments, usize) -> Outcome<Timed>);

const JOBS: [Job; 10] = [
    ("batch: best equation, 20 real transmitters", 20, |arguments, n| {
        equations(arguments, Ring::Integers, (1, n), 1 << 17)
    }),
    ("the same for one channel", 20, |arguments, n| {
        single::race(arguments, n, POWER).map(|([ours, _], total)| (ours, total))
    }),
    ("batch: best equation, 16 complex transmitters", 16, |arguments, n| {
        equations(arguments, Ring::Gaussian, (1, n), 1 << 15)
    }),
    ("batch: best equation, complex 4×4", 4, |arguments, n| {
        equations(arguments, Ring::Gaussian, (n, n), 1 << 15)
    }),
    ("batch: integer forcing's equations, complex 4×4", 4, forcing),
    ("batch: exact LLRs, 4×4 with 16-QAM at 16 dB", 4, llrs),
    ("closest vector, dimension 60, rank 2", 60, closest),
    ("closest vector, dimension 10,000, rank 2", 10_000, closest),
    ("99 GNSS ambiguities, best two vectors", 99, |arguments, _| gnss::headline(arguments)),
    ("batch: radar arc, 100 epochs at 0.6 rad", 100, arcs),
];

fn equations(
    arguments: &Arguments,
    ring: Ring,
    shape: (usize, usize),
    doubles: usize,
) -> Outcome<Timed> {
    let batch = Batch::solved(arguments, ring, shape, POWER, doubles)?;
    Ok((batch.time, batch.equations.iter().map(|best| best.objective()).sum()))
}

fn forcing(arguments: &Arguments, n: usize) -> Outcome<Timed> {
    let (count, mut found) = (1024, IntegerMatrices::default());
    let h = gaussian(&mut ChaCha8Rng::seed_from_u64(0), count * n * n, 1.0);
    let mut receiver = IntegerForcing::new(POWER)?.options(arguments.options());
    let time = seconds(|| Ok(receiver.solve_into(Channels::complex(n, n, &h)?, &mut found)?))?;
    Ok((time / count as f64, found.iter().map(|matrix| matrix.rate()).sum()))
}

fn llrs(arguments: &Arguments, n: usize) -> Outcome<Timed> {
    let (count, mut found) = (5000, Detections::default());
    let draws = Draws::new((n, n), Constellation::Qam16, 16, count)?;
    let detector = Detector::new(draws.constellation).llr(true).noise_variance(draws.noise)?;
    let mut detector = detector.options(arguments.options());
    let time = seconds(|| draws.detect(0..count, &mut detector, &mut found))?;
    Ok((time / count as f64, found.iter().flat_map(|one| one.llr()).map(|llr| llr.abs()).sum()))
}

fn closest(arguments: &Arguments, n: usize) -> Outcome<Timed> {
    (0..PROBLEMS).try_fold((0.0, 0.0), |(mean, total), seed| {
        let solved = Problem::new(Shape::closest(n, 2, 10.0), seed).time(&arguments.options())?;
        let (time, optimum) = solved.ok_or("a search did not finish")?;
        Ok((mean + time / PROBLEMS as f64, total + optimum))
    })
}

fn arcs(arguments: &Arguments, epochs: usize) -> Outcome<Timed> {
    let (scene, count, mut fits) = (Scene::radar(epochs), 4000, Fits::default());
    let time = scene.time(&scene.phases(0, count, 0.6), &arguments.options(), &mut fits)?;
    Ok((time / count as f64, fits.iter().map(|fit| fit.objective()).sum()))
}

pub fn headlines(arguments: &Arguments) -> Outcome {
    if !SimdLevel::available().any(|level| level == SimdLevel::Avx2) {
        println!("\nThis processor has no AVX2.");
        return Ok(());
    }
    let with_avx2 = &Arguments { simd: SimdLevel::Avx2, ..arguments.clone() };
    header(&["job", arguments.simd.name(), "avx2", "ratio"]);
    for (name, n, job) in JOBS.into_iter().filter(|job| arguments.wants(job.1)) {
        let times = in_turns(2, || {
            let (chosen, narrow) = (job(arguments, n)?, job(with_avx2, n)?);
            require_equal("AVX2", narrow.1, chosen.1, 1e-9)?;
            Ok([chosen.0, narrow.0])
        })?;
        println!(
            "| {name} | {} | {} |",
            times.map(duration).join(" | "),
            ratio(times[1] / times[0])
        );
    }
    let (mut in_batches, mut alone) = (Vec::new(), Vec::new());
    for (n, power) in rank_one_grid(arguments) {
        let (batch, sorted) = Batch::beside_sorted(with_avx2, n, power)?;
        in_batches.push(sorted / batch.time);
        let ([ours, sorted], _) = single::race(with_avx2, n, power)?;
        alone.push(sorted / ours);
    }
    summarise("The batches of `cof` with AVX2, against sorted Schnorr–Euchner", &in_batches);
    summarise("The calls of `one-channel` with AVX2, against the same", &alone);
    Ok(())
}
