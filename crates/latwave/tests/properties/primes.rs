//! Full rank modulo a prime, against every short vector. Ranks here are taken over the ordinary integers
//! modulo the characteristic, so they share no arithmetic with the library's fields.

use crate::forcing::{can_choose, channels, elements, real_span};
use crate::generate::{Random, doubles, is_brief, matrix, numbers, seeds};
use crate::oracle::{Oracle, assert_close};
use latwave::{IntegerForcing, Lattice, Options, Prime, RelayNetwork, Ring};
use num_complex::Complex64;

/// Ramified, split and inert ones.
pub fn small_primes(ring: Ring) -> Vec<Prime> {
    let pairs: &[[i64; 2]] = match ring {
        Ring::Integers => &[[2, 0], [3, 0], [5, 0], [7, 0]],
        Ring::Gaussian => &[[1, 1], [2, 1], [1, -2], [3, 0], [0, -3]],
        _ => &[[1, -1], [2, 0], [3, 1], [-1, 2], [2, 2]],
    };
    pairs.iter().map(|&pair| Prime::new(ring, pair).unwrap()).collect()
}

fn ordinary_rank(mut rows: Vec<Vec<i128>>, modulus: i128) -> usize {
    let mut rank = 0;
    while let Some(top) = rows.pop() {
        let Some(lead) = top.iter().position(|x| x % modulus != 0) else { continue };
        rank += 1;
        for row in &mut rows {
            let multiple = row[lead];
            row.iter_mut()
                .zip(&top)
                .for_each(|(x, y)| *x = (*x * top[lead] - multiple * y) % modulus);
        }
    }
    rank
}

/// What the vectors add to the multiples of the prime.
pub fn rank_modulo(vectors: &[&[i64]], prime: Prime) -> usize {
    let (ring, size) = (prime.ring(), prime.field_size() as i128);
    let degree = if size.isqrt().pow(2) == size { 2 } else { 1 };
    let modulus = if degree == 2 { size.isqrt() } else { size };
    let length = vectors.first().map_or(0, |a| a.len());
    let multiple = |start: usize| {
        let mut a = vec![0; length];
        a[start..][..ring.width()].copy_from_slice(&prime.pair()[..ring.width()]);
        a
    };
    let multiples: Vec<Vec<i64>> = (0..length).step_by(ring.width()).map(multiple).collect();
    let rank = |vectors: &[&[i64]]| {
        let all = multiples.iter().map(Vec::as_slice).chain(vectors.iter().copied());
        let rows = all.flat_map(|a| real_span(a, ring));
        ordinary_rank(rows.map(|row| row.into_iter().map(i128::from).collect()).collect(), modulus)
    };
    (rank(vectors) - rank(&[])) / degree
}

/// Σ xₖ·rowₖ, over the ring.
pub fn combination(x: &[i64], rows: &[&[i64]], ring: Ring) -> Vec<i64> {
    let mut sum = vec![0; rows[0].len()];
    for (factor, row) in x.iter().zip(rows.iter().flat_map(|row| real_span(row, ring))) {
        sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += factor * entry);
    }
    sum
}

#[track_caller]
fn assert_product_is_identity(left: &[&[i64]], right: &[&[i64]], prime: Prime) {
    for (i, row) in left.iter().enumerate() {
        let mut product = combination(row, right, prime.ring());
        product[i * prime.ring().width()] -= 1;
        assert_eq!(rank_modulo(&[&product], prime), 0, "{left:?} × {right:?} modulo {prime}");
    }
}

#[test]
fn primes_are_the_elements_without_a_proper_divisor() {
    for &ring in Ring::ALL {
        let reach = if ring.is_complex() { 12 } else { 0 };
        let all: Vec<[i64; 2]> =
            (-12..=12).flat_map(|p| (-reach..=reach).map(move |q| [p, q])).collect();
        let value = |pair: &[i64; 2]| elements(&pair[..ring.width()], ring)[0];
        for pair in all.iter().filter(|pair| value(pair).norm() < 12.0) {
            let is_proper_divisor = |divisor: &[i64; 2]| {
                let quotient = value(pair) / value(divisor);
                let q = if ring == Ring::Eisenstein {
                    quotient.im / 0.75f64.sqrt()
                } else {
                    quotient.im
                };
                let p = quotient.re + if ring == Ring::Eisenstein { 0.5 * q } else { 0.0 };
                let is_whole = (p - p.round()).abs() + (q - q.round()).abs() < 1e-9;
                is_whole && value(divisor).norm() > 1.1 && quotient.norm() > 1.1
            };
            let is_prime = value(pair).norm() > 1.1
                && (ring.is_complex() || pair[0] > 0)
                && !all.iter().any(is_proper_divisor);
            match Prime::new(ring, *pair) {
                Ok(prime) => {
                    assert!(is_prime, "{pair:?} in {ring}");
                    let size = value(pair).norm().powi(ring.width() as i32).round();
                    assert_eq!(prime.field_size(), size as u128);
                    assert_eq!(Prime::parse(&prime.to_string(), ring), Ok(prime));
                }
                Err(error) => {
                    assert!(!is_prime && error.to_string().contains("not prime"), "{error}")
                }
            }
        }
    }
}

#[test]
fn primes_are_read_as_people_write_them() {
    let pair = |text, ring| Prime::parse(text, ring).unwrap().pair();
    for text in ["2+i", "2 + 1j", "(2+1j)", "i+2", "+2+1*i"] {
        assert_eq!(pair(text, Ring::Gaussian), [2, 1], "{text}");
    }
    for text in ["1-2w", "1 - 2ω", "-2*omega+1"] {
        assert_eq!(pair(text, Ring::Eisenstein), [1, -2], "{text}");
    }
    assert_eq!(pair("9007199254740881", Ring::Integers), [(1 << 53) - 111, 0]);
    let refusal = |text, ring| Prime::parse(text, ring).unwrap_err().to_string();
    // The last passes the test of Miller and Rabin for every base up to 19.
    for text in ["", "+", "2.5", "2+3", "2i+i", "seven", "1 1", "2+i", "-7", "341550071728321"] {
        assert!(refusal(text, Ring::Integers).contains("not prime"), "{text}");
    }
    assert!(refusal("5", Ring::Gaussian).ends_with("its factor 2+i is"));
    assert!(refusal("7", Ring::Eisenstein).ends_with("its factor 3+ω is"));
    assert!(refusal("2+i", Ring::Eisenstein).ends_with("belongs to the ring gaussian"));
    assert!(refusal("99999999999999999999999", Ring::Integers).contains("2^53"));
    let other_ring = RelayNetwork::new(1.0).unwrap().ring(Ring::Gaussian);
    let solved = other_ring.prime(small_primes(Ring::Integers)[0]).solve(channels(
        &[1.0],
        1,
        1,
        Ring::Integers,
    ));
    assert!(solved.unwrap_err().to_string().contains("another ring"));
}

/// Nearly the Gram matrix of the unit vectors with (1, …, 1)/p. With more coordinates than |p|², that one
/// is the longer, so the successive minima are the unit vectors, which are singular modulo p.
fn glued_gram(random: &mut Random, n: usize, prime: Prime) -> Vec<f64> {
    let ring = prime.ring();
    let glue = elements(&prime.pair()[..ring.width()], ring)[0].inv();
    let entry = |at: usize| if at % n == n - 1 { glue } else { f64::from(at / n == at % n).into() };
    let noise = numbers(&random.normals(n * n * ring.width()), ring);
    let basis: Vec<Complex64> = (0..n * n).map(|at| entry(at) + 0.015 * noise[at]).collect();
    let product =
        |at: usize| (0..n).map(|k| basis[k * n + at / n].conj() * basis[k * n + at % n]).sum();
    doubles((0..n * n).map(product), ring)
}

#[test]
fn integer_forcing_takes_the_lightest_equations_of_full_rank_modulo_the_prime() {
    let cases = [
        (Ring::Integers, [2, 0], 5),
        (Ring::Integers, [3, 0], 11),
        (Ring::Gaussian, [1, 1], 3),
        (Ring::Gaussian, [2, 1], 7),
        (Ring::Gaussian, [3, 0], 11),
        (Ring::Eisenstein, [1, -1], 4),
        (Ring::Eisenstein, [2, 0], 5),
        (Ring::Eisenstein, [3, 1], 9),
    ];
    let mut changed = [0; 8];
    for seed in seeds(48) {
        let (mut random, (ring, pair, n)) = (Random::new(seed), cases[seed as usize % 8]);
        let glue = Prime::new(ring, pair).unwrap();
        let gram = glued_gram(&mut random, n, glue);
        let prime = if seed % 3 == 0 { random.pick(&small_primes(ring)) } else { glue };
        let [plain, modular] = [IntegerForcing::default(), IntegerForcing::default().prime(prime)]
            .map(|receiver| receiver.ring(ring).solve_gram(matrix(&gram, n, ring)).unwrap());
        let (plain, modular) = (plain.get(0).unwrap(), modular.get(0).unwrap());
        let found: Vec<_> = modular.equations().collect();
        let bound = found[n - 1].objective * (1.0 + 1e-9);
        // Beyond the reach of brute force, the lists of the search for shortest vectors stand in.
        let all = if n * ring.width() <= 6 {
            Oracle::gram(&gram, n, ring).vectors_up_to(bound)
        } else {
            let lattice = Lattice::gram(matrix(&gram, n, ring), ring).unwrap();
            let listed = lattice.shortest(&Options::default().within(bound)).unwrap();
            listed
                .candidates()
                .map(|candidate| (candidate.objective, candidate.a.to_vec()))
                .collect()
        };
        let mut greedy: Vec<&[i64]> = Vec::new();
        for (objective, a) in &all {
            if rank_modulo(&[&greedy[..], &[a]].concat(), prime) > greedy.len() {
                assert_close(found[greedy.len()].objective, *objective, &format!("seed {seed}"));
                greedy.push(a);
            }
        }
        assert_eq!(greedy.len(), n, "seed {seed}");
        let rows: Vec<_> = found.iter().map(|row| row.a).collect();
        let inverse: Vec<_> = modular.inverse().unwrap().chunks(n * ring.width()).collect();
        assert_product_is_identity(&inverse, &rows, prime);
        assert_eq!(plain.inverse(), None);
        changed[seed as usize % 8] +=
            usize::from(modular.source_rate() > plain.source_rate() + 1e-6);
    }
    assert!(is_brief() || changed.iter().all(|&count| count > 0), "{changed:?}");
}

#[test]
fn every_kind_of_integer_forcing_gives_its_inverse() {
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let ring = random.pick(Ring::ALL);
        let (antennas, n, prime) =
            (random.between(1, 3), random.between(1, 6), random.pick(&small_primes(ring)));
        let h = random.normals(3 * antennas * n * ring.width());
        let receiver = IntegerForcing::new(1e4).unwrap().prime(prime);
        let receiver = receiver.lll(seed % 3 == 1).successive(seed % 3 == 2);
        for found in receiver.solve_on_threads(channels(&h, antennas, n, ring), 2).unwrap().iter() {
            let rows: Vec<_> = found.equations().map(|row| row.a).collect();
            let inverse: Vec<_> = found.inverse().unwrap().chunks(n * ring.width()).collect();
            assert_product_is_identity(&inverse, &rows, prime);
        }
    }
}

#[test]
fn the_largest_primes_do_not_overflow() {
    let h = Random::new(0).normals(6);
    let prime = Prime::new(Ring::Integers, [(1 << 53) - 111, 0]).unwrap();
    let found =
        RelayNetwork::new(1e6).unwrap().prime(prime).solve(channels(&h[..4], 1, 2, Ring::Integers));
    let found = found.unwrap();
    let a: Vec<i128> = found.equations().flat_map(|row| row.a).map(|&x| x.into()).collect();
    let x: Vec<i128> = found.inverse().unwrap().iter().map(|&x| x.into()).collect();
    let entry = |at: usize| x[at / 2 * 2] * a[at % 2] + x[at / 2 * 2 + 1] * a[2 + at % 2];
    assert_eq!(
        [0, 1, 2, 3].map(|at| entry(at).rem_euclid(prime.field_size() as i128)),
        [1, 0, 0, 1]
    );
}

#[test]
fn no_network_choice_of_full_rank_modulo_the_prime_has_a_better_worst_relay() {
    let mut changed = [0; 3];
    for seed in seeds(240) {
        let (mut random, ring) = (Random::new(seed), Ring::ALL[seed as usize % 3]);
        let prime = random.pick(&small_primes(ring)[..if seed % 2 == 0 { 1 } else { 4 }]);
        let n =
            random.between(2, if ring.is_complex() { 2 + usize::from(seed % 16 == 0) } else { 4 });
        let relays = random.pick(&[n, n, n, n - 1, n + 1]);
        let (antennas, power) = (random.pick(&[1, 1, 2]), random.pick(&[10.0, 40.0]));
        let h = random.normals(relays * antennas * n * ring.width());
        let (mut network, batch) =
            (RelayNetwork::new(power).unwrap().ring(ring), channels(&h, antennas, n, ring));
        let (plain, modular) =
            (network.solve(batch).unwrap(), network.prime(prime).solve(batch).unwrap());
        let (full, rank) = (relays.min(n), |vectors: &[&[i64]]| rank_modulo(vectors, prime));
        let needed =
            || modular.equations().zip(modular.needed()).filter(|pair| *pair.1).map(|pair| pair.0);
        let chosen: Vec<_> = needed().map(|row| row.a).collect();
        assert_eq!((chosen.len(), rank(&chosen)), (full, full), "seed {seed}");
        let worst = needed().map(|row| row.objective).fold(0.0, f64::max);
        let mut better: Vec<Vec<Vec<i64>>> = Vec::new();
        for (row, h) in modular.equations().zip(h.chunks(h.len() / relays)) {
            let oracle = Oracle::channel(h, power, &vec![1.0; n], ring);
            assert_close(row.objective, oracle.value(row.a), &format!("seed {seed}"));
            let list = oracle.vectors_up_to(worst * (1.0 - 1e-9)).into_iter().map(|entry| entry.1);
            better.push(list.filter(|a| a.iter().find(|&&x| x != 0) > Some(&0)).collect());
        }
        better.sort_by_key(Vec::len);
        assert!(!can_choose(&better, &[], full, &rank), "seed {seed}");
        let alone: Vec<_> = modular.alone().iter().map(|equation| equation.a()).collect();
        assert_eq!(modular.solvable_alone(), rank(&alone) == full, "seed {seed}");

        let rows: Vec<_> = modular.equations().map(|row| row.a).collect();
        let inverse: Vec<_> = modular.inverse().unwrap().chunks(relays * ring.width()).collect();
        let [left, right] = if relays >= n { [&inverse, &rows] } else { [&rows, &inverse] };
        assert_product_is_identity(left, right, prime);
        for row in inverse {
            let mut entries = row.chunks(ring.width()).zip(modular.needed());
            assert!(entries.all(|(entry, &needed)| needed || entry.iter().all(|&x| x == 0)));
        }
        changed[seed as usize % 3] += usize::from(modular.rate() < plain.rate() - 1e-9);
    }
    assert!(is_brief() || changed.iter().all(|&count| count > 3), "{changed:?}");
}
