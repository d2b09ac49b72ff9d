//! A workspace that has grown to fit allocates nothing.

use latwave::{Channels, ComputeAndForward, Equations, Options};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

#[test]
fn a_second_batch_allocates_nothing() {
    let h: Vec<f64> = ChaCha8Rng::seed_from_u64(0).sample_iter(StandardNormal).take(9600).collect();
    let real = [(1, 2), (1, 4), (1, 20), (1, 100), (1, 9600), (2, 4), (4, 16), (6, 32)]
        .map(|(k, n)| Channels::real(k, n, &h));
    let complex = [(1, 4), (3, 2), (1, 16)].map(|(k, n)| Channels::complex(k, n, &h));
    for channels in real.into_iter().chain(complex).map(Result::unwrap) {
        for options in [Options::default(), Options::default().top(3)] {
            let mut receiver = ComputeAndForward::new(100.0).unwrap().options(options);
            let mut equations = Equations::default();
            let mut solve = || receiver.solve_into(channels, &mut equations).unwrap();
            assert!(allocation_counter::measure(&mut solve).count_total > 0);
            assert_eq!(
                allocation_counter::measure(&mut solve).count_total,
                0,
                "{} channels",
                channels.len()
            );
        }
    }
}

#[test]
fn whole_receivers_allocate_nothing_the_second_time() {
    use latwave::{
        Baseline, Constellation, Demapping, Detections, Detector, IntegerForcing, IntegerMatrices,
        Matrix,
    };
    let h: Vec<f64> = ChaCha8Rng::seed_from_u64(1).sample_iter(StandardNormal).take(3200).collect();
    let (channels, y) =
        (Channels::complex(4, 4, &h).unwrap(), Matrix::complex(100, 4, &h[..800]).unwrap());
    let second_count = |solve: &mut dyn FnMut()| {
        solve();
        allocation_counter::measure(solve).count_total
    };
    let (mut matrices, mut rates) = (IntegerMatrices::default(), Vec::new());
    for (power, lll, successive) in
        [(1e2, false, false), (1e2, true, false), (1e2, false, true), (1e14, false, false)]
    {
        let mut receiver = IntegerForcing::new(power).unwrap().lll(lll).successive(successive);
        assert_eq!(second_count(&mut || receiver.solve_into(channels, &mut matrices).unwrap()), 0);
        for &baseline in Baseline::ALL {
            assert_eq!(
                second_count(&mut || receiver
                    .baseline_into(baseline, channels, &mut rates)
                    .unwrap()),
                0
            );
        }
    }
    let (exact, mut detections) = (Detector::new(Constellation::Qam16), Detections::default());
    let (soft, psk) = (
        exact.clone().llr(true).noise_variance(0.1).unwrap(),
        Detector::new(Constellation::Psk8).llr(true),
    );
    let ranked = (0..=4).map(|rank| exact.clone().rank(rank).error_bounds(true));
    for mut detector in
        ranked.chain([exact.clone(), soft.clone(), soft.demapping(Demapping::App), psk])
    {
        assert_eq!(
            second_count(&mut || detector.solve_into(channels, y, &mut detections).unwrap()),
            0
        );
    }
}
