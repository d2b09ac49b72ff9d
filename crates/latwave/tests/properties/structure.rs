//! Finding diagonal-minus-low-rank structure in dense matrices.

use crate::generate::{LowRank, Random, matrix, outer_product, seeds};
use crate::oracle::{assert_close, owned};
use latwave::{Class, Lattice, Method, Options, Ring};

#[test]
fn the_smallest_rank_is_found_for_any_diagonal() {
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let ring = random.pick(&[Ring::Integers, Ring::Gaussian]);
        let rank = random.between(1, 6);
        let n = random.between(3 * rank + 2, 50);
        let d: Vec<f64> = random.uniform(n, -3.0, 3.0).iter().map(|x| 10f64.powf(*x)).collect();
        let rows = random.normals(n * rank * ring.width());
        let gains: Vec<f64> =
            rows.iter().enumerate().map(|(at, x)| x / d[at * n / rows.len()].sqrt()).collect();
        let gram = LowRank::new(d.clone(), &gains, 10.0, ring).gram();
        assert_eq!(
            Lattice::gram(matrix(&gram, n, ring), ring).unwrap().low_rank(),
            Some(rank),
            "seed {seed}"
        );
        let covariance =
            outer_product(&d.iter().map(|d| 0.1 / d).collect::<Vec<_>>(), &gains, ring);
        assert_eq!(
            Lattice::covariance(matrix(&covariance, n, ring), ring).unwrap().low_rank(),
            Some(rank),
            "seed {seed}"
        );
    }
}

#[test]
fn sparse_factors_are_found_too() {
    let mut random = Random::new(0);
    let mut gains = random.normals(40 * 3);
    for (i, row) in gains.chunks_mut(3).enumerate() {
        // Two blocks, a pair of coordinates, and rows of zeros.
        let keep = [i < 15, (15..30).contains(&i), i == 31 || i == 32];
        row.iter_mut().zip(keep).for_each(|(x, keep)| *x *= f64::from(keep));
    }
    let gram = LowRank::new(vec![1.0; 40], &gains, 5.0, Ring::Integers).gram();
    assert_eq!(
        Lattice::gram(matrix(&gram, 40, Ring::Integers), Ring::Integers).unwrap().low_rank(),
        Some(3)
    );
}

#[test]
fn a_diagonal_matrix_has_rank_zero_and_a_random_one_no_structure() {
    let diagonal = outer_product(&[2.0; 30], &[0.0; 30], Ring::Integers);
    assert_eq!(
        Lattice::gram(matrix(&diagonal, 30, Ring::Integers), Ring::Integers).unwrap().low_rank(),
        Some(0)
    );
    let basis = Random::new(0).normals(40 * 40);
    assert_eq!(
        Lattice::basis(matrix(&basis, 40, Ring::Integers), Ring::Integers).unwrap().low_rank(),
        None
    );
}

fn with_digits(values: &[f64], digits: usize) -> Vec<f64> {
    values.iter().map(|x| format!("{x:.*e}", digits - 1).parse().unwrap()).collect()
}

#[test]
fn a_rounded_matrix_is_solved_as_given() {
    for seed in seeds(40) {
        let mut random = Random::new(seed);
        let (ring, n, rank) = random.pick(&[
            (Ring::Integers, 30, 1),
            (Ring::Integers, 28, 2),
            (Ring::Eisenstein, 14, 1),
        ]);
        let digits = random.pick(&[4, 6, 9]);
        let lattice = if seed % 2 == 0 {
            let gram = LowRank::gaussian(&mut random, (n, rank), 5.0, ring).gram();
            Lattice::gram(matrix(&with_digits(&gram, digits), n, ring), ring)
        } else {
            let covariance = outer_product(
                &random.uniform(n, 0.5, 2.0),
                &random.normals(n * rank * ring.width()),
                ring,
            );
            Lattice::covariance(matrix(&with_digits(&covariance, digits + 1), n, ring), ring)
        };
        let (lattice, center) = (lattice.unwrap(), random.uniform(n * ring.width(), -5.0, 5.0));
        assert_eq!(lattice.low_rank(), Some(rank), "seed {seed}");
        let [cover, auto, enumeration] =
            [Method::Cover, Method::Auto, Method::Enumeration].map(|method| {
                let options = Options::default().method(method).top(8);
                [lattice.closest(&center, &options), lattice.shortest(&options)]
                    .map(|found| owned(found.unwrap().candidates()))
            });
        assert_eq!(cover, enumeration, "seed {seed}");
        assert_eq!(auto, enumeration, "seed {seed}");
    }
}

#[test]
fn auto_uses_hidden_structure_where_enumeration_would_not_end() {
    let mut random = Random::new(3);
    let form = LowRank::gaussian(&mut random, (150, 2), 10.0, Ring::Integers);
    let center = random.uniform(150, -5.0, 5.0);
    let expected = form.lattice().closest(&center, &Options::default()).unwrap();
    for digits in [17, 6] {
        let gram = with_digits(&form.gram(), digits);
        let lattice = Lattice::gram(matrix(&gram, 150, Ring::Integers), Ring::Integers).unwrap();
        let found = lattice.closest(&center, &Options::default()).unwrap();
        assert_eq!((found.a(), found.method()), (expected.a(), Method::Cover));
        let e: Vec<f64> = found.a().iter().zip(&center).map(|(&a, t)| a as f64 - t).collect();
        let as_given = gram.iter().enumerate().map(|(at, g)| e[at / 150] * g * e[at % 150]).sum();
        assert_close(found.objective(), as_given, "the objective of the matrix as given");
    }
}

/// Double differences share each reference satellite's noise, which adds a weak factor for each group
/// to the strong ones of the position. A filter's covariance holds them only to some digits.
#[test]
fn weak_factors_are_found_in_a_small_noisy_covariance() {
    for seed in seeds(20) {
        let mut random = Random::new(seed);
        let (n, groups) = (26, [0..6, 6..12, 12..17, 17..22, 22..24, 24..26]);
        let mut factor = Vec::new();
        for i in 0..n {
            factor.extend(random.normals(3).iter().map(|x| 30.0 * x));
            factor.extend(groups.iter().map(|group| f64::from(group.contains(&i))));
        }
        let covariance = outer_product(&random.uniform(n, 1.0, 4.0), &factor, Ring::Integers);
        let lattice = Lattice::covariance(
            matrix(&with_digits(&covariance, 10), n, Ring::Integers),
            Ring::Integers,
        )
        .unwrap();
        let analysis = lattice.analyze().unwrap();
        assert_eq!(analysis.class, Class::DiagonalMinusRank(9), "seed {seed}");
        assert!(analysis.residual < Some(1e-4), "seed {seed}");
    }
}

#[test]
fn a_rank_beyond_a_third_of_the_size_is_found_in_any_form() {
    for seed in seeds(20) {
        let mut random = Random::new(seed);
        let (ring, rank) = (random.pick(&[Ring::Integers, Ring::Gaussian]), random.between(8, 14));
        let n = 2 * rank + 3;
        let form = LowRank::gaussian(&mut random, (n, rank), 3.0, ring);
        let covariance = outer_product(
            &random.uniform(n, 0.5, 2.0),
            &random.normals(n * rank * ring.width()),
            ring,
        );
        let lattices = [
            Lattice::gram(matrix(&form.gram(), n, ring), ring),
            Lattice::covariance(matrix(&covariance, n, ring), ring),
        ];
        assert_eq!(
            lattices.map(|lattice| lattice.unwrap().low_rank()),
            [Some(rank); 2],
            "seed {seed}"
        );
    }
}
