//! Shortest and closest vectors in every form.

use crate::generate::{LowRank, Random, matrix, methods, outer_product, seeds, solve, transposed};
use crate::oracle::{Oracle, assert_close, owned};
use latwave::{Lattice, Method, Options, Ring, SimdLevel, Solver, Status};

const RINGS: [Ring; 4] = [Ring::Integers, Ring::Integers, Ring::Gaussian, Ring::Eisenstein];

fn any_center(random: &mut Random, length: usize) -> Option<Vec<f64>> {
    let spread = random.uniform(length, -4.0, 4.0);
    match random.between(0, 5) {
        0 | 1 => None,
        2 => Some(spread.iter().map(|t| t.floor() + 0.5).collect()),
        3 => Some(spread.iter().map(|t| (2.0 * t).round() / 2.0).collect()),
        4 => Some(spread.iter().map(|t| t + 1e12).collect()),
        _ => Some(spread),
    }
}

fn centered(oracle: Oracle, center: Option<&[f64]>) -> Oracle {
    match center {
        Some(center) => oracle.centered(center),
        None => oracle,
    }
}

#[test]
fn every_method_matches_brute_force_on_degenerate_forms() {
    for seed in seeds(400) {
        let mut random = Random::new(seed);
        let ring = random.pick(&RINGS);
        let (n, rank) = if ring.is_complex() {
            (random.between(1, 3), 1)
        } else {
            (random.between(1, 5), random.between(1, 3))
        };
        let mut gains = match random.between(0, 2) {
            0 => random.normals(n * rank * ring.width()),
            _ => random.awkward_rows(n, rank * ring.width()),
        };
        if rank > 1 && random.between(0, 3) == 0 {
            gains.chunks_mut(rank).for_each(|row| row[1] = -2.0 * row[0]);
        }
        let d = if random.between(0, 1) == 0 { vec![1.0; n] } else { random.uniform(n, 0.3, 3.0) };
        let form =
            LowRank::new(d, &gains, if rank == 3 { 0.6 } else { random.pick(&[0.5, 6.0]) }, ring);
        let center = any_center(&mut random, n * ring.width());
        let (lattice, center, count) = (form.lattice(), center.as_deref(), random.pick(&[1, 1, 5]));
        let oracle = centered(Oracle::difference(&form.d, &form.v, ring), center);
        let expected = solve(&lattice, center, &Options::default().top(count));
        oracle.assert_best(&owned(expected.candidates()), &format!("seed {seed}"));
        assert_eq!(expected.candidates().len(), count);
        for method in methods(rank, ring) {
            let found = solve(&lattice, center, &Options::default().method(method).top(count));
            assert_eq!(
                owned(found.candidates()),
                owned(expected.candidates()),
                "seed {seed}, {method}"
            );
            assert_eq!((found.status(), found.factor()), (Status::Optimal, 1.0));
            assert!(found.method() == method || method == Method::Auto);
        }
    }
}

/// Every search then starts on all the rounding boundaries at once.
#[test]
fn a_center_of_halves_loses_no_vector() {
    for seed in seeds(1500) {
        let mut random = Random::new(seed);
        let n = random.between(2, 4);
        let lattice = LowRank::gaussian(&mut random, (n, 1), 0.7, Ring::Integers).lattice();
        let center: Vec<f64> = (0..n).map(|_| random.pick(&[0.5, 1.5, -0.5, 0.5, 0.45])).collect();
        let best = |method| {
            solve(&lattice, Some(&center), &Options::default().method(method)).a().to_vec()
        };
        methods(1, Ring::Integers).for_each(|method| {
            assert_eq!(best(method), best(Method::Enumeration), "seed {seed}, {method}")
        });
    }
}

#[test]
fn dense_forms_match_brute_force_at_any_scale_and_condition() {
    for seed in seeds(240) {
        let mut random = Random::new(seed);
        let ring = random.pick(&RINGS);
        let n = random.between(1, 5 / ring.width());
        let (rows, scale) = (n + random.between(0, 2), random.pick(&[1.0, 1.0, 1e-50, 1e50]));
        let mut values: Vec<f64> =
            random.normals(rows * n * ring.width()).iter().map(|x| x * scale).collect();
        // One long row makes the basis vectors nearly parallel.
        let stretch = random.pick(&[1.0, 1.0, 1e3, 1e6]);
        values[..n * ring.width()].iter_mut().for_each(|x| *x *= stretch);
        let center = any_center(&mut random, n * ring.width());
        let target: Vec<f64> =
            random.normals(rows * ring.width()).iter().map(|y| 30.0 * y * scale).collect();
        let square = outer_product(&vec![0.0; n], &transposed(&values, rows, ring), ring);
        let (lattice, oracle) = match seed % 4 {
            0 => (Lattice::gram(matrix(&square, n, ring), ring), Oracle::gram(&square, n, ring)),
            1 => (
                Lattice::covariance(matrix(&square, n, ring), ring),
                Oracle::covariance(&square, n, ring),
            ),
            2 => (
                Lattice::basis(matrix(&values, rows, ring), ring),
                Oracle::basis(&values, rows, None, ring),
            ),
            _ => (
                Lattice::basis(matrix(&values, rows, ring), ring),
                Oracle::basis(&values, rows, Some(&target), ring),
            ),
        };
        let (lattice, options) = (lattice.unwrap(), Options::default().top(3));
        let (found, oracle) = match seed % 4 {
            3 => (lattice.closest_to_target(&target, &options).unwrap(), oracle),
            _ => {
                (solve(&lattice, center.as_deref(), &options), centered(oracle, center.as_deref()))
            }
        };
        oracle.assert_best(&owned(found.candidates()), &format!("seed {seed}"));
    }
}

#[test]
fn a_radius_lists_exactly_the_vectors_within_it() {
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let ring = random.pick(&RINGS);
        let (n, rank) = if ring.is_complex() { (2, 1) } else { (4, random.between(1, 2)) };
        let form = LowRank::gaussian(&mut random, (n, rank), 3.0, ring);
        let (center, radius) = (any_center(&mut random, 4), random.pick(&[1e-3, 0.7, 1.6]));
        let truth = centered(Oracle::difference(&form.d, &form.v, ring), center.as_deref())
            .values_up_to(radius);
        for method in methods(rank, ring) {
            let found = solve(
                &form.lattice(),
                center.as_deref(),
                &Options::default().method(method).within(radius),
            );
            assert_eq!(found.candidates().len(), truth.len(), "seed {seed}, {method}");
            found
                .candidates()
                .zip(&truth)
                .for_each(|(x, &y)| assert_close(x.objective, y, &format!("seed {seed}")));
            assert_eq!(
                found.objective(),
                solve(&form.lattice(), center.as_deref(), &Options::default()).objective()
            );
        }
    }
}

#[test]
fn fast_methods_agree_at_every_simd_level_beyond_brute_force() {
    for seed in seeds(70) {
        let mut random = Random::new(seed);
        let ring = random.pick(&RINGS);
        let (n, rank) = (random.between(9, 34) / ring.width(), random.between(1, 4 / ring.width()));
        let power = if rank * ring.width() > 2 { 3.0 } else { random.pick(&[1.0, 30.0, 2000.0]) };
        let form = LowRank::gaussian(&mut random, (n, rank), power, ring);
        let center = (seed % 3 > 0).then(|| random.uniform(n * ring.width(), -9.0, 9.0));
        let options = Options::default().top(random.pick(&[1, 6]));
        // The dense matrix takes another path altogether: no low-rank form is involved.
        let dense = Lattice::gram(matrix(&form.gram(), n, ring), ring).unwrap();
        let expected =
            solve(&dense, center.as_deref(), &options.clone().method(Method::Enumeration));
        for method in
            methods(rank, ring).filter(|method| !matches!(method, Method::Cells | Method::Vertices))
        {
            for level in SimdLevel::available() {
                let found = solve(
                    &form.lattice(),
                    center.as_deref(),
                    &options.clone().method(method).simd(level),
                );
                let vectors = |solution: &latwave::Solution| {
                    solution.candidates().map(|c| c.a.to_vec()).collect::<Vec<_>>()
                };
                assert_eq!(vectors(&found), vectors(&expected), "seed {seed}, {method} on {level}");
            }
        }
    }
}

#[test]
fn partly_reduced_and_block_reduced_trees_agree_with_the_dense_matrix() {
    for seed in seeds(2) {
        for (n, rank, ring) in [
            (70, 6, Ring::Integers),
            (44, 8, Ring::Integers),
            (30, 3, Ring::Gaussian),
            (30, 3, Ring::Eisenstein),
        ] {
            let form = LowRank::gaussian(&mut Random::new(seed), (n, rank), 100.0, ring);
            let dense = Lattice::gram(matrix(&form.gram(), n, ring), ring).unwrap();
            let expected =
                dense.shortest(&Options::default().method(Method::Enumeration).top(2)).unwrap();
            let found = form.lattice().shortest(&Options::default().top(2)).unwrap();
            found
                .candidates()
                .zip(expected.candidates())
                .for_each(|(x, y)| assert_eq!(x.a, y.a, "seed {seed}, n {n}"));
        }
    }
}

#[test]
fn threads_and_a_used_workspace_change_nothing() {
    let mut random = Random::new(5);
    let large = LowRank::gaussian(&mut random, (200, 3), 1.0, Ring::Integers).lattice();
    let basis =
        Lattice::basis(matrix(&random.normals(30 * 30), 30, Ring::Integers), Ring::Integers)
            .unwrap();
    let small = LowRank::gaussian(&mut random, (24, 5), 50.0, Ring::Integers).lattice();
    let mut solver = Solver::default();
    for lattice in [&large, &basis, &basis, &small, &small, &large] {
        let center = random.uniform(lattice.dimension(), -1.0, 1.0);
        let fresh = lattice.closest(&center, &Options::default().top(2)).unwrap();
        assert_eq!(
            *solver.closest(lattice, &center, &Options::default().top(2).threads(3)).unwrap(),
            fresh
        );
        assert_eq!(
            *solver.shortest(lattice, &Options::default()).unwrap(),
            lattice.shortest(&Options::default()).unwrap()
        );
    }
}

/// Only the scalar level walks a large tree depth first.
#[test]
fn large_trees_give_the_same_lists_in_lanes_as_depth_first() {
    for seed in seeds(12) {
        let mut random = Random::new(seed);
        let ring = Ring::ALL[seed as usize % 3];
        let n = random.between(26, 34) / ring.width();
        // One long row mixes the vectors thoroughly, which makes the reduced basis's tree thick.
        let mut basis = random.uniform(n * n * ring.width(), 0.0, 1.0);
        basis[..n * ring.width()].iter_mut().for_each(|x| *x *= 1e9);
        let lattice = Lattice::basis(matrix(&basis, n, ring), ring).unwrap();
        let center = (seed % 2 == 0).then(|| random.uniform(n * ring.width(), -1.0, 1.0));
        let list = |level| {
            owned(
                solve(&lattice, center.as_deref(), &Options::default().top(40).simd(level))
                    .candidates(),
            )
        };
        let expected = list(SimdLevel::Scalar);
        SimdLevel::available()
            .for_each(|level| assert_eq!(list(level), expected, "seed {seed} on {level}"));
    }
}
