//! Approximation with a guarantee, and the analysis that predicts it.

use crate::generate::{LowRank, Random, is_brief, matrix, outer_product, seeds, solve};
use crate::oracle::assert_close;
use latwave::{Class, Lattice, Method, Options, Ring, Status};

const Z: Ring = Ring::Integers;

/// Low rank plus a dense disturbance of relative size `noise`, with its axes scaled by `axes`.
fn nearly_low_rank(
    random: &mut Random,
    (n, rank): (usize, usize),
    noise: f64,
    axes: &[f64],
    ring: Ring,
) -> Vec<f64> {
    let exact =
        LowRank::new(vec![1.0; n], &random.normals(n * rank * ring.width()), 2.0, ring).gram();
    let disturbance = outer_product(&vec![0.0; n], &random.normals(n * n * ring.width()), ring);
    let scale = |at: usize| axes[at / ring.width() / n] * axes[at / ring.width() % n];
    exact
        .iter()
        .zip(disturbance)
        .enumerate()
        .map(|(at, (g, e))| (g + e * noise / (4 * n) as f64) * scale(at))
        .collect()
}

#[test]
fn the_factor_and_the_lower_bound_hold_at_every_rank() {
    let mut approximate = 0;
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let ring = random.pick(&[Z, Z, Ring::Gaussian, Ring::Eisenstein]);
        let (n, unit) = (random.between(2, 18) / ring.width(), random.pick(&[1.0, 1e-40, 1e40]));
        let axes =
            if seed % 3 == 0 { random.uniform(n, 0.3 * unit, 3.0 * unit) } else { vec![unit; n] };
        let noise = random.pick(&[0.02, 1.0]);
        let square = nearly_low_rank(&mut random, (n, 2), noise, &axes, ring);
        let lattice = match seed % 4 {
            0 => Lattice::gram(matrix(&square, n, ring), ring).unwrap(),
            1 => Lattice::covariance(matrix(&square, n, ring), ring).unwrap(),
            2 => Lattice::basis(matrix(&square, n, ring), ring).unwrap(),
            _ => LowRank::gaussian(&mut random, (n, 3), 0.5, ring).lattice(),
        };
        let analysis = lattice.analyze().unwrap();
        for center in [None, Some(&random.uniform(n * ring.width(), -50.0, 50.0)[..])] {
            let optimum = solve(&lattice, center, &Options::default()).objective();
            for (rank, predicted) in analysis.ranks.iter().enumerate() {
                let found = solve(
                    &lattice,
                    center,
                    &Options::default().rank(rank).reduce(seed % 10 == 0 && n < 7),
                );
                let (context, slack) = (format!("seed {seed}, rank {rank}"), 1.0 + 1e-9);
                assert!(
                    found.lower_bound() <= optimum * slack && optimum <= found.objective() * slack,
                    "{context}"
                );
                assert!(found.objective() <= found.factor() * optimum * slack, "{context}");
                assert!(found.factor() <= predicted.factor * slack, "{context}");
                assert!(predicted.factor * (1.0 - predicted.gamma) <= 1.0 + 1e-6, "{context}");
                assert_eq!(
                    (found.status() == Status::Optimal, found.rank()),
                    (found.factor() == 1.0, Some(rank)),
                    "{context}"
                );
                approximate += usize::from(found.objective() > optimum * slack);
            }
            assert_eq!(analysis.ranks[n - 1].factor, 1.0);
        }
    }
    assert!(is_brief() || approximate > 0);
}

#[test]
fn gamma_is_that_of_the_papers_definition() {
    let lattice =
        Lattice::gram(matrix(&[5.0, 3.0, 0.0, 3.0, 5.0, 0.0, 0.0, 0.0, 6.0], 3, Z), Z).unwrap();
    let analysis = lattice.analyze().unwrap();
    analysis
        .spectrum
        .iter()
        .zip([2.0, 6.0, 8.0])
        .for_each(|(&found, value)| assert_close(found, value, "eigenvalue"));
    analysis
        .ranks
        .iter()
        .zip([0.75, 0.25, 0.0, 0.0])
        .for_each(|(rank, gamma)| assert_close(rank.gamma, gamma, "γ"));
    assert_close(analysis.psi, 2.5f64.sqrt(), "ψ");
}

/// The paper states its theorems with <, which fails here: the approximation is the lattice.
#[test]
fn zero_gamma_gives_the_optimum() {
    let mut random = Random::new(2);
    let (gram, center) =
        (nearly_low_rank(&mut random, (70, 2), 0.0, &[3.0; 70], Z), random.uniform(70, 0.0, 1.0));
    let lattice = Lattice::gram(matrix(&gram, 70, Z), Z).unwrap();
    let exact = lattice.closest(&center, &Options::default()).unwrap();
    for options in [Options::default().rank(2), Options::default().factor(1.0)] {
        let found = lattice.closest(&center, &options).unwrap();
        assert_eq!(
            (found.a(), found.status(), found.factor(), found.rank()),
            (exact.a(), Status::Optimal, 1.0, Some(2))
        );
    }
}

#[test]
fn a_factor_picks_the_smallest_rank_and_scaling_is_used_where_it_helps() {
    let mut random = Random::new(4);
    let axes = random.uniform(24, 0.2, 5.0);
    let lattice =
        Lattice::gram(matrix(&nearly_low_rank(&mut random, (24, 3), 0.1, &axes, Z), 24, Z), Z)
            .unwrap();
    let ranks = lattice.analyze().unwrap().ranks;
    assert!(ranks[3].gamma > 0.9 && ranks[3].scaled_gamma < 0.12);
    for factor in [1.03, 1.2, 60.0, 1e9] {
        let found = lattice.shortest(&Options::default().factor(factor)).unwrap();
        assert_eq!(found.rank(), ranks.iter().position(|rank| rank.factor <= factor));
        assert!(found.factor() <= factor);
    }
}

#[test]
fn classes_are_told_apart() {
    let mut random = Random::new(0);
    let dense = |form: &LowRank| Lattice::gram(matrix(&form.gram(), form.d.len(), Z), Z).unwrap();
    for (n, rank) in [(6, 1), (12, 3), (90, 2)] {
        let gains = random.normals(n * rank);
        let identity = LowRank::new(vec![7.0; n], &gains, 1.0, Z);
        let diagonal = LowRank::new(random.uniform(n, 0.5, 2.0), &gains, 1.0, Z);
        for (form, class) in
            [(identity, Class::IdentityMinusRank(rank)), (diagonal, Class::DiagonalMinusRank(rank))]
        {
            for analysis in [form.lattice(), dense(&form)].map(|lattice| lattice.analyze().unwrap())
            {
                assert!(
                    analysis.class == class && analysis.residual < Some(1e-10),
                    "{class:?}: {:?}",
                    analysis.class
                );
                assert_eq!(analysis.closest.method == Method::Cover, n == 90);
            }
        }
        let unstructured =
            Lattice::basis(matrix(&random.normals(n * n), n, Z), Z).unwrap().analyze().unwrap();
        assert_eq!(
            (unstructured.class, unstructured.closest.seconds > 1e3),
            (Class::Unstructured, n == 90)
        );
    }
}
