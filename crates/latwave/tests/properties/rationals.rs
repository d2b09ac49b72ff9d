//! Large integers, fractions and generators. Each problem hides a small one that the oracle can solve.

use crate::generate::{Random, matrix, seeds};
use crate::oracle::{Oracle, assert_close, dot, exact};
use dashu_ratio::RBig;
use latwave::{
    Bounds, ExactLattice, ExactMatrix, ExactSolution, Lattice, Limit, Options, Rational,
};
use latwave::{ReductionOptions, Ring, Status};
use std::time::Duration;

const Z: Ring = Ring::Integers;

/// Vectors, each with the parts of its entries end to end.
type Vectors = Vec<Vec<RBig>>;

fn given<'a>(numbers: impl IntoIterator<Item = &'a RBig>) -> Vec<Rational> {
    numbers.into_iter().map(|x| x.to_string().parse().unwrap()).collect()
}

fn taken(numbers: &[Rational]) -> Vec<RBig> {
    numbers.iter().map(|x| x.to_string().parse().unwrap()).collect()
}

fn power(exponent: usize) -> RBig {
    (0..exponent).fold(RBig::ONE, |power, _| power * RBig::from(10))
}

fn integers(random: &mut Random, count: usize, size: f64) -> Vec<f64> {
    random.normals(count).iter().map(|x| (x * size).round()).collect()
}

fn columns(values: &[f64], rows: usize, width: usize) -> Vectors {
    let n = values.len() / rows / width;
    let column =
        |j: usize| values.chunks(width).skip(j).step_by(n).flatten().map(|&x| exact(x)).collect();
    (0..n).map(column).collect()
}

fn lattice(vectors: &Vectors, ring: Ring) -> ExactLattice {
    let (width, rows) = (ring.width(), vectors[0].len() / ring.width());
    let entries =
        given((0..rows).flat_map(|i| vectors.iter().flat_map(move |v| &v[i * width..][..width])));
    let make = if ring.is_complex() { ExactMatrix::complex } else { ExactMatrix::real };
    ExactLattice::basis(make(rows, vectors.len(), &entries).unwrap(), ring).unwrap()
}

/// Adds multiples of about this many digits of vectors to others, which keeps their lattice.
fn mix(vectors: &mut Vectors, random: &mut Random, digits: usize) {
    let n = vectors.len();
    for step in 0..if n > 1 { 2 * n } else { 0 } {
        let source = vectors[(step + random.between(1, n - 1)) % n].clone();
        let multiple =
            power(digits) * RBig::from(random.pick(&[-1, 1])) + RBig::from(random.between(0, 1));
        vectors[step % n].iter_mut().zip(source).for_each(|(x, y)| *x += y * &multiple);
    }
}

fn combination(vectors: &Vectors, a: &[RBig], width: usize) -> Vec<RBig> {
    let term = |v: &[RBig], a: &[RBig], i: usize| match (a, i % width) {
        ([p, q], 0) => p * &v[i] - q * &v[i + 1],
        ([p, q], _) => p * &v[i] + q * &v[i - 1],
        _ => &a[0] * &v[i],
    };
    let entry =
        |i| vectors.iter().zip(a.chunks(width)).fold(RBig::ZERO, |sum, (v, a)| sum + term(v, a, i));
    (0..vectors[0].len()).map(entry).collect()
}

/// Checks the point and each objective against the coefficients, and returns the objectives.
#[track_caller]
fn objectives(solution: &ExactSolution, vectors: &Vectors, y: &[RBig], width: usize) -> Vec<RBig> {
    assert_eq!(solution.search().status(), Status::Optimal);
    assert_eq!(
        taken(solution.point().unwrap()),
        combination(vectors, &taken(&solution.best().a), width)
    );
    let checked = |candidate: &latwave::ExactCandidate| {
        assert!(candidate.a.iter().all(Rational::is_integer));
        let point = combination(vectors, &taken(&candidate.a), width);
        let miss: Vec<_> = point.iter().zip(y).map(|(x, y)| x - y).collect();
        assert_eq!(given([&dot(&miss, &miss)])[0], candidate.objective);
        dot(&miss, &miss)
    };
    solution.candidates().iter().map(checked).collect()
}

#[test]
fn generators_large_integers_and_fractions_give_the_hidden_lattices_lists() {
    for seed in seeds(90) {
        let random = &mut Random::new(seed);
        let ring = random.pick(&[Z, Z, Ring::Gaussian]);
        let (rank, width) = (random.between(1, 4 / ring.width()), ring.width());
        let rows = rank + random.between(0, 2);
        let (small, y) =
            (integers(random, rows * rank * width, 9.0), integers(random, rows * width, 20.0));
        if Lattice::basis(matrix(&small, rows, ring), ring).is_err() {
            continue;
        }
        let (mut vectors, seventh) = (columns(&small, rows, width), RBig::ONE / RBig::from(7));
        let (extra, digits, scale) = match seed % 3 {
            0 => (random.pick(&[1, 3, 40]), 0, RBig::ONE),
            1 => (random.between(0, 1), 25, power(random.pick(&[0, 400]))),
            _ => (0, random.pick(&[0, 20]), seventh / power(random.pick(&[0, 400]))),
        };
        // The vectors that are needed come last, and a few of them are needed in any order.
        let multiples: Vec<RBig> = vectors[0].iter().map(|x| x * RBig::from(6)).collect();
        vectors.splice(0..0, vec![multiples; extra]);
        if extra < 40 || seed % 2 == 0 {
            mix(&mut vectors, random, digits);
        }
        vectors.iter_mut().flatten().for_each(|x| *x *= &scale);
        let (lattice, options) = (lattice(&vectors, ring), Options::default().top(4));
        assert_eq!(lattice.has_generators(), Ok(extra > 0));
        let target: Vec<RBig> = y.iter().map(|&y| exact(y) * &scale).collect();
        let closest =
            lattice.closest_to_target(&given(&target), Bounds::default(), &options).unwrap();
        let zero = vec![RBig::ZERO; y.len()];
        for (solution, target, y) in
            [(closest, &target, Some(&y[..])), (lattice.shortest(&options).unwrap(), &zero, None)]
        {
            let unscaled = |value: RBig| (value / &scale / &scale).to_f64().value();
            let found: Vec<f64> =
                objectives(&solution, &vectors, target, width).into_iter().map(unscaled).collect();
            let truth = Oracle::basis(&small, rows, y, ring).values_up_to(found[3] + 1e-6);
            assert_eq!(found, truth[..4], "seed {seed}");
        }
    }
}

#[test]
fn many_dimensions_are_searched_in_doubles_and_ranked_exactly() {
    let (random, n) = (&mut Random::new(1), 34);
    let mut small = integers(random, n * n, 1.0);
    small.iter_mut().step_by(n + 1).for_each(|x| *x += 12.0);
    let y = integers(random, n, 30.0);
    let (plain, options) =
        (Lattice::basis(matrix(&small, n, Z), Z).unwrap(), Options::default().top(3));
    let mut vectors = columns(&small, n, 1);
    vectors.push(vectors[0].clone());
    mix(&mut vectors, random, 1);
    let (lattice, target) = (lattice(&vectors, Z), columns(&y, n, 1).remove(0));
    let closest = lattice.closest_to_target(&given(&target), Bounds::default(), &options).unwrap();
    assert!(!closest.search().is_certified());
    let pairs = [
        (objectives(&closest, &vectors, &target, 1), plain.closest_to_target(&y, &options)),
        (
            objectives(&lattice.shortest(&options).unwrap(), &vectors, &vec![RBig::ZERO; n], 1),
            plain.shortest(&options),
        ),
    ];
    for (found, truth) in pairs {
        assert_eq!(
            found,
            truth.unwrap().candidates().map(|c| exact(c.objective)).collect::<Vec<_>>()
        );
    }
    let radius = Options::default().within(closest.candidates()[2].objective.to_f64());
    let within = lattice.closest_to_target(&given(&target), Bounds::default(), &radius).unwrap();
    assert_eq!(within.candidates()[..3], *closest.candidates());
}

#[test]
fn small_vectors_count_beside_huge_ones() {
    let (one, zero, huge) = (RBig::ONE, RBig::ZERO, power(500));
    let vectors = vec![vec![one.clone(), zero.clone()], vec![zero, &huge + &huge]];
    let target = given([&(one / RBig::from(3)), &huge]);
    let solution = lattice(&vectors, Z).closest_to_target(
        &target,
        Bounds::default(),
        &Options::default().top(5),
    );
    let found: Vec<_> = solution.unwrap().candidates().iter().map(|c| c.a.clone()).collect();
    assert_eq!(
        found,
        [[0, 1], [0, 0], [1, 1], [1, 0], [-1, 1]].map(|a| a.map(Rational::from).to_vec())
    );
}

#[test]
fn square_forms_of_fractions_agree_with_their_multiples() {
    for seed in seeds(24) {
        let random = &mut Random::new(seed);
        let (n, third) = (random.between(1, 4), RBig::ONE / RBig::from(3));
        let v = integers(random, n, 1.0);
        let d = vec![v.iter().map(|v| v * v).sum::<f64>() + 2.0; n];
        let whole = crate::generate::outer_product(&d, &v, Z);
        let thirds =
            |values: &[f64]| given(&values.iter().map(|&x| exact(x) * &third).collect::<Vec<_>>());
        let (entries, ninths) = (thirds(&whole), given(&vec![exact(d[0]) * &third * &third; n]));
        let square = ExactMatrix::real(n, n, &entries).unwrap();
        let (lattice, oracle, scale) = match seed % 3 {
            0 => (ExactLattice::gram(square, Z), Oracle::gram(&whole, n, Z), 3.0),
            1 => (ExactLattice::covariance(square, Z), Oracle::covariance(&whole, n, Z), 1.0 / 3.0),
            _ => (
                ExactLattice::diagonal_minus_low_rank(
                    Some(&ninths),
                    ExactMatrix::real(n, 1, &thirds(&v)).unwrap(),
                    Z,
                ),
                Oracle::difference(&d, &v, Z),
                9.0,
            ),
        };
        let (center, lower) =
            (random.normals(n), vec![if seed % 2 == 0 { 0.0 } else { f64::NAN }; n]);
        let (t, bounds) = (given(&columns(&center, n, 1)[0]), Bounds::default().lower(&lower));
        let best =
            lattice.unwrap().closest(&t, bounds, &Options::default()).unwrap().best().clone();
        let value = best.objective.to_f64() * scale;
        let mut truth = oracle.centered(&center).vectors_up_to(value * (1.0 + 1e-9));
        truth.retain(|(_, a)| seed % 2 == 1 || a.iter().all(|&a| a >= 0));
        assert_eq!(
            best.a,
            truth[0].1.iter().map(|&a| a.into()).collect::<Vec<Rational>>(),
            "seed {seed}"
        );
        assert_close(value, truth[0].0, "the objective");
    }
}

#[test]
fn subset_sums_of_large_weights_are_decided_by_their_last_digit() {
    for seed in seeds(12) {
        let (random, n) = (&mut Random::new(seed), 9);
        let weight = |_| {
            exact(random.between(1, 3) as f64) * power(40) + exact(random.between(0, 99) as f64)
        };
        let vectors: Vectors = (0..n).map(weight).map(|weight| vec![weight]).collect();
        let target = [power(40) * RBig::from(8) + RBig::from(200)];
        let miss = |subset: u32| {
            let a: Vec<RBig> = (0..n).map(|i| RBig::from(subset >> i & 1)).collect();
            (&combination(&vectors, &a, 1)[0] - &target[0]).sqr()
        };
        let mut truth: Vec<RBig> = (0..1 << n).map(miss).collect();
        truth.sort();
        let (lower, upper) = (vec![0.0; n], vec![1.0; n]);
        let bounds = Bounds::default().lower(&lower).upper(&upper);
        let solution = lattice(&vectors, Z).closest_to_target(
            &given(&target),
            bounds,
            &Options::default().top(3),
        );
        assert_eq!(objectives(&solution.unwrap(), &vectors, &target, 1), truth[..3], "seed {seed}");
    }
}

#[test]
fn a_reduction_is_lll_reduced_and_has_the_same_lattice() {
    for seed in seeds(24) {
        let random = &mut Random::new(seed);
        let (rank, extra) = (random.between(1, 6), random.between(0, 2));
        let mut vectors = columns(&integers(random, 7 * rank, 50.0), 7, 1);
        vectors.extend(vec![vec![RBig::ZERO; 7]; extra]);
        mix(&mut vectors, random, 15 * (seed as usize % 2));
        let reduction = lattice(&vectors, Z).reduce(&ReductionOptions::default()).unwrap();
        assert_eq!(reduction.vectors, rank);
        let column = |all: &[Rational], j: usize| {
            taken(all).into_iter().skip(j).step_by(rank).collect::<Vec<_>>()
        };
        let reduced: Vectors = (0..rank).map(|j| column(&reduction.matrix, j)).collect();
        let mut orthogonal: Vectors = Vec::new();
        for (j, vector) in reduced.iter().enumerate() {
            assert_eq!(*vector, combination(&vectors, &column(&reduction.transform, j), 1));
            let mut rest = vector.clone();
            for (i, earlier) in orthogonal.iter().enumerate() {
                assert!(
                    i + 1 < j || dot(&rest, &rest) >= exact(0.99) * dot(earlier, earlier),
                    "seed {seed}"
                );
                let mu = dot(&rest, earlier) / dot(earlier, earlier);
                assert!(mu.sqr() <= exact(0.25), "seed {seed}");
                rest.iter_mut().zip(earlier).for_each(|(x, y)| *x -= &mu * y);
            }
            orthogonal.push(rest);
        }
        for vector in &vectors {
            let found = lattice(&reduced, Z).closest_to_target(
                &given(vector),
                Bounds::default(),
                &Options::default(),
            );
            assert_eq!(found.unwrap().best().objective, 0.into(), "seed {seed}");
        }
    }
}

#[test]
fn a_limit_leaves_a_point_that_is_not_zero() {
    let vectors = columns(&[0.0, 6.0, 10.0], 1, 1);
    let solution =
        lattice(&vectors, Z).shortest(&Options::default().time_limit(Duration::ZERO)).unwrap();
    assert_eq!(
        (solution.search().limit(), solution.point()),
        (Some(Limit::Time), Some(&[6.into()][..]))
    );
}

#[test]
fn what_makes_no_lattice_or_no_number_is_refused() {
    let refusal = |values: &[f64]| {
        lattice(&columns(values, 1, 1), Z).shortest(&Options::default()).unwrap_err()
    };
    assert!(refusal(&[0.5, 0.25]).to_string().contains("vector 2 is linearly dependent"));
    assert!(refusal(&[0.0, 0.0]).to_string().contains("vector 1 is linearly dependent"));
    for (entries, words) in
        [([1, 2, 2, 1], "not positive definite"), ([2, 1, 0, 2], "not symmetric")]
    {
        let entries = entries.map(Rational::from);
        let error = ExactLattice::gram(ExactMatrix::real(2, 2, &entries).unwrap(), Z).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
    for text in ["", "1.5", "1/0", "--1", "1/-2", "1_0", "1/2/3", &"1".repeat(4001)] {
        assert!(text.parse::<Rational>().is_err(), "{text}");
    }
    assert_eq!("-6/4".parse::<Rational>().unwrap().to_string(), "-3/2");
}
