//! Proofs in exact arithmetic, and the lattices on which floating point hangs or errs.

use crate::generate::{LowRank, Random, matrix, outer_product, seeds, solve};
use crate::oracle::{Oracle, assert_close, owned};
use latwave::{Bounds, Lattice, LeastSquares, Method, Options, Ring, Status};
use std::time::Duration;

const Z: Ring = Ring::Integers;

/// Far more than any of these needs, so that a hang fails the test instead.
fn patient() -> Options {
    Options::default().time_limit(Duration::from_secs(300))
}

#[test]
fn proofs_match_brute_force_in_every_form() {
    for seed in seeds(120) {
        let mut random = Random::new(seed);
        let ring = random.pick(&[Z, Ring::Gaussian]);
        let n = random.between(1, 4 / ring.width());
        let values = random.normals((n + 1) * n * ring.width());
        let square = outer_product(&vec![0.0; n], &values, ring);
        let form = LowRank::new(vec![1.0; n], &random.awkward_rows(n, ring.width()), 3.0, ring);
        let (lattice, oracle) = match seed % 4 {
            0 => (
                Lattice::gram(matrix(&square, n, ring), ring).unwrap(),
                Oracle::gram(&square, n, ring),
            ),
            1 => (
                Lattice::covariance(matrix(&square, n, ring), ring).unwrap(),
                Oracle::covariance(&square, n, ring),
            ),
            2 => (
                Lattice::basis(matrix(&values, n + 1, ring), ring).unwrap(),
                Oracle::basis(&values, n + 1, None, ring),
            ),
            _ => (form.lattice(), Oracle::difference(&form.d, &form.v, ring)),
        };
        let center: Vec<f64> =
            random.uniform(n * ring.width(), -8.0, 8.0).iter().map(|t| t.round() / 4.0).collect();
        let (options, target) =
            (patient().top(4).certify(true), random.normals((n + 1) * ring.width()));
        let mut cases = vec![(lattice.shortest(&options).unwrap(), "shortest")];
        oracle.assert_best(&owned(cases[0].0.candidates()), &format!("seed {seed}"));
        cases.push((lattice.closest(&center, &options).unwrap(), "closest"));
        let oracle = oracle.centered(&center);
        oracle.assert_best(&owned(cases[1].0.candidates()), &format!("seed {seed}"));
        assert!(
            cases[1].0.candidates().map(|candidate| oracle.exact_value(candidate.a)).is_sorted()
        );
        if seed % 4 == 2 {
            cases.push((lattice.closest_to_target(&target, &options).unwrap(), "target"));
            Oracle::basis(&values, n + 1, Some(&target), ring)
                .assert_best(&owned(cases[2].0.candidates()), &format!("seed {seed}"));
        }
        cases.iter().for_each(|(found, name)| {
            assert!(
                found.is_certified() && found.status() == Status::Optimal,
                "seed {seed}, {name}"
            )
        });
    }
}

#[test]
fn boxes_and_the_tree_prove_the_same_optimum() {
    for seed in seeds(30) {
        let mut random = Random::new(seed);
        let (ring, rank) = random.pick(&[(Z, 1), (Z, 2), (Ring::Gaussian, 1)]);
        let n = random.between(2, 14) / ring.width();
        let gains = if seed % 2 == 0 {
            random.normals(n * rank * ring.width())
        } else {
            random.awkward_rows(n, rank * ring.width())
        };
        let form = LowRank::new(random.uniform(n, 0.5, 2.0), &gains, 4.0, ring);
        let center = (seed % 3 > 0).then(|| random.uniform(n * ring.width(), -3.0, 3.0));
        let [boxes, tree] = [Method::Cover, Method::Enumeration].map(|method| {
            solve(&form.lattice(), center.as_deref(), &patient().method(method).certify(true))
        });
        assert_eq!(
            (boxes.a(), boxes.method(), tree.method()),
            (tree.a(), Method::Cover, Method::Enumeration),
            "seed {seed}"
        );
    }
    let large = LowRank::gaussian(&mut Random::new(0), (300, 1), 3.0, Z).lattice();
    assert!(
        large
            .closest(&Random::new(1).uniform(300, 0.0, 1.0), &patient().certify(true))
            .unwrap()
            .is_certified()
    );
}

#[test]
fn a_proof_tells_apart_what_doubles_call_a_tie() {
    // (1, −1) has the length 2⁻⁶⁰ more than (0, 1), which has the length 1.
    let basis = [2f64.powi(-30), 0.0, 1.0, 0.0, 1.0, 1.0];
    let lattice = Lattice::basis(matrix(&basis, 3, Z), Z).unwrap();
    assert_eq!(lattice.shortest(&patient().ties(true)).unwrap().candidates().len(), 2);
    assert_eq!(
        owned(lattice.shortest(&patient().ties(true).certify(true)).unwrap().candidates()),
        [(vec![0, 1], 1.0)]
    );
    assert_eq!(
        lattice.shortest(&patient().within(1.0).certify(true)).unwrap().candidates().len(),
        1
    );
}

#[test]
fn a_gram_matrix_beyond_double_doubles_is_solved_exactly() {
    // The square lattice in the basis of consecutive Fibonacci numbers.
    let (p, q, r) = (3_524_578f64, 5_702_887f64, 9_227_465f64);
    let gram = [p * p + q * q, p * q + q * r, p * q + q * r, q * q + r * r];
    for (make, oracle) in [
        (Lattice::gram as fn(_, _) -> _, Oracle::gram as fn(_, _, _) -> _),
        (Lattice::covariance, Oracle::covariance),
    ] {
        let lattice: Lattice = make(matrix(&gram, 2, Z), Z).unwrap();
        for seed in seeds(20) {
            let center = Random::new(seed).uniform(2, -1.0, 1.0);
            let found = lattice.closest(&center, &patient().top(2)).unwrap();
            oracle(&gram[..], 2, Z)
                .centered(&center)
                .assert_best(&owned(found.candidates()), &format!("seed {seed}"));
        }
    }
}

#[test]
fn a_knapsack_with_fifty_bit_weights_gives_its_subset() {
    let (n, mut random) = (20, Random::new(0));
    let weights: Vec<f64> =
        random.uniform(n, 0.0, 2f64.powi(48)).iter().map(|weight| 2.0 * weight.round()).collect();
    let subset: Vec<i64> = (0..n).map(|i| i64::from(i % 3 == 0)).collect();
    let basis: Vec<f64> =
        (0..n * n).map(|at| f64::from(at / n == at % n)).chain(weights.iter().copied()).collect();
    let total = weights.iter().zip(&subset).map(|(weight, &taken)| weight * taken as f64).sum();
    let target: Vec<f64> = vec![0.5; n].into_iter().chain([total]).collect();
    let found = Lattice::basis(matrix(&basis, n + 1, Z), Z)
        .unwrap()
        .closest_to_target(&target, &patient())
        .unwrap();
    assert_eq!((found.a(), found.objective(), found.status()), (&subset[..], 5.0, Status::Optimal));
}

/// One heavy row makes the terms of y − Aa up to 1e26 times their sum. The last coefficient has a row to
/// itself, and bounds that its best value obeys.
#[test]
fn a_target_whose_terms_cancel_beyond_double_doubles_keeps_its_digits() {
    let (n, free) = (5, f64::NAN);
    let sizes = [(1e7, 1e12), (1e12, 1e9), (1e12, 1e12), (1e13, 1e13)];
    for (seed, (weight, distance)) in seeds(24).zip(sizes.into_iter().cycle()) {
        let mut random = Random::new(seed);
        let (mut basis, mut target) = (random.normals(n * n), random.normals(n));
        basis[..n].iter_mut().for_each(|entry| *entry *= weight);
        target[1..].iter_mut().for_each(|entry| *entry *= distance);
        (0..n).for_each(|i| (basis[i * n + n - 1], basis[(n - 1) * n + i]) = (0.0, 0.0));
        (basis[n * n - 1], target[n - 1]) = (1.0, 0.0);
        let lattice = Lattice::basis(matrix(&basis, n, Z), Z).unwrap();
        let proved = lattice.closest_to_target(&target, &patient().certify(true)).unwrap();
        let last_is_zero = [free, free, free, free, 0.0];
        let bounds = Bounds::default().lower(&last_is_zero).upper(&last_is_zero);
        let mut bounded = LeastSquares::on(&lattice, None).unwrap();
        let oracle = Oracle::basis(&basis, n, Some(&target), Z);
        for found in [
            lattice.closest_to_target(&target, &patient()).unwrap(),
            bounded.closest_to_target(&target, bounds, &patient()).unwrap(),
        ] {
            assert_eq!((found.a(), found.status()), (proved.a(), Status::Optimal), "seed {seed}");
            assert_close(found.objective(), oracle.value(found.a()), &format!("seed {seed}"));
        }
    }
}

/// The distance is then only the target's own rounding, of which the model keeps few digits.
#[test]
fn a_rounded_lattice_point_is_found_at_any_scale() {
    for (seed, scale) in seeds(30).zip([1e-9, 1.0, 2f64.powi(31)].into_iter().cycle()) {
        let (n, mut random) = (4, Random::new(seed));
        let basis: Vec<f64> = random.normals(n * n).iter().map(|entry| entry * scale).collect();
        let a: Vec<i64> = random.normals(n).iter().map(|a| (1e6 * a) as i64).collect();
        let image = |row: &[f64]| row.iter().zip(&a).map(|(entry, &a)| entry * a as f64).sum();
        let target: Vec<f64> = basis.chunks(n).map(image).collect();
        let lattice = Lattice::basis(matrix(&basis, n, Z), Z).unwrap();
        let found = lattice.closest_to_target(&target, &patient()).unwrap();
        assert_eq!((found.a(), found.is_certified()), (&a[..], false), "seed {seed}");
    }
}

#[test]
fn one_long_basis_vector_does_not_blur_the_others() {
    for (seed, stretch) in seeds(12).zip([1e3, 1e4, 1e6, 1e9].into_iter().cycle()) {
        let (n, mut random) = (20, Random::new(seed));
        let mut basis = random.normals(n * n);
        basis.iter_mut().step_by(n).for_each(|entry| *entry *= stretch);
        let (lattice, center) =
            (Lattice::basis(matrix(&basis, n, Z), Z).unwrap(), random.uniform(n, 0.1, 0.4));
        let [found, proved] = [false, true]
            .map(|certify| lattice.closest(&center, &patient().certify(certify)).unwrap());
        assert!(found.status() == Status::Optimal && proved.is_certified(), "seed {seed}");
        assert!(found.objective() <= proved.objective() * (1.0 + 1e-9), "seed {seed}");
    }
}

#[test]
fn ties_in_uncoupled_coordinates_cost_nothing_in_any_form() {
    let mut gains = vec![0.0; 60];
    gains[..2].copy_from_slice(&[0.8, -1.3]);
    for power in [1.0, 1e6, 1e12] {
        let form = LowRank::new(vec![1.0; 60], &gains, power, Z);
        for lattice in [form.lattice(), Lattice::gram(matrix(&form.gram(), 60, Z), Z).unwrap()] {
            let found = lattice.closest(&[0.5; 60], &patient()).unwrap();
            assert_eq!(
                (found.status(), &found.a()[2..]),
                (Status::Optimal, &[1; 58][..]),
                "P {power}"
            );
        }
    }
}

#[test]
fn a_nearly_flat_coordinate_on_its_boundary_does_not_stall_the_march() {
    let lattice = LowRank { d: vec![1.0; 3], v: vec![0.6, 0.7, -1e-12], ring: Z }.lattice();
    let list =
        |method| lattice.closest(&[0.2, 0.1, 0.5], &patient().method(method).top(3)).unwrap();
    assert_eq!(
        (list(Method::March).status(), owned(list(Method::March).candidates())),
        (Status::Optimal, owned(list(Method::Enumeration).candidates()))
    );
}

/// Conditions from 1e3 to 1e10 are searched on the basis as the lazy reduction leaves it.
#[test]
fn ill_conditioned_matrices_are_solved_as_exact_arithmetic_does() {
    for seed in seeds(30) {
        let mut random = Random::new(seed);
        let (n, rank) = (random.between(4, 26), random.between(2, 6));
        let strength = random.pick(&[1e1, 1e2, 1e3, 1e4]);
        let x: Vec<f64> = random.normals(n * rank).iter().map(|x| x * strength).collect();
        let values = outer_product(&random.uniform(n, 0.3, 3.0), &x, Z);
        let make = if seed % 2 == 0 { Lattice::covariance } else { Lattice::gram };
        let lattice = make(matrix(&values, n, Z), Z).unwrap();
        let center = (seed % 3 > 0).then(|| random.uniform(n, -9.0, 9.0));
        let options = Options::default().top(random.between(1, 3));
        let [found, proved] = [false, true]
            .map(|certify| solve(&lattice, center.as_deref(), &options.clone().certify(certify)));
        for (found, proved) in found.candidates().zip(proved.candidates()) {
            assert_eq!(found.a, proved.a, "seed {seed}");
            assert!((found.objective / proved.objective - 1.0).abs() < 1e-12, "seed {seed}");
        }
    }
}

/// A basis whose refresh was put off is too rough to cut a flood of ties short.
#[test]
fn the_deep_hole_of_a_scrambled_cube_ends_though_its_ties_are_too_many_to_hold() {
    for (n, additions) in [(21, 80), (21, 110), (22, 140)] {
        let mut random = Random::new(n as u64);
        let mut basis: Vec<f64> = (0..n * n).map(|at| f64::from(at / n == at % n)).collect();
        for _ in 0..additions {
            let (i, sign) = (random.between(0, n - 1), random.pick(&[1.0, -1.0]));
            let j = (i + random.between(1, n - 1)) % n;
            (0..n).for_each(|row| basis[row * n + i] += sign * basis[row * n + j]);
        }
        let lattice = Lattice::basis(matrix(&basis, n, Z), Z).unwrap();
        let found = lattice.closest_to_target(&vec![0.5; n], &patient()).unwrap();
        assert_eq!((found.status(), found.objective()), (Status::Optimal, n as f64 / 4.0));
    }
}

#[test]
fn a_small_rough_basis_with_one_long_vector_is_refreshed() {
    let basis = [1.0, 1.0, 0.3, 0.0, 1e-3, 0.2, 0.0, 0.0, 1e6];
    let found =
        solve(&Lattice::basis(matrix(&basis, 3, Z), Z).unwrap(), Some(&[0.3; 3]), &patient());
    assert_eq!(found.status(), Status::Optimal);
    // The long vector's share is the same for all that are near: (0.3 × 1e6)².
    assert!((found.objective() / 9e10 - 1.0).abs() < 1e-9);
}

#[test]
fn a_fit_of_nearly_full_rank_does_not_end_the_search() {
    let (n, ring) = (16, Ring::Eisenstein);
    let basis = Random::new(11).normals(2 * n * n);
    let lattice = Lattice::basis(matrix(&basis, n, ring), ring).unwrap();
    let [auto, enumerated] = [Method::Auto, Method::Enumeration]
        .map(|method| solve(&lattice, Some(&[0.3; 32]), &patient().top(2).method(method)));
    assert_eq!(
        (auto.status(), owned(auto.candidates())),
        (Status::Optimal, owned(enumerated.candidates()))
    );
}

#[test]
fn a_lazy_reduction_that_overflows_is_done_again_in_full() {
    let (n, ring) = (8, Ring::Eisenstein);
    let mut basis = Random::new(1).normals(2 * n * n);
    basis[..4 * n].iter_mut().for_each(|entry| *entry *= 1e4);
    basis.chunks_mut(2 * n).flat_map(|row| &mut row[2 * n - 2..]).for_each(|entry| *entry *= 1e9);
    let lattice = Lattice::basis(matrix(&basis, n, ring), ring).unwrap();
    // The same lattice, reduced along another path.
    basis.chunks_mut(2 * n).for_each(|row| row.rotate_right(2));
    let rotated = Lattice::basis(matrix(&basis, n, ring), ring).unwrap();
    let [found, expected] = [lattice, rotated].map(|lattice| solve(&lattice, None, &patient()));
    assert_eq!(found.status(), Status::Optimal);
    assert!((found.objective() / expected.objective() - 1.0).abs() < 1e-9);
}

/// Each Gram–Schmidt length falls by nearly as much as the first, loose reduction lets pass.
#[test]
fn a_basis_that_only_just_counts_as_reduced_gives_the_exact_list() {
    let n = 12;
    for seed in seeds(6) {
        let mut basis = Random::new(seed).normals(n * n);
        for (at, entry) in basis.iter_mut().enumerate() {
            let (row, column) = (at / n, at % n);
            let share =
                if row < column { 0.499f64.copysign(*entry) } else { f64::from(row == column) };
            *entry = share * 0.595f64.powi(row as i32);
        }
        let lattice = Lattice::basis(matrix(&basis, n, Z), Z).unwrap();
        let center = Random::new(!seed).normals(n);
        for center in [None, Some(&center[..])] {
            let [found, proved] = [false, true]
                .map(|proof| solve(&lattice, center, &patient().top(3).certify(proof)));
            assert_eq!(found.status(), Status::Optimal);
            assert_eq!(found.candidates().len(), 3);
            for (found, proved) in found.candidates().zip(proved.candidates()) {
                assert!((found.objective / proved.objective - 1.0).abs() < 1e-9, "seed {seed}");
            }
        }
    }
}
