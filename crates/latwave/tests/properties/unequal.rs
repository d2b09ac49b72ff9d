//! Transmitters of unequal powers and rates, and integer forcing on a given form.

use crate::forcing::{channels, elements, rank, real_span};
use crate::generate::{Random, is_brief, matrix, outer_product, seeds, transposed};
use crate::oracle::{Oracle, assert_close};
use latwave::{Baseline, ComputeAndForward, IntegerForcing, Options, RelayNetwork, Ring, Stream};

fn bits(ratio: f64, ring: Ring) -> f64 {
    (0.5 * ring.width() as f64 * ratio.log2()).max(0.0)
}

fn takes_part(a: &[i64], user: usize, ring: Ring) -> bool {
    elements(a, ring)[user].norm() > 0.0
}

#[track_caller]
pub fn assert_successive_minima(found: &[Stream<'_>], oracle: &Oracle, ring: Ring, seed: u64) {
    let all = oracle.vectors_up_to(found[found.len() - 1].objective * (1.0 + 1e-9));
    let mut greedy: Vec<&[i64]> = Vec::new();
    for (objective, a) in &all {
        if greedy.len() < found.len() && rank(&[&greedy[..], &[a]].concat(), ring) > greedy.len() {
            let row = found[greedy.len()];
            assert!(row.objective <= objective * (1.0 + 1e-9), "seed {seed}: {a:?} beats {row:?}");
            assert_close(row.objective, oracle.value(row.a), &format!("seed {seed}"));
            greedy.push(a);
        }
    }
    let rows: Vec<_> = found.iter().map(|row| row.a).collect();
    assert_eq!([greedy.len(), rank(&rows, ring)], [found.len(); 2], "seed {seed}");
}

#[test]
fn a_transmitter_outside_an_equation_does_not_lower_its_rate() {
    let mut spared = 0;
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let (ring, n) = (random.pick(Ring::ALL), random.between(2, 5));
        let (h, scaling) = (random.normals(20 * n * ring.width()), random.uniform(n, 0.5, 2.0));
        let options = if seed % 2 == 0 { Options::default() } else { Options::default().top(3) };
        let receiver = ComputeAndForward::new(30.0).unwrap().scaling(&scaling).unwrap();
        for best in
            receiver.ring(ring).options(options).solve(channels(&h, 1, n, ring)).unwrap().iter()
        {
            let listed =
                best.candidates().map(|entry| (entry.a, entry.objective, best.rate_of(entry)));
            for (a, objective, rate) in listed.chain([(best.a(), best.objective(), best.rate())]) {
                let users = (0..n).filter(|&user| takes_part(a, user, ring));
                let rates = users.map(|user| bits(scaling[user].powi(2) / objective, ring));
                assert_close(rate, rates.fold(f64::INFINITY, f64::min), &format!("seed {seed}"));
            }
            spared += usize::from(best.rates().any(|rate| rate < best.rate()));
        }
    }
    assert!(is_brief() || spared > 20, "{spared}");
}

#[test]
fn user_powers_multiply_the_gains() {
    for seed in seeds(30) {
        let mut random = Random::new(seed);
        let (ring, antennas, n) =
            (random.pick(Ring::ALL), random.between(1, 3), random.between(1, 4));
        // Real channels also serve a complex ring.
        let field = random.pick(&[ring, Ring::Integers]);
        let (h, powers) =
            (random.normals(3 * antennas * n * field.width()), random.uniform(n, 0.1, 300.0));
        let amplitude = |at: usize| powers[at / field.width() % n].sqrt();
        let amplified: Vec<f64> =
            h.iter().enumerate().map(|(at, gain)| gain * amplitude(at)).collect();
        let [h, amplified] = [&h, &amplified].map(|h| channels(h, antennas, n, field));
        assert_eq!(
            ComputeAndForward::with_user_powers(&powers).unwrap().ring(ring).solve(h),
            ComputeAndForward::new(1.0).unwrap().ring(ring).solve(amplified)
        );
        assert_eq!(
            RelayNetwork::with_user_powers(&powers).unwrap().ring(ring).solve(h),
            RelayNetwork::new(1.0).unwrap().ring(ring).solve(amplified)
        );
        let own = IntegerForcing::with_user_powers(&powers).unwrap();
        let [own, common] =
            [(own, h), (IntegerForcing::default(), amplified)].map(|(receiver, h)| {
                let (mut receiver, mut rates) = (receiver.ring(ring), Vec::new());
                receiver.baseline_into(Baseline::Capacity, h, &mut rates).unwrap();
                (receiver.solve(h).unwrap(), rates)
            });
        assert_eq!(own, common);
    }
    let refusal = ComputeAndForward::with_user_powers(&[1.0, 0.0]).unwrap_err();
    assert!(refusal.to_string().starts_with("the user powers, entry 2"));
    let refusal = RelayNetwork::with_user_powers(&[1.0]).unwrap().solve(channels(
        &[1.0; 2],
        1,
        2,
        Ring::Integers,
    ));
    assert!(refusal.unwrap_err().to_string().contains("the number of user powers is 1"));
}

#[test]
fn scaled_integer_forcing_gives_each_user_the_rate_of_its_worst_equation() {
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let ring = random.pick(Ring::ALL);
        let (antennas, n) = (random.between(1, 3), random.between(1, 5 / ring.width()));
        let (h, power) = (random.normals(antennas * n * ring.width()), random.pick(&[3.0, 30.0]));
        // A common factor changes no rate, however extreme it is.
        let common = random.pick(&[1.0, 1.0, 1e-100, 1e100]);
        let scaling = random.uniform(n, 0.5 * common, 2.0 * common);
        let (plain, batch) =
            (IntegerForcing::new(power).unwrap().ring(ring), channels(&h, antennas, n, ring));
        let [mut capacity, mut unscaled] = [Vec::new(), Vec::new()];
        plain.clone().baseline_into(Baseline::Capacity, batch, &mut unscaled).unwrap();
        for successive in [false, true] {
            let mut receiver = plain.clone().successive(successive).scaling(&scaling).unwrap();
            receiver.baseline_into(Baseline::Capacity, batch, &mut capacity).unwrap();
            let matrices = receiver.solve(batch).unwrap();
            let found = matrices.get(0).unwrap();
            let rows: Vec<_> = found.equations().collect();
            if successive {
                // The noises of a basis multiply to the determinant, whatever the scaling.
                let ratios =
                    rows.iter().zip(&scaling).map(|(row, scale)| scale * scale / row.objective);
                assert!((bits(ratios.product(), ring) - capacity[0]).abs() < 1e-9, "seed {seed}");
            } else {
                assert_successive_minima(
                    &rows,
                    &Oracle::channel(&h, power, &scaling, ring),
                    ring,
                    seed,
                );
            }
            for (user, rate) in found.rates().enumerate() {
                let own = rows.iter().filter(|row| takes_part(row.a, user, ring));
                let rates = own.map(|row| bits(scaling[user].powi(2) / row.objective, ring));
                assert_close(rate, rates.fold(f64::INFINITY, f64::min), &format!("seed {seed}"));
            }
            let least = found.rates().fold(f64::INFINITY, f64::min);
            assert_close(found.rate(), n as f64 * least, &format!("seed {seed}"));
            assert!(
                found.rate() <= found.sum_rate() + 1e-12 && found.sum_rate() <= capacity[0] + 1e-9
            );
            assert_eq!(capacity, unscaled);
        }
    }
}

#[test]
fn a_given_form_has_its_successive_minima_however_ill_conditioned() {
    for seed in seeds(90) {
        let mut random = Random::new(seed);
        let ring = random.pick(Ring::ALL);
        let n = random.between(2, 4 / ring.width());
        // A ridge under a matrix of rank one, in any unit.
        let (ridge, unit) =
            (random.pick(&[1.0, 1e-2, 1e-7, 1e-13]), random.pick(&[1.0, 1.0, 1e-120, 1e120]));
        let form = outer_product(&vec![ridge; n], &random.normals(n * ring.width()), ring);
        let form: Vec<f64> = form.iter().map(|entry| entry * unit).collect();
        let (solve, oracle): (fn(&mut _, _) -> _, _) = match seed % 2 {
            0 => (IntegerForcing::solve_gram, Oracle::gram(&form, n, ring)),
            _ => (IntegerForcing::solve_covariance, Oracle::covariance(&form, n, ring)),
        };
        let [plain, successive] = [false, true].map(|successive| {
            let mut receiver = IntegerForcing::default().ring(ring).successive(successive);
            solve(&mut receiver, matrix(&form, n, ring)).unwrap()
        });
        let rows: Vec<_> = plain.get(0).unwrap().equations().collect();
        assert_successive_minima(&rows, &oracle, ring, seed);
        let source_rate = n as f64 * bits(rows[n - 1].objective, ring);
        assert_close(plain.get(0).unwrap().source_rate(), source_rate, &format!("seed {seed}"));

        let rows: Vec<_> = successive.get(0).unwrap().equations().collect();
        let basis: Vec<_> = rows.iter().flat_map(|row| real_span(row.a, ring)).collect();
        let oracle = oracle.in_basis(&basis);
        for (k, row) in rows.iter().enumerate() {
            let least = oracle.shortest_after(k * ring.width());
            assert!((least / row.objective - 1.0).abs() < 1e-9, "seed {seed}, step {k}");
        }
    }
}

#[test]
fn a_channel_and_its_covariance_give_the_same_equations() {
    for seed in seeds(40) {
        let mut random = Random::new(seed);
        let ring = random.pick(Ring::ALL);
        let (antennas, n) = (random.between(2, 6), random.between(2, 14 / ring.width()));
        let h = random.uniform(antennas * n * ring.width(), -9.0, 9.0);
        let covariance = outer_product(&vec![1.0; n], &transposed(&h, antennas, ring), ring);
        let mut receiver = IntegerForcing::default().ring(ring).successive(seed % 2 == 0);
        let by_channel = receiver.solve(channels(&h, antennas, n, ring)).unwrap();
        let by_form = receiver.solve_covariance(matrix(&covariance, n, ring)).unwrap();
        for (x, y) in
            by_channel.get(0).unwrap().equations().zip(by_form.get(0).unwrap().equations())
        {
            assert!(x.a == y.a && y.equalizer.is_empty(), "seed {seed}");
            assert_close(x.objective, y.objective, &format!("seed {seed}"));
            assert_eq!(x.feedback.len(), y.feedback.len());
            assert!(
                x.feedback.iter().zip(y.feedback).all(|(x, y)| (x - y).abs() < 1e-9),
                "seed {seed}"
            );
        }
    }
    let refusal = |mut receiver: IntegerForcing, gram: &[f64]| {
        receiver.solve_gram(matrix(gram, 2, Ring::Integers)).unwrap_err().to_string()
    };
    assert!(
        refusal(IntegerForcing::default(), &[1.0, 2.0, 2.0, 1.0]).contains("not positive definite")
    );
    let scaled = IntegerForcing::default().scaling(&[1.0, 2.0]).unwrap();
    assert!(refusal(scaled, &[1.0, 0.0, 0.0, 1.0]).contains("cannot be combined"));
}
