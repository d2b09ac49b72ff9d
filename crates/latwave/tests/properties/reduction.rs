//! LLL, and the search for a small γ.

use crate::generate::{LowRank, Random, dot, matrix, outer_product, seeds};
use crate::oracle::{assert_close, is_unimodular};
use latwave::{Lattice, Options, ReductionOptions, Ring};

const Z: Ring = Ring::Integers;

#[test]
fn the_new_basis_is_the_same_lattice_and_gamma_never_rises() {
    for seed in seeds(24) {
        let mut random = Random::new(seed);
        let (ring, n) = (random.pick(Ring::ALL), random.between(1, 6));
        let values = random.normals(n * n * ring.width());
        let square = outer_product(&vec![0.0; n], &values, ring);
        let make = [Lattice::basis, Lattice::gram, Lattice::covariance][seed as usize % 3];
        let lattice =
            make(matrix(if seed % 3 == 0 { &values } else { &square }, n, ring), ring).unwrap();
        let rank = random.between(0, n);
        let [lll, searched] = [ReductionOptions::default(), ReductionOptions::default().rank(rank)]
            .map(|options| {
                let reduction = lattice.reduce(&options).unwrap();
                assert!(is_unimodular(&reduction.transform, n, ring), "seed {seed}");
                let reduced = make(matrix(&reduction.matrix, n, ring), ring).unwrap();
                let minima = |lattice: &Lattice| {
                    lattice
                        .shortest(&Options::default().top(3))
                        .unwrap()
                        .candidates()
                        .map(|c| c.objective)
                        .collect::<Vec<_>>()
                };
                minima(&reduced)
                    .iter()
                    .zip(minima(&lattice))
                    .for_each(|(x, y)| assert!((x / y - 1.0).abs() < 1e-8, "seed {seed}"));
                (reduced.analyze().unwrap().ranks[rank].gamma, reduction)
            });
        assert!(
            (searched.0 - searched.1.gamma_after).abs() < 1e-8 && searched.0 <= lll.0 + 1e-8,
            "seed {seed}"
        );
        assert!(searched.1.gamma_after <= searched.1.gamma_before, "seed {seed}");
    }
}

#[test]
fn lll_meets_its_two_conditions_and_the_transform_gives_the_basis() {
    for (seed, delta) in seeds(10).zip([0.75, 0.99].into_iter().cycle()) {
        let (n, basis) = (12, Random::new(seed).uniform(13 * 12, 0.0, 1.0));
        let reduction = Lattice::basis(matrix(&basis, 13, Z), Z)
            .unwrap()
            .reduce(&ReductionOptions::default().delta(delta))
            .unwrap();
        for (at, &entry) in reduction.matrix.iter().enumerate() {
            let product: f64 = (0..n)
                .map(|m| basis[at / n * n + m] * reduction.transform[m * n + at % n] as f64)
                .sum();
            assert!((entry - product).abs() < 1e-12);
        }
        let mut orthogonal: Vec<Vec<f64>> = Vec::new();
        for l in 0..n {
            let mut vector: Vec<f64> =
                reduction.matrix.iter().skip(l).step_by(n).copied().collect();
            let mut last = (0.0, 0.0);
            for earlier in &orthogonal {
                last = (dot(&vector, earlier) / dot(earlier, earlier), dot(earlier, earlier));
                assert!(last.0.abs() <= 0.5 + 1e-9, "seed {seed}");
                vector.iter_mut().zip(earlier).for_each(|(x, y)| *x -= last.0 * y);
            }
            assert!(
                dot(&vector, &vector) >= (delta - last.0 * last.0) * last.1 - 1e-9,
                "seed {seed}"
            );
            orthogonal.push(vector);
        }
    }
}

/// The eigenvalues of a symmetric 3 × 3 matrix, ascending, by the trigonometric solution of the cubic.
fn eigenvalues(m: [[f64; 3]; 3]) -> [f64; 3] {
    let mean = (m[0][0] + m[1][1] + m[2][2]) / 3.0;
    let centred: [[f64; 3]; 3] =
        std::array::from_fn(|i| std::array::from_fn(|j| m[i][j] - mean * f64::from(i == j)));
    let radius = (centred.iter().flatten().map(|x| x * x).sum::<f64>() / 6.0).sqrt();
    let angle = (determinant(centred) / (2.0 * radius.powi(3))).clamp(-1.0, 1.0).acos() / 3.0;
    [1.0, 2.0, 0.0]
        .map(|turn| mean + 2.0 * radius * (angle + turn * std::f64::consts::TAU / 3.0).cos())
}

fn determinant(m: [[f64; 3]; 3]) -> f64 {
    (0..3)
        .map(|j| {
            m[0][j]
                * (m[1][(j + 1) % 3] * m[2][(j + 2) % 3] - m[1][(j + 2) % 3] * m[2][(j + 1) % 3])
        })
        .sum()
}

#[test]
fn in_two_and_three_dimensions_the_search_matches_an_exhaustive_one() {
    for seed in seeds(6) {
        let n = 2 + seed as usize % 2;
        let basis = Random::new(seed).normals(n * n);
        let lll = Lattice::basis(matrix(&basis, n, Z), Z)
            .unwrap()
            .reduce(&ReductionOptions::default())
            .unwrap()
            .matrix;
        let gram =
            |i: usize, j: usize| (0..n).map(|row| lll[row * n + i] * lll[row * n + j]).sum::<f64>();
        let mut least = [1f64; 2];
        for code in 0..5usize.pow((n * n) as u32) {
            // In two dimensions, a third basis vector of length zero leaves the two eigenvalues last.
            let entry = |i: usize, j: usize| {
                if i < n && j < n {
                    (code / 5usize.pow((i * n + j) as u32) % 5) as f64 - 2.0
                } else {
                    f64::from(i == j)
                }
            };
            let t: [[f64; 3]; 3] = std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j)));
            if determinant(t) == 1.0 {
                let inner = |i: usize, j: usize| {
                    (0..n * n).map(|at| t[at / n][i] * gram(at / n, at % n) * t[at % n][j]).sum()
                };
                let values =
                    eigenvalues(std::array::from_fn(|i| std::array::from_fn(|j| inner(i, j))));
                (0..2).for_each(|rank| {
                    least[rank] = least[rank].min(1.0 - values[3 - n + rank] / values[2])
                });
            }
        }
        let lattice = Lattice::basis(matrix(&basis, n, Z), Z).unwrap();
        let found =
            |rank| lattice.reduce(&ReductionOptions::default().rank(rank)).unwrap().gamma_after;
        assert_close(found(0), least[0], &format!("seed {seed}"));
        // Two eigenvalues can come arbitrarily close, so the search's larger box can only do better.
        assert!(found(1) <= least[1] + 1e-7, "seed {seed}");
    }
}

#[test]
fn scrambled_structure_is_found_again_and_used() {
    let (mut random, n) = (Random::new(1), 10);
    let mut gram = LowRank::new(vec![1.0; n], &random.normals(n), 0.3, Z).gram();
    for _ in 0..3 * n {
        let (i, sign) = (random.between(0, n - 1), random.pick(&[1.0, -1.0]));
        let j = (i + random.between(1, n - 1)) % n;
        (0..n).for_each(|row| gram[row * n + i] += sign * gram[row * n + j]);
        (0..n).for_each(|column| gram[i * n + column] += sign * gram[j * n + column]);
    }
    let lattice = Lattice::gram(matrix(&gram, n, Z), Z).unwrap();
    let reduction = lattice.reduce(&ReductionOptions::default().rank(1)).unwrap();
    assert!(reduction.gamma_before > 0.99 && reduction.gamma_after < 1e-9);
    let center = random.uniform(n, -9.0, 9.0);
    let found = lattice.closest(&center, &Options::default().rank(1).reduce(true)).unwrap();
    assert_eq!(
        (found.a(), found.factor()),
        (lattice.closest(&center, &Options::default()).unwrap().a(), 1.0)
    );
}
