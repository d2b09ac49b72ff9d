//! Nested lattice codes, against a trial of every message.

use crate::forcing::{channels, elements};
use crate::generate::{Random, doubles, numbers, seeds};
use crate::primes::{combination, rank_modulo, small_primes};
use crate::refusals::assert_says;
use latwave::{NestedLatticeCode, Prime, RelayNetwork, Ring, Status};
use num_complex::Complex64;

fn integers(random: &mut Random, count: usize) -> Vec<i64> {
    (0..count).map(|_| random.between(0, 40) as i64 - 20).collect()
}

/// A code that need not be systematic, and whose generator is not reduced modulo the prime.
fn random_code(
    random: &mut Random,
    prime: Prime,
    k: usize,
    n: usize,
) -> (NestedLatticeCode, Vec<i64>) {
    loop {
        let generator = integers(random, k * n * prime.ring().width());
        let rows: Vec<_> = generator.chunks(generator.len() / k).collect();
        let made = NestedLatticeCode::new(prime, k, n, &generator);
        assert_eq!(made.is_ok(), rank_modulo(&rows, prime) == k);
        if let Ok(code) = made {
            return (code, generator);
        }
    }
}

fn dither(random: &mut Random, n: usize, ring: Ring) -> Vec<Complex64> {
    let generator = elements(&[0, 1][..ring.width()], ring)[0];
    random.uniform(2 * n, 0.0, 1.0).chunks(2).map(|u| u[0] + u[1] * generator).collect()
}

fn encode(code: &NestedLatticeCode, message: &[i64], dither: &[Complex64]) -> Vec<Complex64> {
    let ring = code.prime().ring();
    numbers(&code.encode(message, Some(&doubles(dither.iter().copied(), ring))).unwrap(), ring)
}

fn are_congruent(x: &[i64], y: &[i64], prime: Prime) -> bool {
    let difference: Vec<i64> = x.iter().zip(y).map(|(x, y)| x - y).collect();
    x.len() == y.len() && rank_modulo(&[&difference], prime) == 0
}

/// The spacing of the coarse lattice at which its cell has the mean square 1.
fn spacing(ring: Ring) -> f64 {
    f64::sqrt(match ring {
        Ring::Integers => 12.0,
        Ring::Gaussian => 6.0,
        _ => 7.2,
    })
}

/// The squared distance from a number to the nearest ring element.
fn distance_from_ring(z: Complex64, ring: Ring) -> f64 {
    let pairs = (-12..=12).flat_map(|p| (-12..=12).map(move |q| [p, q]));
    let generator = elements(&[0, 1][..ring.width()], ring)[0];
    pairs
        .map(|[p, q]| (z - p as f64 - q as f64 * generator).norm_sqr())
        .fold(f64::INFINITY, f64::min)
}

#[test]
fn no_message_is_closer_than_the_decoded_one() {
    for seed in seeds(150) {
        let mut random = Random::new(seed);
        let ring = random.pick(Ring::ALL);
        let (prime, k) = (random.pick(&small_primes(ring)), random.between(1, 2));
        let n = random.between(k, 6);
        let (code, generator) = random_code(&mut random, prime, k, n);
        let (y, dither) =
            (random.uniform(n * ring.width(), -9.0, 9.0), dither(&mut random, n, ring));
        let found = code
            .decoder()
            .unwrap()
            .decode(&y, Some(&doubles(dither.iter().copied(), ring)))
            .unwrap();
        let rows: Vec<_> = generator.chunks(n * ring.width()).collect();
        let p = elements(&prime.pair()[..ring.width()], ring)[0];
        let distance = |message: &[i64]| {
            let codeword = combination(message, &rows, ring);
            let reduced = code.codeword(message).unwrap();
            assert!(are_congruent(&codeword, &reduced, prime), "seed {seed}");
            let terms = numbers(&y, ring).into_iter().zip(&dither).zip(elements(&reduced, ring));
            let misses = terms.map(|((y, dither), c)| y / spacing(ring) - dither - c / p);
            spacing(ring).powi(2) * misses.map(|miss| distance_from_ring(miss, ring)).sum::<f64>()
        };
        // The symbols are 0 to N − 1, or pairs below the root of N.
        let size = prime.field_size() as i64;
        let base = if size.isqrt().pow(2) == size { size.isqrt() } else { size };
        let message = |index: i64| -> Vec<i64> {
            let symbols = (0..k as u32).map(|place| index / size.pow(place) % size);
            symbols
                .flat_map(|symbol| [symbol % base, symbol / base].into_iter().take(ring.width()))
                .collect()
        };
        let all: Vec<_> = (0..size.pow(k as u32)).map(message).collect();
        let least = all.iter().map(|message| distance(message)).fold(f64::INFINITY, f64::min);
        assert!(all.contains(&found.message) && found.status == Status::Optimal, "seed {seed}");
        for objective in [found.objective, distance(&found.message)] {
            assert!((objective - least).abs() < 1e-9, "seed {seed}: {objective}, not {least}");
        }
    }
}

#[test]
fn a_dither_gives_any_message_the_power_one() {
    for &ring in Ring::ALL {
        let mut random = Random::new(0);
        let (code, _) = random_code(&mut random, small_primes(ring)[2], 2, 50);
        let message = integers(&mut random, 2 * ring.width());
        let samples: Vec<_> = (0..400)
            .flat_map(|_| encode(&code, &message, &dither(&mut random, 50, ring)))
            .collect();
        let mean = samples.iter().sum::<Complex64>() / 2e4;
        let power = samples.iter().map(|x| x.norm_sqr()).sum::<f64>() / 2e4;
        assert!(mean.norm() < 0.025 && (power - 1.0).abs() < 0.02, "{ring}: {mean}, {power}");
    }
}

#[test]
fn without_noise_the_destination_recovers_every_message() {
    let large =
        [(Ring::Integers, "2147483647"), (Ring::Gaussian, "65519"), (Ring::Eisenstein, "300+13w")];
    for seed in seeds(90) {
        let mut random = Random::new(seed);
        let (ring, large) = large[seed as usize % 3];
        let is_large = seed % 5 == 0;
        let prime = if is_large {
            Prime::parse(large, ring).unwrap()
        } else {
            random.pick(&small_primes(ring))
        };
        let (users, k, n) = (random.between(1, 3), random.between(1, 3), random.between(6, 10));
        let (code, _) = random_code(&mut random, prime, k, n);
        // A large field has a fine lattice that only an antenna for each user resolves.
        let (relays, antennas) = (users + random.between(0, 1), if is_large { users } else { 1 });
        let h = random.normals(relays * antennas * users * ring.width());
        let mut network = RelayNetwork::new(1e20).unwrap().prime(prime);
        let assignment = network.solve(channels(&h, antennas, users, ring)).unwrap();

        let messages = integers(&mut random, users * k * ring.width());
        let messages: Vec<_> = messages.chunks(k * ring.width()).collect();
        let dithers: Vec<_> = (0..users).map(|_| dither(&mut random, n, ring)).collect();
        let signals: Vec<_> =
            messages.iter().zip(&dithers).map(|(w, d)| encode(&code, w, d)).collect();
        let mix = |weights: &[Complex64], rows: &[Vec<Complex64>]| -> Vec<Complex64> {
            (0..n)
                .map(|t| weights.iter().zip(rows).map(|(weight, row)| weight * row[t]).sum())
                .collect()
        };
        let (mut decoder, mut forwarded) = (code.decoder().unwrap(), Vec::new());
        for (equation, h) in assignment.equations().zip(numbers(&h, ring).chunks(antennas * users))
        {
            let heard: Vec<_> = h.chunks(users).map(|gains| mix(gains, &signals)).collect();
            let [estimate, dither] = [
                mix(&numbers(equation.equalizer, ring), &heard),
                mix(&elements(equation.a, ring), &dithers),
            ]
            .map(|samples| doubles(samples.into_iter(), ring));
            let decoded = decoder.decode(&estimate, Some(&dither)).unwrap().message;
            assert!(
                are_congruent(&decoded, &combination(equation.a, &messages, ring), prime),
                "seed {seed}"
            );
            forwarded.extend(decoded);
        }
        for (row, sent) in assignment.inverse().unwrap().chunks(relays * ring.width()).zip(messages)
        {
            assert!(
                are_congruent(&code.combine(row, &forwarded).unwrap(), sent, prime),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_search_finds_a_best_small_code() {
    let code = NestedLatticeCode::search(small_primes(Ring::Integers)[0], 3, 7).unwrap();
    // The simplex code: all of its words but zero have weight 4.
    for index in 1..8 {
        let codeword = code.codeword(&[index & 1, index >> 1 & 1, index >> 2]).unwrap();
        assert_eq!(codeword.iter().sum::<i64>(), 4);
    }
}

#[test]
fn bad_codes_and_signals_are_refused() {
    let three = small_primes(Ring::Integers)[1];
    assert_says(NestedLatticeCode::new(three, 2, 2, &[1, 2, 2, 1]), "rank modulo the prime is 1");
    assert_says(NestedLatticeCode::new(three, 2, 1, &[1, 2]), "dimension is 2");
    assert_says(NestedLatticeCode::new(three, 0, 0, &[]), "length is 0");
    assert_says(NestedLatticeCode::new(three, 1, 2, &[1]), "integers in the generator");
    assert_says(NestedLatticeCode::search(three, 1, 33), "unless a generator");
    assert_says(
        NestedLatticeCode::search(Prime::parse("4294967311", Ring::Integers).unwrap(), 1, 2),
        "2^32",
    );
    let code = NestedLatticeCode::new(three, 1, 2, &[i64::MIN, i64::MAX]).unwrap();
    assert_eq!(code.codeword(&[i64::MIN]), Ok(vec![1, 1]));
    assert_says(code.encode(&[], None), "integers in the message");
    assert_says(code.encode(&[1], Some(&[0.0])), "doubles in the dither");
    assert_says(code.combine(&[], &[]), "coefficients");
    assert_says(code.combine(&[1, 1], &[1]), "integers in the messages");
    assert_says(code.decoder().unwrap().decode(&[0.0, f64::NAN], None), "y, row 1, column 2");
    assert_says(code.decoder().unwrap().decode(&[0.0, 1e300], None), "2^40");
}
