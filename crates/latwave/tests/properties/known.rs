//! Lattices whose answers are known, and the counterexamples to the paper.

use crate::generate::{LowRank, matrix, methods, transposed};
use crate::oracle::assert_close;
use latwave::{Lattice, Method, Options, Ring, Status};

fn from_rows(rows: &[Vec<f64>]) -> Lattice {
    let n = rows.len();
    let columns: Vec<f64> = transposed(&rows.concat(), n, Ring::Integers);
    Lattice::basis(matrix(&columns, n, Ring::Integers), Ring::Integers).unwrap()
}

#[test]
fn e8_has_120_shortest_vectors_up_to_sign() {
    let mut rows = vec![vec![0.0; 8]; 8];
    rows[0][0] = 2.0;
    (1..7).for_each(|i| (rows[i][i - 1], rows[i][i]) = (-1.0, 1.0));
    rows[7].fill(0.5);
    let lattice = from_rows(&rows);
    let shell = lattice.shortest(&Options::default().ties(true)).unwrap();
    assert_eq!((shell.candidates().len(), shell.objective()), (120, 2.0));
    // The theta series goes on with 2160 vectors of norm 4.
    assert_eq!(
        lattice.shortest(&Options::default().within(4.0)).unwrap().candidates().len(),
        120 + 1080
    );
}

/// √8 times the Leech lattice: twice the Golay code, 4D₂₄, and (−3, 1, …, 1).
fn leech() -> Lattice {
    let mut rows = vec![vec![0.0; 24]; 24];
    for (shift, row) in rows[..11].iter_mut().enumerate() {
        // The cyclic Golay code's generator, x¹¹ + x¹⁰ + x⁶ + x⁵ + x⁴ + x² + 1, after a parity bit.
        [0, 2, 4, 5, 6, 10, 11].iter().for_each(|power| row[1 + shift + power] = 2.0);
        row[0] = 2.0;
    }
    for (i, row) in rows[11..23].iter_mut().enumerate() {
        row[0] = 4.0;
        row[i] += 4.0;
    }
    rows[23].fill(1.0);
    rows[23][0] = -3.0;
    from_rows(&rows)
}

#[test]
fn the_leech_lattice_has_98280_shortest_vectors_up_to_sign() {
    let shell = leech().shortest(&Options::default().ties(true)).unwrap();
    assert_eq!(
        (shell.candidates().len(), shell.objective(), shell.status()),
        (98_280, 32.0, Status::Optimal)
    );
    let one = leech().shortest(&Options::default()).unwrap();
    assert_eq!(one.point().unwrap().iter().map(|x| x * x).sum::<f64>(), 32.0);
}

#[test]
fn astronomically_many_ties_end_at_once_with_halves_rounded_up() {
    let lattice = LowRank { d: vec![1.0; 200], v: vec![0.0; 200], ring: Ring::Integers }.lattice();
    for method in methods(1, Ring::Integers).filter(|&method| method != Method::Enumeration) {
        let found = lattice.closest(&[0.5; 200], &Options::default().method(method)).unwrap();
        assert_eq!(
            (found.a(), found.objective(), found.status()),
            (&[1; 200][..], 50.0, Status::Optimal)
        );
    }
}

/// The paper bounds ‖a − t‖ by ψ = √(G_max/λ_min), and searches only that window of hyperplanes.
#[test]
fn the_optimum_can_lie_outside_the_papers_window() {
    // The center is an integer vector, moved a long way along the lattice's one short direction.
    let n = 400;
    let mut u: Vec<f64> = (0..n).map(|i| 0.1 * (1.0 + (i as f64).sin() / 2.0)).collect();
    u[0] = 3.0;
    let center: Vec<f64> = u.iter().map(|u| -3.0 * u).collect();
    let psi = (1.0 + u.iter().map(|u| u * u).sum::<f64>()).sqrt();
    let lattice = LowRank::new(vec![1.0; n], &u, 1.0, Ring::Integers).lattice();
    for method in [Method::Auto, Method::Sweep, Method::Cells, Method::Vertices] {
        let found = lattice.closest(&center, &Options::default().method(method)).unwrap();
        assert!(found.a()[0] as f64 - center[0] > psi.ceil() + 2.0, "{method}");
        assert!(found.objective() < 9.0, "{method}");
    }
}

/// The paper asks for α < 1 in G = D − αvvᵀ. The condition is α vᵀD⁻¹v < 1.
#[test]
fn positive_definiteness_depends_on_the_diagonal() {
    let make = |d: f64, v: f64| {
        Lattice::diagonal_minus_low_rank(
            Some(&[d, d]),
            matrix(&[v, v], 2, Ring::Integers),
            Ring::Integers,
        )
    };
    assert!(make(0.25, 0.5).is_err());
    assert_close(
        make(9.0, 2.0).unwrap().shortest(&Options::default()).unwrap().objective(),
        2.0,
        "α = 8",
    );
}

#[test]
fn integer_objectives_beyond_a_double_are_still_told_apart() {
    let lattice = from_rows(&[vec![1.0, 0.0], vec![0.0, 4e9]]);
    let found = lattice.closest_to_target(&[7.0, 1e9], &Options::default()).unwrap();
    assert_eq!(found.a(), [7, 0]);
}
