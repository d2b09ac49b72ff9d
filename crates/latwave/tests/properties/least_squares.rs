//! Bounds and real unknowns.

use crate::generate::{
    LowRank, Random, dot, doubles, matrix, numbers, outer_product, seeds, transposed,
};
use crate::oracle::{Oracle, assert_close};
use latwave::{
    Bounds, Lattice, LeastSquares, Limit, Method, Options, Ring, SimdLevel, Solution, Status,
};
use num_complex::Complex64;
use std::time::Duration;

const Z: Ring = Ring::Integers;
const NONE: f64 = f64::NAN;

/// ‖Aa + Cx − y‖², with a plain search of it that neither sorts, reduces nor relaxes.
#[derive(Debug)]
struct Problem {
    ring: Ring,
    rows: usize,
    basis: Vec<f64>,
    real_basis: Vec<f64>,
    y: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Problem {
    /// Each coefficient gets the bounds of one of `kinds`, and the target lies about `spread` from zero.
    fn random(
        random: &mut Random,
        ring: Ring,
        (rows, n, reals): (usize, usize, usize),
        kinds: &[(f64, f64)],
        spread: f64,
    ) -> Self {
        let width = ring.width();
        let (lower, upper) = (0..n * width).map(|_| random.pick(kinds)).unzip();
        let (basis, real_basis) =
            (random.normals(rows * n * width), random.normals(rows * reals * width));
        let y =
            random.normals(rows * width).iter().map(|y| y * spread * (n as f64).sqrt()).collect();
        Self { ring, rows, basis, real_basis, y, lower, upper }
    }

    fn solver(&self) -> LeastSquares {
        let real =
            (!self.real_basis.is_empty()).then(|| matrix(&self.real_basis, self.rows, self.ring));
        LeastSquares::new(matrix(&self.basis, self.rows, self.ring), real, self.ring).unwrap()
    }

    fn solve(&self, options: &Options) -> Solution {
        let bounds = Bounds::default().lower(&self.lower).upper(&self.upper);
        self.solver().closest_to_target(&self.y, bounds, options).unwrap()
    }

    /// The image of each real unknown, and then of each integer.
    fn columns(&self) -> Vec<Vec<f64>> {
        let omega = Complex64::new(-0.5, 0.75f64.sqrt());
        let units = [1.0.into(), if self.ring == Ring::Eisenstein { omega } else { Complex64::I }];
        let mut columns = Vec::new();
        for (values, count) in [(&self.real_basis, 1), (&self.basis, self.ring.width())] {
            let entries = numbers(values, self.ring);
            let n = entries.len() / self.rows;
            for (j, unit) in (0..n).flat_map(|j| units[..count].iter().map(move |unit| (j, unit))) {
                columns.push(doubles(entries[j..].iter().step_by(n).map(|z| z * unit), self.ring));
            }
        }
        columns
    }

    /// All vectors up to `bound`. A dependent column must have both bounds.
    fn vectors_up_to(&self, bound: f64) -> Vec<(f64, Vec<i64>)> {
        let (mut directions, mut factor): (Vec<Vec<f64>>, Vec<Vec<f64>>) = Default::default();
        for mut column in self.columns().into_iter().chain([self.y.clone()]) {
            let mut parts = Vec::new();
            for direction in &directions {
                parts.push(dot(direction, &column));
                column
                    .iter_mut()
                    .zip(direction)
                    .for_each(|(x, q)| *x -= parts[parts.len() - 1] * q);
            }
            let length = Some(dot(&column, &column).sqrt()).filter(|&length| length > 1e-11);
            directions
                .push(column.iter().map(|x| length.map_or(0.0, |length| x / length)).collect());
            factor.push([parts, vec![length.unwrap_or(0.0)]].concat());
        }
        let mut target = factor.pop().unwrap();
        let (reals, mut found) = (factor.len() - self.lower.len(), Vec::new());
        let offset = target.pop().unwrap().powi(2);
        let mut pending = vec![(Vec::new(), offset, target)];
        while let Some((a, partial, target)) = pending.pop() {
            let i = factor.len() - a.len();
            if i == reals {
                found.push((partial, a));
                continue;
            }
            let (column, j) = (&factor[i - 1], i - 1 - reals);
            let (pivot, room) = (column[i - 1], (bound - partial).max(0.0).sqrt());
            let reach =
                |side: f64| if pivot > 0.0 { (target[i - 1] + side * room) / pivot } else { NONE };
            let (least, most) =
                (reach(-1.0).max(self.lower[j]).ceil(), reach(1.0).min(self.upper[j]).floor());
            for x in least as i64..=most as i64 {
                let rest: Vec<f64> =
                    target.iter().zip(column).map(|(t, r)| t - r * x as f64).collect();
                let partial = partial + rest[i - 1].powi(2);
                if partial <= bound {
                    pending.push(([&[x], &a[..]].concat(), partial, rest));
                }
            }
        }
        found.sort_by(|x, y| x.0.total_cmp(&y.0));
        found
    }

    /// Checks that the list holds the best vectors, each with its objective and its real unknowns.
    #[track_caller]
    fn check(&self, solution: &Solution, count: usize) {
        let near = |x: f64, y: f64| (x - y).abs() <= 1e-8 * y + 1e-12;
        let (listed, columns): (Vec<_>, _) = (solution.candidates().collect(), self.columns());
        assert_eq!(solution.status(), Status::Optimal, "{self:?}");
        let bound = listed.last().unwrap().objective * (1.0 + 1e-8) + 1e-12;
        let truth = self.vectors_up_to(if listed.len() < count { 1e12 } else { bound });
        assert_eq!(listed.len(), count.min(truth.len()), "{self:?}");
        let mut reals = solution.reals();
        for (place, candidate) in listed.iter().enumerate() {
            assert!(
                near(candidate.objective, truth[place].0),
                "{candidate:?}, {:?} of {self:?}",
                truth[place]
            );
            assert!(truth.iter().any(|known| known.1 == candidate.a), "{candidate:?} of {self:?}");
            assert!(listed[..place].iter().all(|earlier| earlier.a != candidate.a), "{self:?}");
            let integers = candidate.a.iter().map(|&a| a as f64);
            let x: Vec<f64> =
                reals.next().unwrap_or_default().iter().copied().chain(integers).collect();
            assert_eq!(x.len(), columns.len());
            let miss =
                |i: usize| columns.iter().zip(&x).map(|(c, x)| c[i] * x).sum::<f64>() - self.y[i];
            let value = (0..self.y.len()).map(|i| miss(i).powi(2)).sum();
            assert!(near(value, candidate.objective), "{value}, {candidate:?} of {self:?}");
        }
    }

    #[track_caller]
    fn check_list_and_optimum(&self, count: usize) {
        let list = self.solve(&Options::default().top(count));
        self.check(&list, count);
        let best = self.solve(&Options::default().simd(SimdLevel::Scalar));
        assert!(
            (best.objective() - list.objective()).abs() <= 1e-9 * list.objective() + 1e-20,
            "{self:?}"
        );
    }
}

const BOXES: [(f64, f64); 5] = [(0.0, 1.0), (-1.0, 1.0), (0.0, 3.0), (2.0, 2.0), (-1.5, 0.5)];
const ANY: [(f64, f64); 7] =
    [(0.0, NONE), (NONE, 1.0), (NONE, NONE), (0.0, 3.0), (-1.0, 0.0), (-1e3, 1e3), (-1.0, 1e300)];

#[test]
fn boxes_of_any_shape_match_a_plain_search() {
    for seed in seeds(150) {
        let random = &mut Random::new(seed);
        let ring = random.pick(Ring::ALL);
        let (n, rows) =
            (random.between(1, 10 / ring.width()), random.between(1, 10 / ring.width()));
        let (reals, spread) = (random.between(0, 2).min(rows - 1), random.pick(&[0.3, 1.0, 5.0]));
        let mut problem = Problem::random(random, ring, (rows, n, reals), &BOXES, spread);
        if seed % 3 == 0 {
            // Columns that are zero, equal, or of small integers, and a target that can be met.
            let columns: Vec<f64> = random.awkward_rows(n, rows * ring.width());
            problem.basis =
                transposed(&columns, n, ring).iter().map(|x| (x * 2.0).round()).collect();
            problem.y.iter_mut().for_each(|y| *y = y.round());
        }
        problem.check_list_and_optimum(random.pick(&[1, 2, 7, 40]));
    }
}

#[test]
fn any_bounds_and_real_unknowns_match_a_plain_search() {
    for seed in seeds(200) {
        let random = &mut Random::new(seed);
        let ring = random.pick(&[Z, Z, Ring::Gaussian, Ring::Eisenstein]);
        let (n, reals) = (random.between(1, 12 / ring.width()), random.between(0, 3));
        let kinds = random.pick(&[&ANY[..], &ANY[..], &ANY[..1], &ANY[2..3]]);
        let (rows, spread) = (n + reals + random.between(0, 3), random.pick(&[0.3, 1.0, 2.0]));
        let problem = Problem::random(random, ring, (rows, n, reals), kinds, spread);
        problem.check_list_and_optimum(random.pick(&[1, 3, 20]));
    }
}

#[test]
fn free_coefficients_may_stand_beside_dependent_bounded_ones() {
    for seed in seeds(60) {
        let random = &mut Random::new(seed);
        let (rows, free) = (random.between(3, 6), random.between(1, 3));
        let mut problem = Problem::random(random, Z, (rows + 1, rows + 3, 1), &BOXES, 1.0);
        for j in 0..free {
            (problem.lower[j], problem.upper[j]) = random.pick(&ANY[..3]);
        }
        problem.check_list_and_optimum(5);
    }
}

#[test]
fn every_form_takes_bounds() {
    for seed in seeds(80) {
        let random = &mut Random::new(seed);
        let ring = random.pick(Ring::ALL);
        let (n, width) = (random.between(1, 4 / ring.width()), ring.width());
        let low_rank = LowRank::gaussian(random, (n, 1), 5.0, ring);
        let square = outer_product(&vec![0.3; n], &random.normals(n * n * width), ring);
        let given = matrix(&square, n, ring);
        let (lattice, oracle) = match seed % 4 {
            0 => (low_rank.lattice(), Oracle::difference(&low_rank.d, &low_rank.v, ring)),
            1 => (Lattice::gram(given, ring).unwrap(), Oracle::gram(&square, n, ring)),
            2 => (Lattice::covariance(given, ring).unwrap(), Oracle::covariance(&square, n, ring)),
            _ => (Lattice::basis(given, ring).unwrap(), Oracle::basis(&square, n, None, ring)),
        };
        let shift = if ring == Ring::Eisenstein { 0.0 } else { random.pick(&[0.0, 1e12]) };
        let center: Vec<f64> = random.normals(n * width).iter().map(|t| t + shift).collect();
        let kinds = [(0.0, NONE), (NONE, 0.0), (NONE, NONE), (-1.0, 1.0)];
        let (lower, upper): (Vec<_>, Vec<_>) = (0..n * width)
            .map(|_| random.pick(&kinds))
            .map(|(lower, upper)| (lower + shift, upper + shift))
            .unzip();
        let bounds = Bounds::default().lower(&lower).upper(&upper);
        let mut problem = LeastSquares::on(&lattice, None).unwrap();
        let solution = problem.closest(&center, bounds, &Options::default().top(3)).unwrap();
        let last = solution.candidates().last().unwrap().objective;
        let mut truth = oracle.centered(&center).vectors_up_to(last * (1.0 + 1e-9));
        truth.retain(|(_, a)| {
            (0..a.len()).all(|j| !((a[j] as f64) < lower[j] || a[j] as f64 > upper[j]))
        });
        assert_eq!(solution.candidates().len(), 3);
        for (candidate, (value, a)) in solution.candidates().zip(truth) {
            assert_eq!(candidate.a, a, "seed {seed}");
            assert_close(candidate.objective, value, &format!("seed {seed}"));
        }
    }
}

#[test]
fn radii_and_ties_list_what_is_inside_the_bounds() {
    let (basis, lower, upper) = (vec![1.0, 1.0, 1.0, 0.0], vec![0.0; 4], vec![1.0; 4]);
    let problem =
        Problem { ring: Z, rows: 1, basis, real_basis: Vec::new(), y: vec![2.0], lower, upper };
    let ties = problem.solve(&Options::default().ties(true));
    assert_eq!((ties.candidates().len(), ties.a()), (6, &[1, 1, 0, 1][..]));
    assert_eq!(problem.solve(&Options::default().within(1.0)).candidates().len(), 14);
    assert_eq!(problem.solve(&Options::default()).a(), [1, 1, 0, 1]);
}

#[test]
fn floods_of_ties_end() {
    for (target, objective) in [(20.0, 0.0), (20.25, 0.0625)] {
        let (basis, lower, upper) = (vec![1.0; 40], vec![0.0; 40], vec![1.0; 40]);
        let problem = Problem {
            ring: Z,
            rows: 1,
            basis,
            real_basis: Vec::new(),
            y: vec![target],
            lower,
            upper,
        };
        let solution = problem.solve(&Options::default());
        assert_eq!((solution.status(), solution.objective()), (Status::Optimal, objective));
    }
}

#[test]
fn large_coefficients_and_real_parts_cost_no_digits() {
    for seed in seeds(20) {
        let random = &mut Random::new(seed);
        let mut problem = Problem::random(random, Z, (9, 6, 2), &ANY[..5], 1.0);
        // On a coarse grid, moving the target is exact.
        let all = problem.basis.iter_mut().chain(&mut problem.real_basis).chain(&mut problem.y);
        all.for_each(|x| *x = (*x * 256.0).round() / 256.0);
        let (near, shift) = (problem.solve(&Options::default().top(4)), 1e11);
        for column in problem.columns() {
            problem.y.iter_mut().zip(column).for_each(|(y, x)| *y += shift * x);
        }
        problem.lower.iter_mut().chain(&mut problem.upper).for_each(|bound| *bound += shift);
        for (far, near) in
            problem.solve(&Options::default().top(4)).candidates().zip(near.candidates())
        {
            assert!(
                far.a.iter().zip(near.a).all(|(far, near)| far - near == shift as i64),
                "seed {seed}"
            );
            assert_close(far.objective, near.objective, "the objective");
        }
    }
}

#[test]
fn a_limit_leaves_a_vector_inside_and_a_valid_floor() {
    let mut problem = Problem::random(&mut Random::new(0), Z, (130, 120, 2), &ANY[..4], 3.0);
    (problem.lower[0], problem.upper[0]) = (5.0, 6.0);
    let solution = problem.solve(&Options::default().top(2).time_limit(Duration::ZERO));
    assert_eq!(solution.limit(), Some(Limit::Time));
    let is_outside = |j: usize| {
        (solution.a()[j] as f64) < problem.lower[j] || solution.a()[j] as f64 > problem.upper[j]
    };
    assert!(!(0..120).any(is_outside));
    assert!(0.0 < solution.lower_bound() && solution.lower_bound() < solution.objective());
}

#[test]
fn real_unknowns_have_proofs_and_generators() {
    for seed in seeds(10) {
        let problem = Problem::random(
            &mut Random::new(seed),
            Ring::ALL[seed as usize % 2],
            (6, 3, 2),
            &ANY[2..3],
            2.0,
        );
        let proved = problem.solve(&Options::default().top(3).certify(true));
        assert!(proved.is_certified());
        problem.check(&proved, 3);
    }
    // What the constant leaves of the two vectors are 6 and 10 times (½, −½).
    let (basis, constant) = (matrix(&[7.0, 10.0, 1.0, 0.0], 2, Z), matrix(&[1.0, 1.0], 2, Z));
    let mut problem = LeastSquares::new(basis, Some(constant), Z).unwrap();
    let solution =
        problem.closest_to_target(&[2.5, 0.0], Bounds::default(), &Options::default()).unwrap();
    assert_eq!(solution.objective(), 0.125);
}

#[test]
fn bad_bounds_and_dependent_vectors_are_refused() {
    let refusal =
        |basis: &[f64], real: Option<&[f64]>, [lower, upper]: [&[f64]; 2], options: Options| {
            let problem =
                LeastSquares::new(matrix(basis, 2, Z), real.map(|real| matrix(real, 2, Z)), Z);
            let bounds = Bounds::default().lower(lower).upper(upper);
            problem
                .and_then(|mut p| p.closest_to_target(&[1.0, 2.0], bounds, &options))
                .unwrap_err()
                .to_string()
        };
    let (sound, equal, free) =
        (&[1.0, 0.5, 0.0, 1.0][..], &[0.1, 0.1, 0.3, 0.3][..], &[NONE; 2][..]);
    let (plain, unit): (_, [&[f64]; 2]) = (Options::default, [&[0.0; 2], &[1.0; 2]]);
    let cases = [
        (refusal(sound, None, [&[0.0, 3.0], &[1.0, 2.0]], plain()), "coefficient 2: no integer"),
        (refusal(sound, None, [&[0.2, 0.0], &[0.8, 2.0]], plain()), "coefficient 1: no integer"),
        (refusal(sound, None, [&[0.0], free], plain()), "the length of lower is 1"),
        (refusal(sound, None, [&[1e20, 0.0], free], plain()), "2^50"),
        (refusal(equal, None, [unit[0], free], plain()), "needs both bounds"),
        (refusal(equal, None, [free, free], plain()), "vector 2 is linearly dependent"),
        (refusal(sound, Some(equal), unit, plain()), "vector 2 of real_basis"),
        (
            refusal(&[0.1, 0.3], Some(&[1.0, 3.0]), [&[NONE], &[NONE]], plain()),
            "vector 1 is linearly",
        ),
        (
            refusal(sound, None, unit, plain().certify(true)),
            "a proof cannot be combined with bounds",
        ),
        (refusal(sound, None, unit, plain().rank(1)), "an approximation cannot"),
        (refusal(sound, None, unit, plain().method(Method::Cover)), "without bounds"),
    ];
    cases.iter().for_each(|(message, words)| assert!(message.contains(words), "{message}"));
}
