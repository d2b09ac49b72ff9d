//! Integer forcing on batches, in vector lanes, against the same channels one at a time. Those take the
//! general search, which `forcing.rs` and `primes.rs` hold to brute force.

use crate::forcing::{channels, gains};
use crate::generate::{Random, is_brief, seeds};
use crate::oracle::assert_close;
use crate::primes::small_primes;
use latwave::{Baseline, Channels, IntegerForcing, IntegerMatrix, Options, Ring, SimdLevel};

struct Batch {
    h: Vec<f64>,
    antennas: usize,
    n: usize,
    ring: Ring,
    receiver: IntegerForcing,
}

impl Batch {
    /// Gaussian channels and awkward ones share the groups, and some are too strong for the lanes.
    fn new(random: &mut Random, most_levels: usize) -> Self {
        let ring = random.pick(Ring::ALL);
        let n = random.between(1, most_levels / ring.width());
        let antennas = if random.between(0, 1) == 0 { n } else { random.between(1, n + 2) };
        let mut h = Vec::new();
        for _ in 0..random.between(4, 20) {
            let strength = random.pick(&[1.0, 1.0, 1.0, 1.0, 0.03, 1e3]);
            h.extend(gains(random, antennas, n, ring).iter().map(|gain| gain * strength));
        }
        let receiver = match random.between(0, 3) {
            0 => IntegerForcing::with_user_powers(&random.uniform(n, 5.0, 300.0)),
            1 => IntegerForcing::new(100.0).unwrap().scaling(&random.uniform(n, 0.3, 3.0)),
            _ => IntegerForcing::new(random.pick(&[0.3, 10.0, 100.0, 3e3])),
        };
        Self { h, antennas, n, ring, receiver: receiver.unwrap().ring(ring) }
    }

    fn all(&self) -> Channels<'_> {
        channels(&self.h, self.antennas, self.n, self.ring)
    }

    fn each(&self) -> impl Iterator<Item = Channels<'_>> {
        let own = self.h.chunks(self.antennas * self.n * self.ring.width());
        own.map(|h| channels(h, self.antennas, self.n, self.ring))
    }

    fn at(&self, level: SimdLevel) -> IntegerForcing {
        self.receiver.clone().options(Options::default().simd(level))
    }

    fn assert_same_as_one_at_a_time(&self, seed: u64) {
        for level in SimdLevel::available() {
            let mut receiver = self.at(level);
            let together = receiver.solve(self.all()).unwrap();
            assert_eq!(together.len(), self.each().count());
            for (index, (found, channel)) in together.iter().zip(self.each()).enumerate() {
                let alone = receiver.solve(channel).unwrap();
                let context = format!("seed {seed} on {level}, channel {index}");
                assert_same(found, alone.get(0).unwrap(), &context);
            }
        }
    }
}

fn assert_same(found: IntegerMatrix<'_>, expected: IntegerMatrix<'_>, context: &str) {
    assert_eq!(
        (found.status(), found.inverse()),
        (expected.status(), expected.inverse()),
        "{context}"
    );
    assert!((found.rate() - expected.rate()).abs() < 1e-8, "{context}");
    for (found, expected) in found.equations().zip(expected.equations()) {
        assert_eq!(found.a, expected.a, "{context}");
        assert_close(found.objective, expected.objective, context);
        let size = expected.equalizer.iter().fold(0.0, |size, b| b.hypot(size));
        let mut pairs = found.equalizer.iter().zip(expected.equalizer);
        assert!(pairs.all(|(x, y)| (x - y).abs() <= 1e-9 * size), "{context}");
    }
}

#[test]
fn a_batch_has_the_same_minima() {
    for seed in seeds(40) {
        let most_levels = if seed % 5 == 0 { 20 } else { 10 };
        Batch::new(&mut Random::new(seed), most_levels).assert_same_as_one_at_a_time(seed);
    }
}

#[test]
fn a_batch_has_the_same_minima_modulo_a_prime() {
    let mut changed = 0;
    for seed in seeds(6) {
        let mut random = Random::new(seed);
        let ring = Ring::ALL[seed as usize % Ring::ALL.len()];
        // In so many dimensions the minima often fail to be a basis, and the least prime then matters.
        let (n, antennas) = (16 / ring.width(), 8 / ring.width());
        let (h, receiver) = (random.normals(16 * antennas * 16), IntegerForcing::new(100.0));
        let mut batch = Batch { h, antennas, n, ring, receiver: receiver.unwrap().ring(ring) };
        let without = batch.receiver.clone().solve(batch.all()).unwrap();
        batch.receiver = batch.receiver.prime(small_primes(ring)[0]);
        batch.assert_same_as_one_at_a_time(seed);
        let with = batch.receiver.clone().solve(batch.all()).unwrap();
        changed += with.iter().zip(without.iter()).filter(|(x, y)| x.rate() < y.rate()).count();
    }
    assert!(is_brief() || changed >= 3, "{changed}");
}

#[test]
fn a_batch_has_the_same_lll_bases() {
    for seed in seeds(40) {
        let mut batch = Batch::new(&mut Random::new(seed), 20);
        batch.receiver = batch.receiver.lll(true);
        batch.assert_same_as_one_at_a_time(seed);
    }
}

#[test]
fn a_batch_has_the_same_baselines() {
    let (mut together, mut alone) = (Vec::new(), Vec::new());
    for seed in seeds(40) {
        let batch = Batch::new(&mut Random::new(seed), 20);
        for level in SimdLevel::available() {
            let mut receiver = batch.at(level);
            for &baseline in Baseline::ALL {
                receiver.baseline_into(baseline, batch.all(), &mut together).unwrap();
                assert_eq!(together.len(), batch.each().count());
                for (found, channel) in together.iter().zip(batch.each()) {
                    receiver.baseline_into(baseline, channel, &mut alone).unwrap();
                    assert!((found - alone[0]).abs() < 1e-8, "seed {seed}: {baseline} on {level}");
                }
            }
        }
    }
}

#[test]
fn neither_earlier_batches_nor_the_order_in_memory_matter() {
    let (mut reused, mut random) = (IntegerForcing::new(50.0).unwrap(), Random::new(0));
    for (count, antennas, n) in [(20, 7, 6), (5, 2, 3), (33, 1, 9), (4, 5, 1), (17, 6, 6)] {
        let h = random.normals(count * antennas * n);
        let entry = |at: usize| h[at - at % (antennas * n) + at % antennas * n + at / antennas % n];
        let transposed: Vec<f64> = (0..h.len()).map(entry).collect();
        let fresh =
            IntegerForcing::new(50.0).unwrap().solve(Channels::real(antennas, n, &h).unwrap());
        assert_eq!(reused.solve(Channels::column_major(antennas, n, &transposed).unwrap()), fresh);
    }
}

#[test]
fn a_bad_channel_is_named_among_good_ones() {
    for (gain, cause) in [(f64::NAN, "H, row 2, column 1"), (1e120, "precision")] {
        let (mut h, mut receiver) =
            (Random::new(0).normals(40 * 6), IntegerForcing::new(9.0).unwrap());
        h[20 * 6 + 3] = gain;
        let batch = Channels::real(2, 3, &h).unwrap();
        let mut errors = vec![receiver.solve(batch).unwrap_err()];
        for &baseline in Baseline::ALL {
            errors.push(receiver.baseline_into(baseline, batch, &mut Vec::new()).unwrap_err());
        }
        errors.push(receiver.lll(true).solve(batch).unwrap_err());
        for error in errors.iter().map(ToString::to_string) {
            assert!(error.starts_with("channel 21: ") && error.contains(cause), "{error}");
        }
    }
}
