//! Compute-and-forward.

use crate::generate::{Random, methods, numbers, seeds};
use crate::oracle::{Oracle, assert_close, owned};
use latwave::{Channels, ComputeAndForward, Equations, Method, Options, Ring, SimdLevel, Status};
use num_complex::Complex64;

struct Batch {
    h: Vec<f64>,
    antennas: usize,
    scaling: Vec<f64>,
    power: f64,
    ring: Ring,
}

impl Batch {
    fn rank_one(h: Vec<f64>, n: usize, power: f64) -> Self {
        Self { h, antennas: 1, scaling: vec![1.0; n], power, ring: Ring::Integers }
    }

    fn solve(&self, options: Options) -> Equations {
        let make = if self.ring.is_complex() { Channels::complex } else { Channels::real };
        let receiver = ComputeAndForward::new(self.power).unwrap().ring(self.ring);
        let mut receiver = receiver.scaling(&self.scaling).unwrap().options(options);
        receiver.solve(make(self.antennas, self.scaling.len(), &self.h).unwrap()).unwrap()
    }

    fn oracle(&self) -> Oracle {
        Oracle::channel(&self.h, self.power, &self.scaling, self.ring)
    }

    fn small(random: &mut Random, powers: &[f64]) -> Self {
        let ring = random.pick(&[Ring::Integers, Ring::Integers, Ring::Gaussian, Ring::Eisenstein]);
        let n = random.between(1, 5 / ring.width());
        let antennas = random.pick(&[1, 1, 2, 3]);
        let h = match random.between(0, 3) {
            0 => random.awkward_rows(antennas * n, ring.width()),
            1 => random.awkward_rows(antennas, n * ring.width()),
            _ => random.normals(antennas * n * ring.width()),
        };
        let scaling =
            if random.between(0, 2) == 0 { random.uniform(n, 0.3, 3.0) } else { vec![1.0; n] };
        Self { h, antennas, scaling, power: random.pick(powers), ring }
    }
}

#[test]
fn every_method_matches_brute_force_and_breaks_ties_alike() {
    for seed in seeds(250) {
        let mut random = Random::new(seed);
        let batch = Batch::small(&mut random, &[0.05, 1.0, 8.0]);
        let count = random.pick(&[1, 1, 4]);
        let expected =
            owned(batch.solve(Options::default().top(count)).get(0).unwrap().candidates());
        batch.oracle().assert_best(&expected, &format!("seed {seed}"));
        let is_slow = |method: &Method| {
            matches!(method, Method::Cells | Method::Vertices)
                && batch.antennas * batch.ring.width() > 2
        };
        for method in methods(batch.antennas, batch.ring).filter(|method| !is_slow(method)) {
            let listed = batch.solve(Options::default().method(method).top(count));
            assert_eq!(
                owned(listed.get(0).unwrap().candidates()),
                expected,
                "seed {seed}, {method}"
            );
            let single = batch.solve(Options::default().method(method));
            assert_close(
                single.get(0).unwrap().objective(),
                expected[0].1,
                &format!("seed {seed}, {method}"),
            );
            assert_eq!(single.get(0).unwrap().status(), Status::Optimal);
        }
    }
}

#[test]
fn extreme_snr_stays_exact() {
    for seed in seeds(150) {
        let batch = Batch::small(&mut Random::new(seed), &[1e4, 1e8, 1e12, 1e16, 1e20]);
        let equations = batch.solve(Options::default());
        let best = equations.get(0).unwrap();
        batch
            .oracle()
            .assert_best(&[(best.a().to_vec(), best.objective())], &format!("seed {seed}"));
    }
}

#[test]
fn rank_one_searches_stay_exact_where_the_printed_sums_cancel() {
    for seed in seeds(30) {
        let n = 2 + seed as usize % 2;
        let batch =
            Batch::rank_one(Random::new(seed).normals(n), n, if n == 2 { 1e16 } else { 1e12 });
        for method in [Method::Sweep, Method::March, Method::Cover] {
            let equations = batch.solve(Options::default().method(method));
            let best = equations.get(0).unwrap();
            batch.oracle().assert_best(
                &[(best.a().to_vec(), best.objective())],
                &format!("seed {seed}, {method}"),
            );
        }
    }
}

/// A list of one goes through the general searches, so it checks the lanes independently.
fn assert_lanes_match_general_search(batch: &Batch, method: Method, context: &str) {
    let expected = batch.solve(Options::default().method(method).simd(SimdLevel::Scalar).top(1));
    for level in SimdLevel::available() {
        let marches = batch.antennas * batch.ring.width() == 1;
        for method in [Method::Auto, if marches { Method::March } else { Method::Enumeration }] {
            let found = batch.solve(Options::default().method(method).simd(level));
            assert_eq!(found.len(), expected.len());
            for (index, (found, expected)) in found.iter().zip(expected.iter()).enumerate() {
                let context = format!("{context}, {method} on {level}, channel {index}");
                assert_eq!(found.a(), expected.a(), "{context}");
                assert_close(found.objective(), expected.objective(), &context);
                let size = expected.equalizer().iter().fold(0.0, |size, b| b.hypot(size));
                for (found, expected) in found.equalizer().iter().zip(expected.equalizer()) {
                    assert!((found - expected).abs() <= 1e-9 * size, "{context}");
                }
            }
        }
    }
}

#[test]
fn lanes_match_enumeration_at_every_simd_level() {
    for seed in seeds(1) {
        let mut random = Random::new(seed);
        for n in [1, 2, 3, 4, 5, 7, 8, 9, 20, 33, 47, 48, 70, 150, 600] {
            for power in [0.01, 3.0, 100.0, 1e4, 1e6] {
                let count = if n < 20 { 531 } else { 35 };
                let mut batch = Batch::rank_one(random.normals(n * count), n, power);
                assert_lanes_match_general_search(
                    &batch,
                    Method::Enumeration,
                    &format!("n {n}, P {power}"),
                );
                batch.scaling = random.uniform(n, 0.4, 2.5);
                assert_lanes_match_general_search(
                    &batch,
                    Method::Enumeration,
                    &format!("scaled n {n}, P {power}"),
                );
            }
        }
    }
}

#[test]
fn lanes_match_the_sweep_on_ties_and_near_integer_channels() {
    for seed in seeds(1) {
        let mut random = Random::new(seed);
        for (n, power) in
            [2, 3, 4, 8, 21, 64, 140].into_iter().flat_map(|n| [1.0, 300.0, 1e5].map(|p| (n, p)))
        {
            let count = if n < 20 { 200 } else { 17 };
            let awkward = Batch::rank_one(random.awkward_rows(n * count, 1), n, power);
            assert_lanes_match_general_search(
                &awkward,
                Method::Sweep,
                &format!("awkward n {n}, P {power}"),
            );
            // A long vector hidden in a large channel is what a screen could wrongly jump over.
            let (whole, noise) = (random.normals(n * count), random.normals(n * count));
            let spread = 0.3 * power.sqrt();
            let h = whole
                .iter()
                .zip(noise)
                .map(|(x, e)| ((x * spread).round() + e * 0.6 / (n as f64).sqrt()) / spread);
            assert_lanes_match_general_search(
                &Batch::rank_one(h.collect(), n, power),
                Method::Sweep,
                &format!("hidden n {n}, P {power}"),
            );
        }
    }
}

/// These keep F low, leave a screen with few useful slopes, or make a unit vector's objective cancel.
#[test]
fn lanes_match_the_sweep_on_gains_that_are_far_from_gaussian() {
    for seed in seeds(70) {
        let mut random = Random::new(seed);
        let n = random.pick(&[3, 6, 12, 24, 32, 41, 48, 67, 130, 300]);
        let (count, power) = (random.between(4, 36), random.pick(&[0.5, 30.0, 1e3, 2e4]));
        let (mut h, other) = (random.normals(count * n), random.uniform(count * n, -1.0, 1.0));
        let spread = 0.2 * f64::sqrt(power);
        for (i, (h, other)) in h.iter_mut().zip(other).enumerate() {
            *h = match seed % 5 {
                0 => 1.0 + 0.03 * *h,
                1 => *h * f64::from(other > 0.6),
                2 => *h * 30f64.powf(other - 1.0),
                3 => *h * if i % (n + 1) == 0 { 100.0 } else { 0.1 },
                // A long vector that is about as good as the unit vectors.
                _ => ((*h * spread).round() + 1.5 * other / (n as f64).sqrt()) / spread,
            };
        }
        let mut batch = Batch::rank_one(h, n, power);
        if seed % 3 == 0 {
            let most = random.pick(&[1.2, 3.0, 30.0]);
            batch.scaling = random.uniform(n, 1.0, most);
        }
        assert_lanes_match_general_search(&batch, Method::Sweep, &format!("seed {seed}"));
    }
}

#[test]
fn pairs_match_enumeration_near_ties_and_at_the_edge_of_their_range() {
    for seed in seeds(40) {
        let mut random = Random::new(seed);
        let power = 10f64.powf(random.uniform(1, -3.0, 11.0)[0]);
        let mut h = random.normals(200);
        for pair in h[100..].chunks_mut(2) {
            // With the gains r(1, t), K f(p, q) = p² + q² + Pr²(pt − q)². So (m, 1) ties with (1, 0) at this r.
            let m = random.between(1, 40) as f64;
            let t = (1.0 + 0.05 * pair[1] / m) / m;
            let tie = m * m / (t * t - (m * t - 1.0).powi(2));
            let r = (tie / power).sqrt() * (1.0 + 1e-7 * m * pair[0]);
            pair.copy_from_slice(&[r, r * t]);
        }
        let mut batch = Batch::rank_one(h, 2, power);
        batch.scaling[1] = random.pick(&[1.0, 1.0, 1.0, 0.3, 90.0]);
        assert_lanes_match_general_search(&batch, Method::Enumeration, &format!("seed {seed}"));
    }
}

#[test]
fn small_lattices_in_lanes_match_enumeration_over_every_ring() {
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let (ring, antennas) = (random.pick(Ring::ALL), random.pick(&[1, 1, 1, 2, 3, 7]));
        let (n, count) = (random.between(1, 20 / ring.width()), random.between(4, 24));
        let (entries, width) = (count * antennas * n, ring.width());
        let mut h = if seed % 3 == 0 {
            random.awkward_rows(entries, width)
        } else {
            random.normals(entries * width)
        };
        // Neighbours far apart in strength leave gaps among the lattices that each kernel takes.
        for channel in h.chunks_mut(antennas * n * width) {
            let strength = random.pick(&[1.0, 1.0, 1.0, 1e-2, 30.0]);
            channel.iter_mut().for_each(|gain| *gain *= strength);
        }
        let scaling = if seed % 4 == 0 { random.uniform(n, 0.2, 5.0) } else { vec![1.0; n] };
        let batch =
            Batch { h, antennas, scaling, power: random.pick(&[0.3, 10.0, 1e3, 1e5, 1e8]), ring };
        assert_lanes_match_general_search(&batch, Method::Enumeration, &format!("seed {seed}"));
    }
}

#[test]
fn lattices_of_up_to_32_dimensions_in_lanes_match_enumeration() {
    let shapes = [
        (Ring::Gaussian, 12, 12),
        (Ring::Gaussian, 16, 16),
        (Ring::Eisenstein, 3, 11),
        (Ring::Integers, 9, 25),
    ];
    for seed in seeds(1) {
        let mut random = Random::new(seed);
        for (ring, antennas, n) in shapes {
            let h = random.normals(10 * antennas * n * ring.width());
            let batch =
                Batch { h, antennas, scaling: random.uniform(n, 0.8, 1.2), power: 100.0, ring };
            assert_lanes_match_general_search(
                &batch,
                Method::Enumeration,
                &format!("{ring}, n {n}"),
            );
        }
    }
}

#[test]
fn the_plane_of_a_gaussian_channel_matches_enumeration() {
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let n = random.pick(&[6, 8, 9, 11, 12, 16, 17, 40, 130]);
        let power = random.pick(&[0.01, 1.0, 10.0, 100.0, 2e4 / n as f64]);
        let (mut h, noise) = (random.normals(24 * n), random.normals(24 * n));
        if seed % 3 == 0 {
            h = random.awkward_rows(12 * n, 2);
        } else if seed % 3 == 1 {
            // A long vector that is only just the best, in a turned channel.
            let spread = (0.5 * power).sqrt().max(0.5) * random.pick(&[0.2, 0.6]);
            let near = |i: usize| (h[i] * spread).round() + noise[i] * 0.45 / (n as f64).sqrt();
            let turned = |i: usize| {
                Complex64::new(near(2 * i), near(2 * i + 1))
                    * Complex64::from_polar(1.0 / spread, (i / n) as f64)
            };
            h = (0..12 * n).map(turned).flat_map(|gain| [gain.re, gain.im]).collect();
        }
        let batch = Batch {
            h,
            antennas: 1,
            scaling: vec![random.pick(&[1.0, 0.7]); n],
            power,
            ring: Ring::Gaussian,
        };
        assert_lanes_match_general_search(&batch, Method::Enumeration, &format!("seed {seed}"));
    }
}

/// A debug assertion in the lanes checks that their coefficients stay whole. The first seed has a
/// multiple beyond the range in which singles round exactly.
#[test]
fn lanes_match_enumeration_at_the_edge_of_their_range() {
    for seed in seeds(2).map(|seed| 90 + seed) {
        let mut random = Random::new(seed);
        let sizes = random.uniform(640, -5.0, 0.0);
        let h =
            random.normals(640).iter().zip(sizes).map(|(h, size)| h * 10f64.powf(size)).collect();
        let batch =
            Batch { h, antennas: 1, scaling: vec![1.0; 10], power: 3e9, ring: Ring::Gaussian };
        assert_lanes_match_general_search(&batch, Method::Enumeration, &format!("seed {seed}"));
    }
}

#[test]
fn antennas_that_nearly_repeat_are_solved() {
    for seed in seeds(300) {
        let (mut random, n) = (Random::new(seed), 10);
        let (first, noise) = (random.normals(2 * n), random.normals(2 * n));
        let second = first.iter().zip(noise).map(|(h, e)| h + 1e-7 * e);
        let h = first.iter().copied().chain(second).collect();
        let batch = Batch {
            h,
            antennas: 2,
            scaling: random.uniform(n, 1.0, 3.0),
            power: 0.3,
            ring: Ring::Gaussian,
        };
        let [auto, cover] = [Method::Auto, Method::Cover]
            .map(|method| batch.solve(Options::default().method(method)));
        assert_eq!(auto.get(0).unwrap().a(), cover.get(0).unwrap().a(), "seed {seed}");
    }
}

#[test]
fn a_gain_that_is_not_finite_is_named_among_good_channels() {
    for (n, antennas) in [(3, 1), (2, 3), (16, 1)] {
        for bad in [f64::NAN, f64::INFINITY] {
            let mut h = Random::new(0).normals(40 * 2 * n * antennas);
            h[21 * 2 * n * antennas + 1] = bad;
            let solved = ComputeAndForward::new(10.0)
                .unwrap()
                .solve(Channels::complex(antennas, n, &h).unwrap());
            assert!(solved.unwrap_err().to_string().starts_with("channel 22: H, row 1, column 1"));
        }
    }
}

#[test]
fn larger_channels_agree_between_enumeration_and_cover() {
    for seed in seeds(40) {
        let mut random = Random::new(seed);
        let (ring, antennas) = random.pick(&[
            (Ring::Integers, 2),
            (Ring::Integers, 3),
            (Ring::Gaussian, 1),
            (Ring::Eisenstein, 1),
        ]);
        let n = random.between(5, 40);
        let h = random.normals(3 * antennas * n * ring.width());
        let batch = Batch {
            h,
            antennas,
            scaling: random.uniform(n, 0.8, 1.2),
            power: random.pick(&[3.0, 100.0]),
            ring,
        };
        let [auto, enumeration, cover] =
            [Method::Auto, Method::Enumeration, Method::Cover].map(|method| {
                let equations = batch.solve(Options::default().method(method).top(3));
                equations.iter().map(|equation| owned(equation.candidates())).collect::<Vec<_>>()
            });
        assert_eq!(auto, cover, "seed {seed}");
        assert_eq!(enumeration, cover, "seed {seed}");
    }
}

#[test]
fn the_equalizer_attains_the_objective_and_the_rates_follow_from_it() {
    for seed in seeds(100) {
        let batch = Batch::small(&mut Random::new(seed), &[0.3, 50.0, 1e7]);
        let equations = batch.solve(Options::default());
        let (best, n) = (equations.get(0).unwrap(), batch.scaling.len());
        let (h, b) = (numbers(&batch.h, batch.ring), numbers(best.equalizer(), batch.ring));
        let angle = if batch.ring == Ring::Eisenstein { 120f64 } else { 90.0 };
        let pairs = numbers(&best.a().iter().map(|&a| a as f64).collect::<Vec<_>>(), batch.ring);
        let mut noise: f64 = b.iter().map(|b| b.norm_sqr() / batch.power).sum();
        for (i, pair) in pairs.iter().enumerate() {
            let a = pair.re + Complex64::from_polar(pair.im, angle.to_radians());
            let received: Complex64 = b.iter().enumerate().map(|(j, b)| b * h[j * n + i]).sum();
            noise += (received - a * batch.scaling[i]).norm_sqr();
        }
        assert_close(noise, best.objective(), &format!("seed {seed}"));
        for (rate, scale) in best.rates().zip(&batch.scaling) {
            let bits =
                (scale * scale / noise).log2() * if batch.ring.is_complex() { 1.0 } else { 0.5 };
            assert!((rate - bits.max(0.0)).abs() < 1e-9, "seed {seed}");
        }
        let taking_part = best.rates().zip(&pairs).filter(|(_, a)| a.norm_sqr() > 0.0);
        assert_eq!(Some(best.rate()), taking_part.map(|(rate, _)| rate).reduce(f64::min));
    }
}

/// The example of Ordentlich, Erez and Nazer (2014).
#[test]
fn root_five_and_one_at_15_db() {
    let batch = Batch::rank_one(vec![5f64.sqrt(), 1.0], 2, 10f64.powf(1.5));
    for method in methods(1, Ring::Integers) {
        let equations = batch.solve(Options::default().method(method));
        assert_eq!(equations.get(0).unwrap().a(), [2, 1]);
        assert!((equations.get(0).unwrap().rate() - 2.409).abs() < 5e-4);
    }
}

/// The paper's update of T₁ is wrong for a negative gain.
#[test]
fn negating_a_gain_negates_its_coefficient() {
    let sweep = |h: [f64; 3]| {
        Batch::rank_one(h.to_vec(), 3, 300.0).solve(Options::default().method(Method::Sweep))
    };
    assert_eq!(sweep([0.98, 2.03, 3.01]).get(0).unwrap().a(), [1, 2, 3]);
    assert_eq!(sweep([0.98, -2.03, -3.01]).get(0).unwrap().a(), [1, -2, -3]);
}

#[test]
fn a_zero_channel_has_rate_zero_and_the_first_unit_vector() {
    for n in [1, 2, 5, 1000] {
        let equations = Batch::rank_one(vec![0.0; 4 * n], n, 100.0).solve(Options::default());
        for equation in equations.iter() {
            assert_eq!((equation.rate(), equation.objective()), (0.0, 1.0));
            assert_eq!((equation.a()[0], equation.a().iter().map(|a| a.abs()).sum()), (1, 1));
        }
    }
}

#[test]
fn a_reused_receiver_gives_what_a_fresh_one_does() {
    let mut random = Random::new(1);
    let mut receiver = ComputeAndForward::new(200.0).unwrap();
    let mut reused = Equations::default();
    for (antennas, n, count) in
        [(1, 60, 20), (1, 2, 300), (3, 12, 4), (1, 9, 50), (2, 2, 7), (1, 300, 1), (1, 4, 0)]
    {
        for make in [Channels::real, Channels::complex] {
            let h = random.normals(2 * antennas * n * count);
            let channels = make(antennas, n, h.leak()).unwrap();
            receiver.solve_into(channels, &mut reused).unwrap();
            assert_eq!(reused, ComputeAndForward::new(200.0).unwrap().solve(channels).unwrap());
        }
    }
}

#[test]
fn a_power_for_each_channel_gives_what_the_general_search_does_at_that_power() {
    let shapes = [
        (Ring::Integers, 1, 2),
        (Ring::Integers, 1, 5),
        (Ring::Integers, 1, 50),
        (Ring::Integers, 2, 4),
        (Ring::Gaussian, 1, 7),
        (Ring::Eisenstein, 2, 3),
    ];
    for (seed, (ring, antennas, n)) in (0..).zip(shapes) {
        for (count, decades, scaled) in
            [(530, 5.0, false), (40, 0.3, true), (40, 13.0, true), (2, 3.0, false)]
        {
            let (mut random, length) = (Random::new(seed), antennas * n * ring.width());
            let mut h = random.normals(count * length);
            // Equal gains tie, so no kernel decides them.
            h[length..2 * length].fill(1.0);
            let decades = if n > 7 { f64::min(decades, 5.0) } else { decades };
            let powers: Vec<f64> =
                random.uniform(count, 0.0, decades).iter().map(|x| 10f64.powf(*x)).collect();
            let scaling = if scaled { random.uniform(n, 0.5, 2.0) } else { vec![1.0; n] };
            let make = if ring.is_complex() { Channels::complex } else { Channels::real };
            let found: Vec<Equations> = SimdLevel::available()
                .map(|level| {
                    let receiver = ComputeAndForward::new(7.0).unwrap().ring(ring);
                    let mut receiver =
                        receiver.scaling(&scaling).unwrap().options(Options::default().simd(level));
                    receiver.solve_at_powers(make(antennas, n, &h).unwrap(), &powers).unwrap()
                })
                .collect();
            for (index, (h, &power)) in h.chunks(length).zip(&powers).enumerate() {
                let one = Batch { h: h.to_vec(), antennas, scaling: scaling.clone(), power, ring };
                let expected = one.solve(Options::default().top(1));
                let (expected, place) =
                    (expected.get(0).unwrap(), format!("{ring}, n = {n}, {index} of {count}"));
                for found in found.iter().map(|all| all.get(index).unwrap()) {
                    assert_eq!(found.a(), expected.a(), "{place}");
                    assert_close(found.objective(), expected.objective(), &place);
                    let size = expected.equalizer().iter().map(|b| b.abs()).sum::<f64>();
                    let mut pairs = found.equalizer().iter().zip(expected.equalizer());
                    assert!(pairs.all(|(x, y)| (x - y).abs() <= 1e-8 * size), "{place}");
                }
            }
        }
    }
}

#[test]
fn powers_must_be_valid_and_one_for_each_channel() {
    let (mut receiver, h) = (ComputeAndForward::new(1.0).unwrap(), [1.0; 6]);
    let mut refusal = |powers: &[f64]| {
        receiver.solve_at_powers(Channels::real(1, 2, &h).unwrap(), powers).unwrap_err()
    };
    assert!(refusal(&[1.0, 2.0]).to_string().contains("the number of powers"));
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(refusal(&[1.0, bad, 2.0]), latwave::Error::InChannel { index: 1, .. }));
    }
}

#[test]
fn one_channel_at_a_time_matches_the_general_search_on_every_level() {
    for seed in seeds(600) {
        let mut random = Random::new(seed);
        let n = random.pick(&[1, 2, 2, 3, 7, 16, 20, 31, 32, 33, 47, 64, 150]);
        let mut h = random.normals(n);
        // Near ties, gains of many sizes, absent transmitters, and gains that lie close together.
        match random.between(0, 5) {
            0 => h.iter_mut().for_each(|h| *h = (3.0 * *h).round() + 1e-4 * *h),
            1 => h.iter_mut().for_each(|h| *h = h.powi(3)),
            2 => h.iter_mut().filter(|h| h.abs() < 1.0).for_each(|h| *h = 0.0),
            3 => h.iter_mut().for_each(|h| *h = 1.0 + 0.02 * *h),
            _ => {}
        }
        let batch = Batch::rank_one(h, n, random.pick(&[0.1, 3.0, 1e2, 3e3, 1e5]));
        let listed = batch.solve(Options::default().top(1));
        let expected = listed.get(0).unwrap();
        for level in SimdLevel::available() {
            let (found, place) =
                (batch.solve(Options::default().simd(level)), format!("seed {seed}, {level}"));
            let found = found.get(0).unwrap();
            assert_eq!(found.a(), expected.a(), "{place}");
            assert_close(found.objective(), expected.objective(), &place);
            let (ours, theirs) = (found.equalizer()[0], expected.equalizer()[0]);
            assert!((ours - theirs).abs() <= 1e-9 * theirs.abs(), "{place}");
        }
    }
}

#[test]
fn a_receiver_that_is_reused_forgets_its_earlier_calls() {
    let (h, tied) = (Random::new(0).normals(120), [1.0; 3]);
    let real = |n, h| Channels::real(1, n, h).unwrap();
    let fresh = || ComputeAndForward::new(1.0).unwrap();
    let mut reused = fresh();
    for n in [60, 33, 20, 2, 3] {
        assert_eq!(reused.solve(real(n, &h[..n])), fresh().solve(real(n, &h[..n])));
    }
    reused.solve_at_powers(real(3, &tied), &[0.5]).unwrap();
    assert_eq!(reused.solve(real(3, &tied)), fresh().solve(real(3, &tied)));
    let [again, first] = [reused, fresh()]
        .map(|receiver| receiver.scaling(&[1.0, 2.0, 0.5]).unwrap().solve(real(3, &h)));
    assert_eq!(again, first);
}
