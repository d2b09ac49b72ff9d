//! A batch on threads has the results and the first error of the same batch on one.

use crate::generate::Random;
use latwave::{
    Channels, ComputeAndForward, Constellation, Detector, IntegerForcing, Matrix, Options,
};

#[test]
fn receivers_give_the_same_on_any_threads() {
    for (seed, count) in [0, 1, 3, 17, 35, 700, 4200].into_iter().enumerate() {
        let mut random = Random::new(seed as u64);
        for (antennas, transmitters, complex) in
            [(1, 2, false), (1, 7, false), (1, 3, true), (2, 4, false)]
        {
            let gains =
                random.normals(count * antennas * transmitters * (1 + usize::from(complex)));
            let make = if complex { Channels::complex } else { Channels::real };
            let channels = make(antennas, transmitters, &gains).unwrap();
            let power = random.pick(&[3.0, 100.0, 1e5]);
            for options in [Options::default(), Options::default().top(2)] {
                let mut receiver = ComputeAndForward::new(power).unwrap().options(options);
                assert!(
                    receiver.solve_on_threads(channels, 3) == receiver.solve(channels),
                    "{count}"
                );
            }
            if count < 1000 {
                let mut receiver = IntegerForcing::new(power).unwrap().successive(complex);
                assert!(
                    receiver.solve_on_threads(channels, 0) == receiver.solve(channels),
                    "{count}"
                );
            }
        }
    }
}

#[test]
fn a_detector_gives_the_same_however_its_channels_are_shared() {
    let mut random = Random::new(1);
    for (count, uses) in [(1, 0), (1, 1), (1, 601), (3, 200), (300, 2), (601, 1)] {
        let (gains, y) = (random.normals(count * 6), random.normals(count * uses * 3));
        let channels = Channels::real(3, 2, &gains).unwrap();
        let received = Matrix::real(count * uses, 3, &y).unwrap();
        let mut detector = Detector::new(Constellation::Pam4).llr(true);
        let alone = detector.solve(channels, received).unwrap();
        assert!(
            detector.solve_on_threads(channels, received, 3).unwrap() == alone,
            "{count} × {uses}"
        );
        let unbounded = Detector::new(Constellation::Pam4).unbounded(true);
        let [one, three] =
            [1, 3].map(|threads| unbounded.solve_on_threads(channels, received, threads));
        assert!(one.is_ok() && one == three, "{count} × {uses}");
    }
}

#[test]
fn the_first_error_counts_over_the_whole_batch() {
    let mut values = Random::new(2).normals(4000);
    (values[2 * 1500 + 1], values[2 * 1900]) = (f64::INFINITY, f64::INFINITY);
    let (channels, mut receiver) =
        (Channels::real(1, 2, &values).unwrap(), ComputeAndForward::new(9.0).unwrap());
    let error = receiver.solve_on_threads(channels, 3).unwrap_err();
    assert!(
        error.to_string().starts_with("channel 1501") && Err(error) == receiver.solve(channels)
    );

    let (identity, received) = (
        Channels::real(2, 2, &[1.0, 0.0, 0.0, 1.0]).unwrap(),
        Matrix::real(2000, 2, &values).unwrap(),
    );
    let mut detector = Detector::new(Constellation::Pam2);
    let error = detector.solve_on_threads(identity, received, 3).unwrap_err();
    assert!(
        error.to_string().contains("row 1501") && Err(error) == detector.solve(identity, received)
    );
}
