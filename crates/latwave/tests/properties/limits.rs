//! Searches that are ended early.

use crate::generate::{LowRank, Random, matrix, methods, solve};
use latwave::{Lattice, Limit, Method, Monitor, Options, Ring, Status};
use std::sync::Arc;
use std::time::Duration;

#[test]
fn a_stopped_search_brackets_the_optimum() {
    let mut stopped = Vec::new();
    for (seed, shape, power) in [(1, (36, 1), 1e9), (2, (40, 2), 3e3), (3, (44, 3), 10.0)] {
        let mut random = Random::new(seed);
        let lattice = LowRank::gaussian(&mut random, shape, power, Ring::Integers).lattice();
        for center in [None, Some(&random.uniform(shape.0, 0.0, 1.0)[..])] {
            let optimum = solve(&lattice, center, &Options::default()).objective();
            for method in methods(shape.1, Ring::Integers) {
                let found = solve(
                    &lattice,
                    center,
                    &Options::default().method(method).time_limit(Duration::ZERO),
                );
                assert!(
                    found.lower_bound() <= optimum && optimum <= found.objective(),
                    "seed {seed}, {method}"
                );
                assert!(found.objective() <= found.factor() * optimum * (1.0 + 1e-12));
                if found.status() == Status::Limit {
                    assert_eq!(found.limit(), Some(Limit::Time));
                    stopped.push(method);
                } else {
                    assert_eq!(found.objective(), optimum);
                }
            }
        }
    }
    assert!(Method::ALL.iter().all(|method| stopped.contains(method)));
}

#[test]
fn a_monitor_sees_an_endless_search_and_cancels_it() {
    let mut random = Random::new(0);
    let lattice =
        Lattice::basis(matrix(&random.normals(130 * 130), 130, Ring::Integers), Ring::Integers)
            .unwrap();
    let (monitor, center) = (Arc::new(Monitor::default()), random.uniform(130, 0.0, 1.0));
    let found = std::thread::scope(|scope| {
        let search =
            scope.spawn(|| lattice.closest(&center, &Options::default().monitor(monitor.clone())));
        while !monitor.progress().is_some_and(|progress| progress.objective.is_finite()) {
            std::thread::yield_now();
        }
        monitor.cancel();
        search.join().unwrap().unwrap()
    });
    assert_eq!((found.status(), found.limit()), (Status::Limit, Some(Limit::Cancelled)));
    assert!(0.0 < found.lower_bound() && found.lower_bound() < found.objective());
}

#[test]
fn a_list_that_cannot_be_held_is_reported() {
    let lattice =
        LowRank { d: vec![1.0; 2000], v: vec![0.0; 2000], ring: Ring::Integers }.lattice();
    let found = lattice.closest(&[0.5; 2000], &Options::default().ties(true)).unwrap();
    assert_eq!((found.limit(), found.objective()), (Some(Limit::ListLength), 500.0));
    assert!(found.candidates().len() > 4000);
}

#[test]
fn a_list_that_overflows_still_has_its_optimum_proved() {
    // The deep hole of Z²⁰ has 2²⁰ closest points.
    let cube = LowRank { d: vec![1.0; 20], v: vec![0.0; 20], ring: Ring::Integers };
    let lattice = Lattice::gram(matrix(&cube.gram(), 20, Ring::Integers), Ring::Integers).unwrap();
    let found = lattice.closest(&[0.5; 20], &Options::default().ties(true)).unwrap();
    assert_eq!((found.limit(), found.objective()), (Some(Limit::ListLength), 5.0));
    assert_eq!((found.lower_bound(), found.factor()), (5.0, 1.0));
    // A radius that is far too wide, which fills the list before the optimum is met.
    let mut random = Random::new(0);
    let lattice = LowRank::gaussian(&mut random, (2000, 1), 10.0, Ring::Integers).lattice();
    let center = random.uniform(2000, -5.0, 5.0);
    let best = solve(&lattice, Some(&center), &Options::default());
    let found = solve(&lattice, Some(&center), &Options::default().within(400.0));
    assert_eq!((found.limit(), found.a()), (Some(Limit::ListLength), best.a()));
    assert_eq!(found.lower_bound(), best.objective());
}
