//! Bad input is an error that names the place and the cause.

use crate::generate::{Random, is_brief, matrix, seeds};
use latwave::{Channels, ComputeAndForward, Error, Lattice, Matrix, Method, Options, Ring};
use std::time::Duration;

const Z: Ring = Ring::Integers;

#[track_caller]
pub fn assert_says<T: std::fmt::Debug>(result: Result<T, Error>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "'{message}' lacks '{words}'");
}

#[test]
fn bad_lattices() {
    let gram = |values: &[f64]| Lattice::gram(matrix(values, 2, Z), Z);
    assert_says(gram(&[2.0, 1.0, 0.0, 2.0]), "not symmetric (Hermitian, if complex): entry (2, 1)");
    assert_says(gram(&[1.0, 2.0, 2.0, 1.0]), "not positive definite");
    assert_says(gram(&[1.0, 1.0, 1.0, 1.0]), "column 2");
    assert_says(gram(&[1.0, 0.0, f64::NAN, 1.0]), "gram, row 2, column 1: NaN");
    assert_says(
        Lattice::gram(matrix(&[1e300, 0.0], 1, Ring::Eisenstein), Ring::Eisenstein),
        "precision",
    );
    assert_says(gram(&[1.0; 6]), "mismatched sizes");
    assert!(gram(&[2.0, 1.0, 1.0 + 1e-12, 2.0]).is_ok());
    assert_says(Lattice::gram(Matrix::real(0, 0, &[]).unwrap(), Z), "empty");
    assert_says(
        Lattice::gram(Matrix::complex(1, 1, &[1.0, 0.0]).unwrap(), Z),
        "gaussian or eisenstein",
    );
    assert_says(
        Lattice::gram(Matrix::complex(1, 1, &[1.0, 0.5]).unwrap(), Ring::Gaussian),
        "Hermitian",
    );
    assert_says(
        Lattice::basis(matrix(&[1.0, 2.0, 2.0, 4.0, 3.0, 6.0], 3, Z), Z),
        "vector 2 is linearly dependent",
    );
    assert_says(Lattice::basis(matrix(&[0.1, 0.3, 0.7, 2.1], 2, Z), Z), "dependent");
    assert_says(Lattice::basis(matrix(&[1.0, 2.0], 1, Z), Z), "dependent");
    let difference =
        |d: &[f64]| Lattice::diagonal_minus_low_rank(Some(d), matrix(&[0.9, 0.9], 2, Z), Z);
    assert_says(difference(&[1.0, 1.0]), "not positive definite");
    assert_says(difference(&[9.0, -1.0]), "d, entry 2");
    assert_says(difference(&[9.0, -1e99]), "entry 2: -1e99 is");
    assert_says(difference(&[9.0]), "the length of d is 1");
    assert_says(Matrix::real(usize::MAX, 2, &[1.0]), "mismatched sizes");
}

#[test]
fn bad_requests() {
    let lattice = Lattice::gram(matrix(&[2.0, 1.0, 1.0, 2.0], 2, Z), Z).unwrap();
    let options = Options::default;
    assert_says(lattice.closest(&[0.0], &options()), "the length of the center is 1");
    assert_says(lattice.closest(&[0.0, f64::INFINITY], &options()), "column 2");
    assert_says(lattice.closest(&[0.0, 1e17], &options()), "precision");
    assert_says(lattice.closest_to_target(&[0.0, 0.0], &options()), "needs a basis");
    assert_says(lattice.shortest(&options().top(0)), "top is 0");
    assert_says(lattice.shortest(&options().top(usize::MAX)), "from 1 to");
    assert_says(lattice.shortest(&options().within(f64::NAN)), "within");
    assert_says(lattice.shortest(&options().rank(3)), "from 0 to 2");
    assert_says(lattice.shortest(&options().factor(0.9)), "at least 1");
    assert_says(lattice.shortest(&options().rank(1).certify(true)), "a proof");
    assert_says(lattice.shortest(&options().rank(1).ties(true)), "a complete list");
    assert_says(lattice.shortest(&options().reduce(true)), "give a rank");
    assert_says(lattice.reduce(&latwave::ReductionOptions::default().delta(1.0)), "delta");
    assert_says("fast".parse::<Method>(), "auto, sweep");
}

#[test]
fn bad_channels() {
    for power in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_says(ComputeAndForward::new(power), "positive");
    }
    assert_says(ComputeAndForward::new(1e300), "is 1e300, but");
    assert_says(ComputeAndForward::new(2.5e-300), "is 2.5e-300, but");
    let receiver = || ComputeAndForward::new(10.0).unwrap();
    assert_says(receiver().scaling(&[1.0, 0.0]), "the scaling, entry 2");
    assert_says(Channels::real(1, 0, &[]), "empty");
    assert_says(Channels::real(1, 2, &[1.0; 3]), "a multiple of 2");
    let two_antennas = Channels::real(2, 2, &[1.0, 0.3, -0.4, 2.0]).unwrap();
    assert_says(
        receiver().scaling(&[1.0]).unwrap().solve(two_antennas),
        "the number of transmitters is 2",
    );
    assert_says(
        receiver().options(Options::default().method(Method::March)).solve(two_antennas),
        "at most 1",
    );
    assert_says(
        receiver().ring(Z).solve(Channels::complex(1, 1, &[1.0, 2.0]).unwrap()),
        "gaussian",
    );
    assert_says(ComputeAndForward::new(1e40).unwrap().solve(two_antennas), "precision");
    for n in [1, 2, 4, 9, 64] {
        for bad in [f64::NAN, f64::INFINITY] {
            let mut h = Random::new(0).normals(40 * n);
            h[38 * n - 1] = bad;
            let place = format!("channel 38: H, row 1, column {n}: {bad}");
            assert_says(receiver().solve(Channels::real(1, n, &h).unwrap()), &place);
        }
    }
}

#[test]
fn wild_magnitudes_give_an_answer_or_an_error() {
    let magnitudes = [
        0.0, 5e-324, 1e-300, 1e-120, 1e-20, 1e-8, 0.5, 1.0, 1.0, 1.0, 1.0, 1e8, 1e20, 1e120, 1e300,
    ];
    let mut answered = 0;
    for seed in seeds(3000) {
        let mut random = Random::new(seed);
        let (n, ring) = (random.pick(&[1, 2, 3, 5, 10]), random.pick(Ring::ALL));
        let palette = [1.0, random.pick(&magnitudes), random.pick(&magnitudes)];
        let mut wild = |count: usize| -> Vec<f64> {
            random.normals(count).iter().map(|x| x * random.pick(&palette)).collect()
        };
        let (values, center) = (wild(n * n * ring.width()), wild(n * ring.width()));
        let d: Vec<f64> = wild(n).iter().map(|d| d.abs()).collect();
        let method = Method::ALL[seed as usize / 4 % Method::ALL.len()];
        let options = Options::default().method(method).time_limit(Duration::from_millis(2));
        let column = &values[..n * ring.width()];
        let objective = match seed % 4 {
            0 => Lattice::basis(matrix(&values, n, ring), ring)
                .and_then(|lattice| lattice.closest_to_target(&center, &options))
                .map(|x| x.objective()),
            1 => Lattice::basis(matrix(&values, n, ring), ring)
                .and_then(|lattice| lattice.shortest(&options))
                .map(|x| x.objective()),
            2 => {
                let v: Vec<f64> = column
                    .iter()
                    .enumerate()
                    .map(|(at, v)| 0.2 * v.tanh() * d[at / ring.width()].sqrt())
                    .collect();
                let lattice = Lattice::diagonal_minus_low_rank(Some(&d), matrix(&v, n, ring), ring);
                lattice
                    .and_then(|lattice| lattice.closest(&center, &options))
                    .map(|x| x.objective())
            }
            _ => ComputeAndForward::new(palette[1])
                .and_then(|receiver| receiver.ring(ring).scaling(&d))
                .and_then(|receiver| {
                    let equations =
                        receiver.options(options).solve(Channels::real(1, n, column)?)?;
                    Ok(equations.get(0).unwrap().objective())
                }),
        };
        if let Ok(objective) = objective {
            assert!(objective.is_finite() && objective >= 0.0, "seed {seed}");
            answered += 1;
        }
    }
    assert!(is_brief() || answered > 500);
}
