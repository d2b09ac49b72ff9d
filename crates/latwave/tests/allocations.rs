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
