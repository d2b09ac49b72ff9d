//! GNSS ambiguities, against exact arithmetic, plain sums and fresh draws.

use crate::generate::{Random, dot, seeds};
use crate::oracle::{Oracle, owned};
use crate::refusals::assert_says;
use latwave::{AmbiguityResolver, Estimator, FixedSolution, FloatSolution, Lattice, Limit, Matrix};
use latwave::{Monitor, Options, Ring, Solver, Status};
use std::f64::consts::PI;
use std::sync::Arc;
use std::time::Duration;

const PARAMETERS: usize = 2;

fn products(left: &[Vec<f64>], right: &[Vec<f64>]) -> Vec<f64> {
    left.iter().flat_map(|x| right.iter().map(move |y| dot(x, y))).collect()
}

/// The errors of a float solution, as combinations of independent unit noises. The ambiguities' are a
/// unimodular mixture of a triangular factor, so the conditional deviations of a good basis are known.
struct Model {
    deviations: Vec<f64>,
    ambiguities: Vec<Vec<f64>>,
    parameters: Vec<Vec<f64>>,
    covariance: Vec<f64>,
    cross_covariance: Vec<f64>,
    parameter_covariance: Vec<f64>,
}

const POSITION: [f64; PARAMETERS] = [3.0, -4e6];

impl Model {
    fn new(random: &mut Random, deviations: Vec<f64>) -> Self {
        let n = deviations.len();
        let mut row = |i: usize| {
            let mut row = random.uniform(n + PARAMETERS, -0.5, 0.5);
            row[i..].fill(0.0);
            row[i] = 1.0;
            row.iter_mut().zip(&deviations).for_each(|(entry, deviation)| *entry *= deviation);
            row
        };
        let mut ambiguities: Vec<_> = (0..n).map(&mut row).collect();
        for _ in 0..2 * n {
            let (i, j) = (random.between(0, n - 1), random.between(0, n - 1));
            let multiple = if i == j { 0.0 } else { random.pick(&[-2.0, -1.0, 1.0]) };
            let other = ambiguities[j].clone();
            ambiguities[i].iter_mut().zip(other).for_each(|(x, y)| *x += multiple * y);
        }
        let parameters: Vec<_> = (0..PARAMETERS).map(|_| random.normals(n + PARAMETERS)).collect();
        Self {
            covariance: products(&ambiguities, &ambiguities),
            cross_covariance: products(&parameters, &ambiguities),
            parameter_covariance: products(&parameters, &parameters),
            deviations,
            ambiguities,
            parameters,
        }
    }

    fn uniform(random: &mut Random, n: usize, least: f64, most: f64) -> Self {
        let deviations = random.uniform(n, least, most);
        Self::new(random, deviations)
    }

    fn size(&self) -> usize {
        self.deviations.len()
    }

    fn matrix(&self) -> Matrix<'_> {
        Matrix::real(self.size(), self.size(), &self.covariance).unwrap()
    }

    /// A float solution about the integers 0, and the errors of its parameters.
    fn draw(&self, random: &mut Random) -> (Vec<f64>, Vec<f64>) {
        let noise = [random.normals(self.size() + PARAMETERS)];
        (products(&self.ambiguities, &noise), products(&self.parameters, &noise))
    }

    fn float<'a>(&'a self, center: &'a [f64], parameters: &'a [f64]) -> FloatSolution<'a> {
        let of_parameters = |values: &'a [f64]| {
            Matrix::real(PARAMETERS, values.len() / PARAMETERS, values).unwrap()
        };
        FloatSolution::new(center, self.matrix())
            .parameters(parameters, of_parameters(&self.cross_covariance))
            .parameter_covariance(of_parameters(&self.parameter_covariance))
    }

    fn solve(&self, resolver: &mut AmbiguityResolver, center: &[f64]) -> FixedSolution {
        resolver.solve(self.float(center, &POSITION)).unwrap()
    }

    /// Each row of the cross covariance times the inverse covariance, by Gauss–Jordan elimination.
    fn gains(&self) -> Vec<Vec<f64>> {
        let n = self.size();
        let columns = self.cross_covariance.chunks(n);
        let row = |i: usize| self.covariance[i * n..][..n].iter().copied();
        let mut rows: Vec<Vec<f64>> = (0..n)
            .map(|i| row(i).chain(columns.clone().map(|column| column[i])).collect())
            .collect();
        for j in 0..n {
            let pivot: Vec<f64> = rows[j].iter().map(|x| x / rows[j][j]).collect();
            for row in &mut rows {
                let lead = row[j];
                row.iter_mut().zip(&pivot).for_each(|(x, y)| *x -= lead * y);
            }
            rows[j] = pivot;
        }
        (n..n + PARAMETERS).map(|column| rows.iter().map(|row| row[column]).collect()).collect()
    }

    /// The parameters that go with these ambiguities.
    fn moved(&self, gains: &[Vec<f64>], center: &[f64], a: &[f64]) -> Vec<f64> {
        let change: Vec<f64> = a.iter().zip(center).map(|(a, t)| a - t).collect();
        POSITION.iter().zip(gains).map(|(b, gains)| b + dot(gains, &change)).collect()
    }

    /// The covariance of the parameters when all ambiguities are known: the noises that those lack.
    fn conditional_covariance(&self) -> Vec<f64> {
        let own: Vec<_> = self.parameters.iter().map(|row| row[self.size()..].to_vec()).collect();
        products(&own, &own)
    }
}

fn reals(a: &[i64]) -> Vec<f64> {
    a.iter().map(|&a| a as f64).collect()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], slack: f64, context: impl std::fmt::Debug) {
    let is_near = found.iter().zip(expected).all(|(x, y)| (x - y).abs() <= slack);
    assert!(is_near && found.len() == expected.len(), "{context:?}: {found:?}, not {expected:?}");
}

#[test]
fn least_squares_agrees_with_exact_arithmetic() {
    for seed in seeds(40) {
        let mut random = Random::new(seed);
        let n = random.between(1, 6);
        let model = Model::uniform(&mut random, n, 0.05, 0.6);
        let center = random.uniform(n, -1e6, 1e6);
        let mut resolver = AmbiguityResolver::new().options(Options::default().top(3));
        let fixed = model.solve(&mut resolver, &center);
        let best = owned(fixed.candidates());
        let oracle = Oracle::covariance(&model.covariance, n, Ring::Integers).centered(&center);
        oracle.assert_best(&best, &format!("seed {seed}"));
        assert_eq!(
            (fixed.a(), fixed.ratio(), best.len()),
            (&best[0].0[..], best[1].1 / best[0].1, 3)
        );
        assert_eq!((fixed.estimate(), fixed.fixed()), (&reals(fixed.a())[..], n));
        let adop = model.deviations.iter().product::<f64>().powf(1.0 / n as f64);
        assert_near(&[fixed.adop()], &[adop], 1e-8, seed);
        let moved = model.moved(&model.gains(), &center, fixed.estimate());
        assert_near(fixed.parameters(), &moved, 1e-6, seed);
        assert_near(
            fixed.parameter_covariance().unwrap(),
            &model.conditional_covariance(),
            1e-6,
            seed,
        );
    }
}

#[test]
fn the_equivariant_estimate_is_the_plain_weighted_mean() {
    for seed in seeds(150) {
        let mut random = Random::new(seed);
        let n = random.between(1, 4);
        // Precise and imprecise levels in every mixture, so that either series is used, or both.
        let mut deviations: Vec<f64> =
            (0..n).map(|_| random.pick(&[0.03, 0.1, 0.2, 0.35, 0.45, 0.6, 0.9, 1.5])).collect();
        deviations.sort_by(f64::total_cmp);
        let (model, center) = (Model::new(&mut random, deviations), random.uniform(n, -50.0, 50.0));
        let mut resolver = AmbiguityResolver::new().estimator(Estimator::BestEquivariant);
        let fixed = model.solve(&mut resolver, &center);

        let lattice = Lattice::covariance(model.matrix(), Ring::Integers).unwrap();
        let all = lattice.closest(&center, &Options::default().within(fixed.objective() + 42.0));
        let (all, gains) = (all.unwrap(), model.gains());
        assert_eq!(all.status(), Status::Optimal);
        let mut sums = vec![0.0; 1 + n + PARAMETERS * PARAMETERS];
        for candidate in all.candidates() {
            let (a, weight) =
                (reals(candidate.a), (0.5 * (all.objective() - candidate.objective)).exp());
            let moved = model.moved(&gains, &center, &a);
            let off: Vec<_> =
                moved.iter().zip(fixed.parameters()).map(|(x, y)| vec![x - y]).collect();
            let terms = [1.0].into_iter().chain(a).chain(products(&off, &off));
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
        }
        let means: Vec<f64> = sums[1..].iter().map(|sum| sum / sums[0]).collect();
        assert_near(fixed.estimate(), &means[..n], 5e-4, seed);
        assert_near(
            fixed.parameters(),
            &model.moved(&gains, &center, fixed.estimate()),
            1e-6,
            seed,
        );
        let conditional = model.conditional_covariance();
        let covariance: Vec<f64> =
            conditional.iter().zip(&means[n..]).map(|(x, y)| x + y).collect();
        assert_near(fixed.parameter_covariance().unwrap(), &covariance, 2e-3, seed);
    }
}

#[test]
fn the_equivariant_estimate_is_quick_at_both_extremes() {
    let (mut random, resolver) = (Random::new(0), AmbiguityResolver::new());
    let mut resolver = resolver.estimator(Estimator::BestEquivariant);
    let strong = Model::uniform(&mut random, 40, 0.02, 0.05);
    let center = strong.draw(&mut random).0;
    assert_near(strong.solve(&mut resolver, &center).estimate(), &[0.0; 40], 1e-3, "strong");
    let weak = Model::uniform(&mut random, 20, 2.0, 3.0);
    let center = weak.draw(&mut random).0;
    assert_near(weak.solve(&mut resolver, &center).estimate(), &center, 1e-3, "weak");
}

/// The most that any integer estimator can reach: P(χ² ≤ cₙ/ADOP²), for an even n (Teunissen, 2000).
fn adop_bound(adop: f64, n: usize) -> f64 {
    let factorial = |k: usize| (1..=k).product::<usize>() as f64;
    let half = 0.5 * factorial(n / 2).powf(2.0 / n as f64) / (PI * adop * adop);
    1.0 - (-half).exp() * (0..n / 2).map(|k| half.powi(k as i32) / factorial(k)).sum::<f64>()
}

/// Four deviations of a share of this many draws.
fn slack(share: f64, draws: usize) -> f64 {
    4.0 * (share * (1.0 - share) / draws as f64).sqrt()
}

#[test]
fn least_squares_succeeds_between_bootstrapping_and_the_adop_bound() {
    const DRAWS: usize = 12_000;
    for seed in seeds(2) {
        let mut random = Random::new(seed);
        let model = Model::uniform(&mut random, 6 + 2 * (seed as usize % 2), 0.19, 0.22);
        let mut resolver = AmbiguityResolver::new().estimator(Estimator::Bootstrap);
        let (mut right, mut rates) = ([0.0; 2], [0.0; 2]);
        for _ in 0..DRAWS {
            let fixed = model.solve(&mut resolver, &model.draw(&mut random).0);
            for (share, a) in right.iter_mut().zip([fixed.estimate(), &reals(fixed.a())]) {
                *share += f64::from(a.iter().all(|&a| a == 0.0)) / DRAWS as f64;
            }
            rates = [fixed.success_rate(), adop_bound(fixed.adop(), model.size())];
        }
        let ([bootstrapped, least_squares], [lower, upper]) = (right, rates);
        assert_near(&[bootstrapped], &[lower], slack(lower, DRAWS), seed);
        assert!(lower < least_squares && least_squares < upper, "{seed}: {right:?}, {rates:?}");
    }
}

#[test]
fn the_threshold_gives_its_failure_rate_on_fresh_draws() {
    const DRAWS: usize = 30_000;
    for seed in seeds(2) {
        let (mut random, rate) = (Random::new(seed), [0.02, 0.008][seed as usize % 2]);
        let model = Model::uniform(&mut random, 5, 0.2, 0.35);
        let mut resolver = AmbiguityResolver::new().failure_rate(rate);
        let threshold = model.solve(&mut resolver, &[0.0; 5]).threshold().unwrap();
        let lattice = Lattice::covariance(model.matrix(), Ring::Integers).unwrap();
        let (mut solver, options) = (Solver::for_targets(DRAWS), Options::default().top(2));
        let fails = |_: &usize| {
            let best = solver.closest(&lattice, &model.draw(&mut random).0, &options).unwrap();
            let second = best.candidates().nth(1).unwrap().objective;
            best.a() != [0; 5] && second >= threshold * best.objective()
        };
        let found = (0..DRAWS).filter(fails).count() as f64 / DRAWS as f64;
        // The threshold's own 400 failures add a deviation of 5%.
        assert_near(&[found], &[rate], slack(rate, DRAWS).hypot(0.2 * rate), seed);
    }
}

#[test]
fn partial_fixing_keeps_its_rate_and_its_covariance() {
    const DRAWS: usize = 6000;
    for estimator in [Estimator::LeastSquares, Estimator::Bootstrap] {
        let mut random = Random::new(1);
        let model = Model::new(&mut random, vec![0.15, 0.17, 0.2, 0.5, 0.6]);
        let resolver = AmbiguityResolver::new().estimator(estimator).success_rate(0.95);
        let mut resolver = resolver.failure_rate(0.005);
        // The float solution is at the true integers, so whatever is fixed stays there.
        let exact = model.solve(&mut resolver, &[0.0; 5]);
        assert_eq!((exact.fixed(), exact.estimate()), (3, &[0.0; 5][..]));
        let (mut right, mut failures, mut squares) = (0, 0, vec![0.0; PARAMETERS * PARAMETERS]);
        for _ in 0..DRAWS {
            let (center, errors) = model.draw(&mut random);
            let fixed = resolver.solve(model.float(&center, &errors)).unwrap();
            // What is left of the ambiguities' errors is then due to the last two noises alone.
            let rest = model.ambiguities.iter().map(|row| [row[3], row[4]]);
            if !is_in_span(fixed.estimate(), &rest.collect::<Vec<_>>()) {
                failures += usize::from(fixed.is_accepted().unwrap());
                continue;
            }
            let errors: Vec<_> = fixed.parameters().iter().map(|&error| vec![error]).collect();
            squares.iter_mut().zip(products(&errors, &errors)).for_each(|(sum, x)| *sum += x);
            right += 1;
        }
        let (rate, share) = (exact.success_rate(), right as f64 / DRAWS as f64);
        assert!(
            (0.95..0.995).contains(&rate) && share > rate - slack(rate, DRAWS),
            "{rate} {share}"
        );
        assert!(estimator == Estimator::Bootstrap || (10..=55).contains(&failures), "{failures}");
        let covariance = exact.parameter_covariance().unwrap();
        squares.iter_mut().for_each(|sum| *sum /= right as f64);
        assert_near(&squares, covariance, 0.08 * covariance[0].max(covariance[3]), estimator);
    }
}

/// Whether `x` is a combination of the two columns.
fn is_in_span(x: &[f64], rows: &[[f64; 2]]) -> bool {
    let [u, v] = [0, 1].map(|j| rows.iter().map(|row| row[j]).collect::<Vec<_>>());
    let (uu, uv, vv, ux, vx) = (dot(&u, &u), dot(&u, &v), dot(&v, &v), dot(&u, x), dot(&v, x));
    let explained = (vv * ux * ux - 2.0 * uv * ux * vx + uu * vx * vx) / (uu * vv - uv * uv);
    dot(x, x) - explained < 1e-6
}

#[test]
fn independent_ambiguities_are_fixed_in_order_of_precision() {
    let mut covariance = [0.0; 16];
    for (i, deviation) in [0.5f64, 0.2501, 0.1, 0.25].into_iter().enumerate() {
        covariance[5 * i] = deviation * deviation;
    }
    let float =
        FloatSolution::new(&[0.3, 1.2, -2.1, 7.4], Matrix::real(4, 4, &covariance).unwrap());
    // Within 5 deviations, and within 2.
    let (first, second) = (0.999_999_426_696_856, 0.954_499_736_103_642);
    let cases = [
        (1.0, 0, 1.0, [0.3, 1.2, -2.1, 7.4]),
        (0.99, 1, first, [0.3, 1.2, -2.0, 7.4]),
        (0.95, 2, first * second, [0.3, 1.2, -2.0, 7.0]),
    ];
    for (least, count, rate, estimate) in cases {
        let fixed =
            AmbiguityResolver::new().success_rate(least).failure_rate(0.1).solve(float).unwrap();
        assert_eq!(
            (fixed.fixed(), fixed.estimate(), fixed.a()),
            (count, &estimate[..], &[0, 1, -2, 7][..])
        );
        assert_near(&[fixed.success_rate()], &[rate], 1e-12, least);
        assert_eq!((fixed.threshold(), fixed.is_accepted()), (Some(1.0), Some(count > 0)));
    }
    let rounded = AmbiguityResolver::new().estimator(Estimator::Round).solve(float).unwrap();
    assert_eq!(rounded.estimate(), [0.0, 1.0, -2.0, 7.0]);
}

#[test]
fn a_limit_claims_nothing() {
    let (mut random, monitor) = (Random::new(0), Arc::new(Monitor::default()));
    let model = Model::uniform(&mut random, 30, 0.35, 0.4);
    let center = model.draw(&mut random).0;
    monitor.cancel();
    let limits = [
        (Options::default().time_limit(Duration::from_millis(20)), Limit::Time),
        (Options::default().monitor(monitor), Limit::Cancelled),
    ];
    for (options, limit) in limits {
        let resolver = AmbiguityResolver::new().estimator(Estimator::BestEquivariant);
        let fixed = model.solve(&mut resolver.failure_rate(1e-6).options(options), &center);
        assert_eq!((fixed.status(), fixed.limit()), (Status::Limit, Some(limit)));
        assert_eq!((fixed.threshold(), fixed.is_accepted()), (Some(f64::INFINITY), Some(false)));
        assert_eq!((fixed.estimate(), fixed.parameters()), (&center[..], &POSITION[..]));
    }
}

#[test]
fn bad_float_solutions_are_refused() {
    let square = |values: &'static [f64]| Matrix::real(2, 2, values).unwrap();
    let (identity, center) = (square(&[1.0, 0.0, 0.0, 1.0]), [0.1, 0.2]);
    let (float, plain) = (FloatSolution::new(&center, identity), AmbiguityResolver::new);
    let with_parameters = float.parameters(&center, identity);
    let cases = [
        (plain(), FloatSolution::new(&[0.1], identity), "length of the center is 1"),
        (plain(), FloatSolution::new(&[0.1, f64::NAN], identity), "center, row 1, column 2"),
        (plain(), FloatSolution::new(&[0.1, 1e300], identity), "2^50"),
        (plain(), FloatSolution::new(&center, square(&[1.0, 2.0, 2.0, 1.0])), "positive definite"),
        (plain(), FloatSolution::new(&[0.1], Matrix::complex(1, 1, &center).unwrap()), "complex"),
        (plain(), FloatSolution::new(&[], Matrix::real(0, 0, &[]).unwrap()), "empty"),
        (plain(), float.parameters(&[1.0], identity), "rows of cross_covariance is 2"),
        (plain(), float.parameter_covariance(identity), "the number of parameters is 0"),
        (plain(), with_parameters.parameter_covariance(square(&[2.0, 1.0, 0.0, 2.0])), "symmetric"),
        (plain(), with_parameters.parameter_covariance(square(&[2.0, 0.0, 0.0, 0.9])), "column 2"),
        (plain().success_rate(f64::NAN), float, "success_rate"),
        (plain().failure_rate(0.0), float, "failure_rate"),
        (plain().success_rate(0.9).estimator(Estimator::Round), float, "a success rate"),
        (plain().options(Options::default().top(0)), float, "top"),
        (plain().options(Options::default().ties(true)), float, "ties"),
    ];
    for (mut resolver, float, words) in cases {
        assert_says(resolver.solve(float), words);
    }
}
