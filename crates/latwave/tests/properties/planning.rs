//! The planner, judged by the steps that it reports and never by the clock.

use crate::generate::{LowRank, Random, is_brief, matrix, outer_product, seeds, solve};
use crate::oracle::{assert_close, owned};
use latwave::{Lattice, Method, Options, Ring, Solution, Solver, Status};
use std::time::Duration;

const Z: Ring = Ring::Integers;

/// The time limit is far more than any of these needs, so that a hang fails the test instead.
fn with_stats() -> Options {
    Options::default().stats(true).time_limit(Duration::from_secs(30))
}

fn count(found: &Solution, name: &str) -> u64 {
    found.steps().iter().filter(|step| step.name == name).map(|step| step.count).sum()
}

/// A lattice with G⁻¹ = I + P HHᴴ in three forms, a point of it, and that point as it is measured.
fn measured(
    random: &mut Random,
    (n, rank, power): (usize, usize, f64),
    deviation: f64,
) -> ([Lattice; 3], Vec<i64>, Vec<f64>) {
    let u: Vec<f64> = random.normals(n * rank).iter().map(|h| h * power.sqrt()).collect();
    let (form, s) = (LowRank::new(vec![1.0; n], &u, 1.0, Z), random.normals(rank));
    let a: Vec<i64> = (0..n).map(|_| random.between(0, 200) as i64 - 100).collect();
    let center = (a.iter().zip(u.chunks(rank)).zip(random.normals(n)))
        .map(|((&a, u), own)| {
            a as f64 + deviation * (own + u.iter().zip(&s).map(|(u, s)| u * s).sum::<f64>())
        })
        .collect();
    let lattices = [
        form.lattice(),
        Lattice::gram(matrix(&form.gram(), n, Z), Z).unwrap(),
        Lattice::covariance(matrix(&outer_product(&vec![1.0; n], &u, Z), n, Z), Z).unwrap(),
    ];
    (lattices, a, center)
}

#[test]
fn a_center_near_the_lattice_is_easy_in_every_form_and_size() {
    let shapes = [(40, 9, 10.0), (97, 4, 1e5), (130, 5, 1e3), (270, 4, 1e5)];
    for (seed, shape) in (0..).zip(shapes) {
        let (lattices, a, center) = measured(&mut Random::new(seed), shape, 0.03);
        for (lattice, method) in
            lattices.iter().flat_map(|l| [(l, Method::Auto), (l, Method::Enumeration)])
        {
            let found = lattice.closest(&center, &with_stats().method(method)).unwrap();
            assert_eq!((found.status(), found.a()), (Status::Optimal, &a[..]), "seed {seed}");
            let searched =
                found.steps().iter().filter(|step| matches!(step.unit, "nodes" | "boxes"));
            assert!(searched.map(|step| step.count).sum::<u64>() < 1_000_000, "seed {seed}");
        }
    }
}

#[test]
fn a_center_too_far_for_rounding_is_found_by_the_probe() {
    let mut probed = 0;
    for seed in 0..6 {
        let ([lattice, ..], a, center) = measured(&mut Random::new(seed), (100, 4, 1e5), 0.07);
        let found = lattice.closest(&center, &with_stats()).unwrap();
        assert_eq!((found.status(), found.a()), (Status::Optimal, &a[..]), "seed {seed}");
        probed += usize::from(count(&found, "pruned enumeration") > 0);
    }
    assert!(probed > 0);
}

/// On a problem that no method finishes, all of them are at work, however far behind their estimates are.
#[test]
fn a_long_search_reaches_the_polynomial_methods_and_the_full_reduction() {
    let cases: [(_, _, &[&str]); 2] = [
        (
            (120, 2),
            1e9,
            &["cover", "vertices", "cells", "implicit enumeration", "pruned enumeration"],
        ),
        ((120, 1), 1e15, &["sweep", "march", "cover", "vertices", "enumeration"]),
    ];
    for (shape, power, names) in cases {
        let mut random = Random::new(0);
        let gains: Vec<f64> = random.normals(shape.0 * shape.1).iter().map(|h| h / 11.0).collect();
        let lattice = LowRank::new(vec![1.0; shape.0], &gains, power, Z).lattice();
        let center = random.uniform(shape.0, 0.0, 1.0);
        let reaches_all = |milliseconds| {
            let options = with_stats().time_limit(Duration::from_millis(milliseconds));
            let found = lattice.closest(&center, &options).unwrap();
            let began = |name: &&str| found.steps().iter().any(|step| step.name == *name);
            names.iter().all(began)
                && found.steps().iter().any(|step| (step.name, step.dimension) == ("LLL", shape.0))
        };
        // The steps come in the same order on any machine. A slow one only needs longer for them.
        assert!([200, 2000, 20_000].into_iter().any(reaches_all), "rank {}", shape.1);
    }
}

/// These take many turns, so every kind of search is paused and goes on, under changing bounds.
#[test]
fn searches_that_take_turns_agree_with_one_that_runs_alone() {
    let mut shared = 0;
    for seed in seeds(12) {
        let mut random = Random::new(seed);
        let (ring, shape, power) = random.pick(&[
            (Z, (44, 3), 5.0),
            (Z, (50, 2), 1e3),
            (Z, (46, 1), 1e8),
            (Ring::Gaussian, (22, 2), 0.3),
            (Ring::Eisenstein, (24, 1), 1e3),
        ]);
        let form = LowRank::gaussian(&mut random, shape, power, ring);
        let center = random.uniform(shape.0 * ring.width(), -3.0, 3.0);
        let rounded: Vec<f64> = form.gram().iter().map(|&entry| f64::from(entry as f32)).collect();
        let lattice = match seed % 2 == 0 && power < 100.0 {
            true => Lattice::gram(matrix(&rounded, shape.0, ring), ring).unwrap(),
            false => form.lattice(),
        };
        let options = with_stats().top(random.pick(&[1, 2, 40]));
        let [auto, enumerated, alone] = [Method::Auto, Method::Enumeration, Method::Cover]
            .map(|method| solve(&lattice, Some(&center), &options.clone().method(method)));
        assert_eq!(owned(auto.candidates()), owned(alone.candidates()), "seed {seed}");
        assert_eq!(owned(enumerated.candidates()), owned(alone.candidates()), "seed {seed}");
        let searches = auto.steps().iter().filter(|step| matches!(step.unit, "nodes" | "boxes"));
        shared += usize::from(searches.count() > 1);
    }
    assert!(is_brief() || shared >= 4, "{shared}");
}

#[test]
fn a_plan_does_not_depend_on_what_the_workspace_has_kept() {
    let mut random = Random::new(1);
    let ([lattice, ..], _, near) = measured(&mut random, (46, 3, 100.0), 0.15);
    let centers = [random.uniform(46, 0.0, 1.0), near, random.uniform(46, 0.0, 1.0)];
    let searches = |found: &Solution| -> Vec<_> {
        let searches = found.steps().iter().filter(|step| matches!(step.unit, "nodes" | "boxes"));
        searches.map(|step| (step.name, step.dimension, step.count)).collect()
    };
    for targets in [1, 50] {
        let mut used = Solver::for_targets(targets);
        for center in centers.iter().cycle().take(5) {
            let fresh = searches(
                Solver::for_targets(targets).closest(&lattice, center, &with_stats()).unwrap(),
            );
            assert_eq!(searches(used.closest(&lattice, center, &with_stats()).unwrap()), fresh);
        }
    }
}

#[test]
fn statistics_are_kept_only_on_request_and_change_nothing() {
    let mut random = Random::new(2);
    let lattice = LowRank::gaussian(&mut random, (80, 2), 10.0, Z).lattice();
    let center = random.uniform(80, 0.0, 1.0);
    let [plain, counted] =
        [Options::default(), with_stats()].map(|options| solve(&lattice, Some(&center), &options));
    assert!(plain.steps().is_empty() && count(&counted, "cover") > 100);
    assert_eq!((plain.a(), plain.method()), (counted.a(), counted.method()));
    assert_close(plain.objective(), counted.objective(), "the objective");
}
