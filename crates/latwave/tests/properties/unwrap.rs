//! Wrapped phases, against brute force, closest vectors, and each search against the other.

use crate::generate::{Random, dot, is_brief, seeds};
use crate::unwrap_oracle::Wrapped;
use latwave::{
    Error, Fit, Lattice, Limit, Matrix, Method, Monitor, Options, Phases, Ring, SimdLevel, Status,
    Unwrapper,
};
use std::f64::consts::{PI, TAU};
use std::sync::Arc;
use std::time::Duration;

const INFINITY: f64 = f64::INFINITY;

fn wrap(phase: f64, period: f64) -> f64 {
    phase - period * (phase / period).round()
}

/// A problem in radians with noise of this deviation, whose parameters each move the phases by about
/// `range` radians either way. Even `columns` are 0, 1, 2, …, as the times of a tone are.
fn planted(
    random: &mut Random,
    n: usize,
    even: &[bool],
    range: f64,
    noise: f64,
) -> (Wrapped, Vec<f64>) {
    let k = even.len();
    let mut design = random.normals(n * k);
    for (j, _) in even.iter().enumerate().filter(|(_, even)| **even) {
        (0..n).for_each(|i| design[i * k + j] = i as f64);
    }
    let upper: Vec<f64> =
        even.iter().map(|&even| if even { 2.0 * range / n as f64 } else { range }).collect();
    let truth: Vec<f64> =
        random.uniform(k, -1.0, 1.0).iter().zip(&upper).map(|(x, u)| x * u).collect();
    let offset = random.pick(&[true, false]) || k == 0;
    let constant = if offset { random.uniform(1, -PI, PI)[0] } else { 0.0 };
    let errors = random.normals(n);
    let model = |i: usize| dot(&design[i * k..][..k], &truth) + constant;
    let problem = Wrapped {
        phase: (0..n).map(|i| wrap(model(i) + noise * errors[i], TAU)).collect(),
        sigma: vec![noise.clamp(1e-3, 2.0); n],
        lower: upper.iter().map(|upper| -upper).collect(),
        upper,
        design,
        prior_mean: vec![0.0; k],
        prior_sigma: vec![INFINITY; k],
        offset,
        period: TAU,
    };
    (problem, truth)
}

/// Changes a problem in some of the ways that users' problems differ from the plain one.
fn make_awkward(random: &mut Random, problem: &mut Wrapped) {
    let (n, k) = (problem.phase.len(), problem.lower.len());
    for j in 0..k {
        let (width, place) = (problem.upper[j], random.uniform(1, -1.0, 1.0)[0]);
        let bounds = match random.between(0, 11) {
            0 => [0.1 * place * width - 0.05 * width, 0.1 * place * width + 0.05 * width],
            1 => [place * width, width],
            2 => [place * width; 2],
            3 | 4 => [-INFINITY, INFINITY],
            5 => random.pick(&[[place * width, INFINITY], [-1e30, place * width]]),
            _ => [-width, width],
        };
        [problem.lower[j], problem.upper[j]] = bounds;
        if bounds[1] - bounds[0] > 1e20 || random.between(0, 4) == 0 {
            problem.prior_sigma[j] = width * random.pick(&[0.3, 0.3, 0.3, 0.05, 1e-6]);
            problem.prior_mean[j] = width * random.pick(&[0.0, place, 1.2]);
        }
        let (gain, shift) =
            (random.pick(&[1.0, 1.0, 1e-9, 3e7]), random.pick(&[0.0, 0.0, 0.0, 30.0]));
        let shift = if problem.offset { shift } else { 0.0 };
        (0..n).for_each(|i| problem.design[i * k + j] = (problem.design[i * k + j] + shift) * gain);
        for list in [
            &mut problem.lower,
            &mut problem.upper,
            &mut problem.prior_mean,
            &mut problem.prior_sigma,
        ] {
            list[j] /= gain;
        }
    }
    for _ in 0..random.between(0, 3) {
        let (i, other) = (random.between(0, n - 1), random.between(0, n - 1));
        match random.between(0, 8) {
            0 => {
                (problem.phase[i], problem.sigma[i]) =
                    (f64::NAN, random.pick(&[1.0, f64::NAN, 0.0]))
            }
            1 if !problem.phase[i].is_nan() => {
                problem.sigma[i] *= random.pick(&[INFINITY, 1e3, 1e12])
            }
            2 => problem.sigma[i] *= random.pick(&[0.1, 1e-2, 1e-4]),
            3 => problem
                .sigma
                .iter_mut()
                .zip(random.uniform(n, 0.4, 2.5))
                .for_each(|(sigma, x)| *sigma *= x),
            4 => problem.phase[i] += TAU * random.pick(&[3.0, -1e6, 1e11]),
            5 => problem.phase.iter_mut().for_each(|phase| *phase = (*phase / PI).round() * PI),
            6 => problem.design.copy_within(other * k..(other + 1) * k, i * k),
            7 => problem.design[i * k..][..k].fill(0.0),
            _ => {}
        }
    }
    let unit = random.pick(&[1.0, 1.0, 1.0 / TAU, 360.0 / TAU]);
    problem.period *= unit;
    for list in [&mut problem.phase, &mut problem.design, &mut problem.sigma] {
        list.iter_mut().for_each(|value| *value *= unit);
    }
}

/// How far rounding in this file's plain arithmetic may move an objective.
fn tolerance(problem: &Wrapped, fit: Fit<'_>) -> f64 {
    let size = |i: usize| {
        let terms = problem.row(i).iter().zip(fit.parameters()).map(|(x, s)| (x * s).abs());
        (terms.sum::<f64>() + 10.0 * problem.period) / problem.sigma[i]
    };
    let priors =
        fit.parameters().iter().zip(&problem.prior_sigma).map(|(s, sigma)| (s / sigma).abs());
    let noise = 1e-14 * problem.present().into_iter().map(size).chain(priors).sum::<f64>();
    3e-9 * fit.objective() + noise * (2.0 * fit.objective().sqrt() + noise)
}

/// Checks that a fit's fields agree with each other and with the problem.
fn check_fields(problem: &Wrapped, fit: Fit<'_>) {
    let (s, offset) = (fit.parameters(), fit.offset().unwrap_or(0.0));
    assert_eq!(fit.offset().is_some(), problem.offset);
    assert!(offset.abs() <= problem.period * 0.500_001, "{fit:?} of {problem:?}");
    assert!((0..s.len()).all(|j| (problem.lower[j]..=problem.upper[j]).contains(&s[j])));
    let objective = problem.objective(fit.a(), s, offset);
    assert!(
        (objective - fit.objective()).abs() <= tolerance(problem, fit),
        "{objective}, {fit:?} of {problem:?}"
    );
    let (present, mut sums) = (problem.present(), [0.0_f64; 3]);
    for (i, (&a, &unwrapped)) in fit.a().iter().zip(fit.unwrapped()).enumerate() {
        if !present.contains(&i) {
            assert!(a == 0 && unwrapped.is_nan());
            continue;
        }
        assert_eq!(unwrapped, (a as f64).mul_add(problem.period, problem.phase[i]));
        let angle = (unwrapped - dot(problem.row(i), s) - offset) / problem.period * TAU;
        let terms = [angle.cos(), angle.sin(), 1.0].map(|term| term / problem.sigma[i].powi(2));
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    }
    let coherence = sums[0].hypot(sums[1]) / sums[2];
    assert!(
        present.is_empty() || (coherence - fit.coherence()).abs() < 1e-5,
        "{fit:?} of {problem:?}"
    );
}

/// Compares each method's list with brute force. Returns whether brute force could tell.
fn agrees_with_brute_force(problem: &Wrapped, top: usize, steps: usize) -> bool {
    let mut optima: Option<Option<Vec<f64>>> = None;
    for method in METHODS {
        // Each search alone has problems on which it is slow. There its lower bound is tested.
        let limit = Duration::from_millis(if method == Method::Auto { 20_000 } else { 30 });
        let options = Options::default().method(method).top(top).time_limit(limit);
        let fits =
            problem.solve(options).unwrap_or_else(|error| panic!("{method}: {error}: {problem:?}"));
        let fit = fits.get(0).unwrap();
        if fit.status() == Status::Underdetermined {
            return false;
        }
        if let (Some(Some([optimum, ..])), Status::Limit) =
            (optima.as_ref().map(Option::as_deref), fit.status())
        {
            assert!(
                fit.lower_bound() <= optimum + tolerance(problem, fit),
                "{method}: {problem:?}"
            );
            continue;
        }
        assert_eq!(fit.status(), Status::Optimal, "{method}, top {top}: {problem:?}");
        let last = fit.candidates().last().unwrap();
        let bound = last.objective() + 2.0 * tolerance(problem, last);
        let Some(optima) = optima.get_or_insert_with(|| problem.brute_force(top, bound, steps))
        else {
            return false;
        };
        let found: Vec<_> = fit.candidates().collect();
        assert_eq!(found.len(), optima.len(), "{method}: {found:?} for {optima:?} of {problem:?}");
        for (&candidate, optimum) in found.iter().zip(optima) {
            check_fields(problem, candidate);
            let is_close =
                (candidate.objective() - *optimum).abs() <= 2.0 * tolerance(problem, candidate);
            assert!(is_close, "{method}, top {top}: {candidate:?} for {optimum} of {problem:?}");
        }
    }
    true
}

const METHODS: [Method; 3] = [Method::Auto, Method::Cover, Method::Enumeration];

fn awkward_problem_agrees(seed: u64) -> bool {
    let mut random = Random::new(seed);
    let k = random.pick(&[0, 1, 1, 1, 2, 2, 3]);
    let even: Vec<bool> = (0..k).map(|j| j == 0 && random.pick(&[true, false])).collect();
    let range = random.pick(&[[1.0, 8.0, 60.0], [1.0, 4.0, 12.0], [1.0, 3.0, 5.0]][k.max(1) - 1]);
    let (n, noise) = (random.between(k.max(1), 10), random.pick(&[0.0, 0.01, 0.3, 0.8, 5.0]));
    let (mut problem, _) = planted(&mut random, n, &even, range, noise);
    make_awkward(&mut random, &mut problem);
    agrees_with_brute_force(&problem, random.pick(&[1, 1, 2, 5]), 200_000)
}

#[test]
fn awkward_problems_agree_with_brute_force() {
    let compared = seeds(250).filter(|&seed| awkward_problem_agrees(seed));
    assert!(compared.count() > seeds(250).count() * 3 / 4);
}

#[test]
fn six_parameters_agree_with_brute_force() {
    let compared = seeds(4).filter(|&seed| {
        let mut random = Random::new(seed);
        let (n, noise) = (random.between(9, 11), random.pick(&[0.05, 0.3, 0.5]));
        let (mut problem, _) = planted(&mut random, n, &[false; 6], 0.7, noise);
        (problem.lower[0], problem.upper[1]) = (0.0, 0.0);
        agrees_with_brute_force(&problem, random.pick(&[1, 1, 2]), 1_000_000)
    });
    assert!(compared.count() >= seeds(4).count() / 2);
}

/// These are large enough for the periodogram and the basin to do the pruning.
#[test]
fn the_two_searches_agree_at_every_simd_level() {
    let mut compared = 0;
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let k = random.between(1, 3);
        let even: Vec<bool> = (0..k).map(|j| j == 0 && random.pick(&[true, false])).collect();
        let (n, noise) = (random.between(12, 26), random.pick(&[0.1, 0.5, 0.7, 0.9, 1.2, 5.0]));
        let (mut problem, _) = planted(&mut random, n, &even, [300.0, 25.0, 5.0][k - 1], noise);
        if seed % 2 == 0 {
            make_awkward(&mut random, &mut problem);
            let least = problem.period * noise.min(2.0) / 100.0;
            problem.sigma.iter_mut().for_each(|sigma| *sigma = sigma.clamp(least, 1e3 * least));
        }
        let options = Options::default().top(random.pick(&[1, 1, 1, 3]));
        // Alone, enumeration gives up on about one of these in a thousand.
        let Ok(lattice) = problem.solve(options.clone().method(Method::Enumeration)) else {
            continue;
        };
        let expected = lattice.get(0).unwrap();
        compared += 1;
        for level in SimdLevel::available() {
            let fits = problem.solve(options.clone().method(Method::Cover).simd(level)).unwrap();
            let fit = fits.get(0).unwrap();
            assert_eq!(
                (fit.status(), fit.is_tied()),
                (expected.status(), expected.is_tied()),
                "{seed}"
            );
            for (fit, expected) in fit.candidates().zip(expected.candidates()) {
                check_fields(&problem, fit);
                let is_close =
                    (fit.objective() - expected.objective()).abs() <= tolerance(&problem, fit);
                assert!(is_close, "{seed}, {level}: {fit:?} for {expected:?}");
            }
        }
    }
    assert!(compared > seeds(60).count() * 9 / 10);
}

/// The sheared sweep finishes first on most of these.
#[test]
fn correlated_columns_agree_with_enumeration() {
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let (k, n, noise) =
            (random.between(2, 4), random.between(12, 22), random.pick(&[0.05, 0.4, 0.7]));
        let range = random.pick(&[8.0, 25.0]);
        let (mut problem, truth) = planted(&mut random, n, &vec![false; k], range, noise);
        let likeness = random.pick(&[0.2, 0.05, 0.01]);
        for (row, phase) in problem.design.chunks_mut(k).zip(&mut problem.phase) {
            *phase -= dot(row, &truth);
            (1..k).for_each(|j| row[j] = row[j - 1] + likeness * row[j]);
            *phase += dot(row, &truth);
        }
        if seed % 2 == 0 {
            make_awkward(&mut random, &mut problem);
        } else {
            // The truth lies just beyond a corner, where the best fit presses hard on the bounds.
            let beyond = random.uniform(1, 0.3, 1.5)[0] / k as f64;
            problem.upper = truth.iter().map(|truth| truth - beyond).collect();
            problem.lower = truth.iter().map(|truth| truth - 2.0 * range).collect();
        }
        let options = Options::default()
            .top(random.pick(&[1, 1, 1, 3]))
            .time_limit(Duration::from_millis(200));
        let [fits, lattice] = [Method::Cover, Method::Enumeration]
            .map(|method| problem.solve(options.clone().method(method)));
        let (fits, Ok(lattice)) = (fits.unwrap(), lattice) else { continue };
        let [fit, other] = [&fits, &lattice].map(|fits| fits.get(0).unwrap());
        for (fit, other) in [(fit, other), (other, fit)] {
            for (candidate, rival) in fit.candidates().zip(other.candidates()) {
                check_fields(&problem, candidate);
                let is_proved = fit.status() == Status::Optimal;
                let floor = if is_proved { candidate.objective() } else { fit.lower_bound() };
                assert!(
                    floor <= rival.objective() + tolerance(&problem, rival),
                    "{seed}: {fit:?}, {other:?}"
                );
            }
        }
    }
}

#[test]
fn a_polynomial_of_high_degree_is_found_on_a_long_series() {
    let (n, truth) = (400, [12.0, -17.0, 5.0, 19.0, -8.0]);
    let powers = |i: usize| (1..=5).map(move |power| (i as f64 / n as f64).powi(power));
    let (mut problem, _) = planted(&mut Random::new(0), n, &[false; 5], 20.0, 0.3);
    (problem.design, problem.offset) = ((0..n).flat_map(powers).collect(), true);
    let noisy = |(i, error): (usize, f64)| wrap(dot(problem.row(i), &truth) + 0.3 * error, TAU);
    problem.phase = Random::new(1).normals(n).into_iter().enumerate().map(noisy).collect();
    let fits = problem.solve(Options::default()).unwrap();
    assert!((fits.get(0).unwrap().objective() / problem.fit_near(&truth, 0.0) - 1.0).abs() < 1e-9);
}

#[test]
fn no_start_on_a_fine_grid_beats_a_long_series() {
    for seed in seeds(10) {
        let mut random = Random::new(seed);
        let (n, noise) = (random.between(60, 150), random.pick(&[0.6, 1.0, 1.4, 5.0]));
        let even = [random.pick(&[true, false])];
        let (mut problem, _) = planted(&mut random, n, &even, 12.0, noise);
        problem.lower[0] *= random.pick(&[1.0, 0.0]);
        let fits = problem.solve(Options::default()).unwrap();
        let fit = fits.get(0).unwrap();
        check_fields(&problem, fit);
        for step in 0..=100 {
            let s =
                problem.lower[0] + (problem.upper[0] - problem.lower[0]) * f64::from(step) / 100.0;
            for offset in 0..if problem.offset { 20 } else { 1 } {
                let other = problem.fit_near(&[s], TAU * f64::from(offset) / 20.0);
                assert!(other >= fit.objective() * (1.0 - 2e-9), "{seed}: {other} beats {fit:?}");
            }
        }
    }
}

#[test]
fn priors_alone_give_the_closest_vectors() {
    for seed in seeds(40) {
        let mut random = Random::new(seed);
        let (n, k, noise) =
            (random.between(3, 24), random.between(1, 3), random.pick(&[0.2, 0.7, 2.0]));
        let (mut problem, _) = planted(&mut random, n, &vec![false; k], 4.0, noise);
        (problem.lower, problem.upper, problem.offset) =
            (vec![-INFINITY; k], vec![INFINITY; k], false);
        (problem.prior_sigma, problem.prior_mean) =
            (random.uniform(k, 0.3, 3.0), random.normals(k));
        // The unwrapped phases have the covariance diag(σ²) + X diag(prior_sigma²) Xᵀ.
        let entry = |i: usize, l: usize| {
            let terms = (0..k)
                .map(|j| problem.row(i)[j] * problem.row(l)[j] * problem.prior_sigma[j].powi(2));
            (terms.sum::<f64>() + f64::from(i == l) * noise * noise) / (TAU * TAU)
        };
        let covariance: Vec<f64> = (0..n * n).map(|at| entry(at / n, at % n)).collect();
        let center = |i: usize| (dot(problem.row(i), &problem.prior_mean) - problem.phase[i]) / TAU;
        let lattice =
            Lattice::covariance(Matrix::real(n, n, &covariance).unwrap(), Ring::Integers).unwrap();
        let options = Options::default().top(random.pick(&[1, 4]));
        let closest = lattice.closest(&(0..n).map(center).collect::<Vec<_>>(), &options).unwrap();
        let fits = problem.solve(options.method(Method::Cover)).unwrap();
        assert_eq!(fits.get(0).unwrap().candidates().len(), closest.candidates().len());
        for (fit, vector) in fits.get(0).unwrap().candidates().zip(closest.candidates()) {
            assert_eq!(fit.a(), vector.a, "{seed}");
            assert!((fit.objective() / vector.objective - 1.0).abs() < 1e-8, "{seed}");
        }
    }
}

#[test]
fn a_batch_gives_what_its_problems_give_alone() {
    for seed in seeds(8) {
        let (mut random, n, count) = (Random::new(seed), 21, 140);
        let (shares_design, shares_sigma) = (seed & 1 == 0, seed & 2 == 0);
        let (first, _) = planted(&mut random, n, &[seed & 4 == 0, false], 10.0, 0.5);
        let problems: Vec<_> = (0..count)
            .map(|index| {
                let (mut problem, _) = planted(&mut random, n, &[seed & 4 == 0, false], 10.0, 0.5);
                problem.phase[..[0, 0, 3, n - 1][index % 4]].fill(f64::NAN);
                let design = if shares_design { first.design.clone() } else { problem.design };
                let sigma = if shares_sigma { problem.sigma } else { random.uniform(n, 0.2, 1.0) };
                Wrapped { phase: problem.phase, design, sigma, ..first.clone() }
            })
            .collect();
        let stack = |part: fn(&Wrapped) -> &[f64], is_shared: bool| -> Vec<f64> {
            problems[..if is_shared { 1 } else { count }].iter().flat_map(part).copied().collect()
        };
        let (phase, design) = (stack(|p| &p.phase, false), stack(|p| &p.design, shares_design));
        let sigma = stack(|p| &p.sigma, shares_sigma);
        let phases = Phases::new(Matrix::real(count, n, &phase).unwrap()).sigma(&sigma);
        let phases = phases.design(Matrix::real(design.len() / 2, 2, &design).unwrap());
        let fits = first.unwrapper(Options::default()).solve(phases).unwrap();
        assert_eq!(fits.len(), count);
        let by_columns: Vec<f64> =
            (0..n).flat_map(|i| phase.iter().skip(i).step_by(n)).copied().collect();
        let strided =
            Phases::new(Matrix::column_major(count, n, &by_columns).unwrap()).sigma(&sigma);
        let strided = strided.design(Matrix::real(design.len() / 2, 2, &design).unwrap());
        let [one, three] = [1, 3].map(|threads| {
            first.unwrapper(Options::default()).solve_on_threads(strided, threads).unwrap()
        });
        // Unlike `==`, this takes NaN to equal itself.
        assert_eq!(format!("{one:?}"), format!("{three:?}"));
        assert!(three.iter().map(|fit| fit.a()).eq(fits.iter().map(|fit| fit.a())));
        for (index, (fit, problem)) in fits.iter().zip(&problems).enumerate() {
            let alone = problem.solve(Options::default()).unwrap();
            let status = if index % 4 == 3 { Status::Underdetermined } else { Status::Optimal };
            assert_eq!(
                (fit.status(), fit.a()),
                (status, alone.get(0).unwrap().a()),
                "{seed}, {index}"
            );
            assert_eq!(fit.parameters()[0].is_nan(), status == Status::Underdetermined);
        }
    }
}

/// A tone with a little noise that is the same for every seed, and an offset.
fn tone(n: usize, frequency: f64, [lower, upper]: [f64; 2]) -> Wrapped {
    let noise = Random::new(1).normals(n);
    Wrapped {
        phase: (0..n).map(|i| wrap(frequency * i as f64 + 1.0 + 0.1 * noise[i], TAU)).collect(),
        design: (0..n).map(|i| i as f64).collect(),
        sigma: vec![0.1; n],
        lower: vec![lower],
        upper: vec![upper],
        prior_mean: vec![0.0],
        prior_sigma: vec![INFINITY],
        offset: true,
        period: TAU,
    }
}

#[test]
fn aliases_are_ties_and_the_nearest_to_the_mean_is_first() {
    let cases = [
        ([-PI, PI], 1.0, false),
        ([-7.0, 7.0], 1.0, true),
        ([-1e12, -3.0], 1.0 - TAU, true),
        ([3.0, 13.0], 1.0 + TAU, false),
    ];
    for (bounds, frequency, is_tied) in cases {
        for method in METHODS {
            let fits = tone(20, 1.0, bounds).solve(Options::default().method(method)).unwrap();
            let fit = fits.get(0).unwrap();
            assert!((fit.parameters()[0] - frequency).abs() < 0.02, "{method}: {fit:?}");
            assert_eq!(
                (fit.status(), fit.is_tied()),
                (Status::Optimal, is_tied),
                "{method}: {bounds:?}"
            );
        }
    }
    let fits = tone(20, 1.0, [-1e9, 1e9]).solve(Options::default().top(4)).unwrap();
    let turns =
        fits.get(0).unwrap().candidates().map(|fit| ((fit.parameters()[0] - 1.0) / TAU).round());
    assert_eq!(turns.collect::<Vec<_>>(), [0.0, -1.0, 1.0, -2.0]);
}

#[test]
fn a_long_tone_has_the_textbook_covariance() {
    let (n, problem) = (20_000.0, tone(20_000, -2.5, [-PI, PI]));
    let fits = problem.solve(Options::default()).unwrap();
    let (fit, variance) = (fits.get(0).unwrap(), 12.0 * 0.01 / (n * (n * n - 1.0)));
    assert!((fit.covariance()[0] / variance - 1.0).abs() < 1e-9);
    assert!((fit.parameters()[0] + 2.5).abs() < 4.0 * variance.sqrt());
    assert!((fit.offset().unwrap() - 1.0).abs() < 0.01);
}

#[test]
fn a_huge_range_with_few_samples_is_found_by_enumeration() {
    for seed in seeds(20) {
        let mut random = Random::new(seed);
        let (k, noise) = (random.between(1, 3), random.pick(&[0.0, 1e-4]));
        let (problem, truth) = planted(&mut random, 6 * k + 2, &vec![false; k], 1e9, noise);
        let fits = problem.solve(Options::default()).unwrap();
        let fit = fits.get(0).unwrap();
        assert_eq!((fit.status(), fit.method()), (Status::Optimal, Method::Enumeration));
        assert!(
            fit.parameters().iter().zip(truth).all(|(s, truth)| (s - truth).abs() < 1e-3),
            "{seed}"
        );
        check_fields(&problem, fit);
    }
}

#[test]
fn complex_samples_give_their_angles() {
    let mut problem = tone(12, 0.7, [-3.0, 3.0]);
    let polar = |(i, angle): (usize, &f64)| [angle.cos(), angle.sin()].map(|part| part * i as f64);
    let samples: Vec<f64> = problem.phase.iter().enumerate().flat_map(polar).collect();
    let phases = Phases::new(Matrix::complex(1, 12, &samples).unwrap()).sigma(&[0.1]);
    let phases = phases.design(Matrix::real(12, 1, &problem.design).unwrap());
    let fits = problem.unwrapper(Options::default()).solve(phases).unwrap();
    // The first sample is zero, and has no angle.
    problem.phase[0] = f64::NAN;
    let expected = problem.solve(Options::default()).unwrap();
    let [fit, expected] = [&fits, &expected].map(|fits| fits.get(0).unwrap());
    assert_eq!(fit.a(), expected.a());
    assert!((fit.objective() / expected.objective() - 1.0).abs() < 1e-12);
}

#[test]
fn a_limit_leaves_a_valid_fit_and_lower_bound() {
    let monitor = Arc::new(Monitor::default());
    monitor.cancel();
    let mut stopped = 0;
    for seed in seeds(30) {
        let mut random = Random::new(seed);
        let noise = random.pick(&[0.9, 1.2, 5.0]);
        let (problem, _) = planted(&mut random, 60, &[false; 2], 20.0, noise);
        let optimum = problem.solve(Options::default()).unwrap().get(0).unwrap().objective();
        let micros = Duration::from_micros(random.pick(&[0, 100, 1000]));
        let limits = [
            (Options::default().time_limit(micros).method(random.pick(&METHODS)), Limit::Time),
            (Options::default().monitor(monitor.clone()), Limit::Cancelled),
        ];
        for (options, limit) in limits {
            let fits = problem.solve(options).unwrap();
            let fit = fits.get(0).unwrap();
            check_fields(&problem, fit);
            assert!(fit.lower_bound() <= optimum * (1.0 + 1e-9), "{seed}");
            if fit.status() == Status::Optimal {
                assert!(fit.objective() <= optimum * (1.0 + 1e-9), "{seed}");
            } else {
                assert_eq!((fit.status(), fit.limit()), (Status::Limit, Some(limit)));
                stopped += 1;
            }
        }
    }
    assert!(is_brief() || stopped > 10);
}

#[test]
fn bad_input_is_refused_with_its_place_and_cause() {
    let refusal = |change: fn(&mut Wrapped)| {
        let mut problem = tone(5, 1.0, [-3.0, 3.0]);
        change(&mut problem);
        problem.solve(Options::default()).unwrap_err().to_string()
    };
    type Change = fn(&mut Wrapped);
    let cases: [(Change, &str); 12] = [
        (|p| p.upper[0] = f64::NAN, "parameter 1 needs a prior"),
        (|p| p.lower[0] = 4.0, "lower is 4 and upper is 3"),
        (|p| p.sigma[2] = 0.0, "problem 1: sigma, entry 3: 0 is not"),
        (|p| p.sigma[2] = f64::NAN, "sigma, entry 3: NaN is not"),
        (|p| p.sigma[2] = 1e-200, "from 1e-60"),
        (|p| p.prior_sigma[0] = -1.0, "prior_sigma, entry 1"),
        (|p| p.prior_sigma[0] = 1e-200, "a prior is"),
        (|p| p.sigma.truncate(3), "the length of sigma is 3"),
        (|p| p.upper.push(1.0), "the length of upper is 2"),
        (|p| p.phase[1] = INFINITY, "problem 1: phase, entry 2"),
        (|p| p.design[4] = f64::NAN, "design, row 5, column 1"),
        (|p| (p.design[4], p.upper[0]) = (PI, 1e300), "2^44 periods"),
    ];
    for (change, words) in cases {
        assert!(refusal(change).contains(words), "{}", refusal(change));
    }
    let phases = Phases::new(Matrix::real(3, 2, &[0.0; 6]).unwrap());
    let error = Unwrapper::new().offset(true).solve(phases.sigma(&[1.0, 1.0, 1.0, 1.0, -1.0, 1.0]));
    assert!(matches!(error, Err(Error::InProblem { index: 2, .. })));
    assert!(Unwrapper::new().solve(phases).is_err());
    assert!(
        Unwrapper::new()
            .offset(true)
            .options(Options::default().within(1.0))
            .solve(phases)
            .is_err()
    );
}
