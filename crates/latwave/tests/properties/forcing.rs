//! Integer forcing and relay networks, against every short vector and ranks in rationals.

use crate::generate::{Random, is_brief, numbers, seeds, transposed};
use crate::oracle::{Oracle, assert_close};
use crate::unequal::assert_successive_minima;
use dashu_ratio::RBig;
use latwave::{
    Baseline, Channels, ComputeAndForward, IntegerForcing, Limit, Options, RelayNetwork, Ring,
    Status, Stream,
};
use num_complex::Complex64;
use std::time::Duration;

pub fn channels(h: &[f64], antennas: usize, n: usize, ring: Ring) -> Channels<'_> {
    let make = if ring.is_complex() { Channels::complex } else { Channels::real };
    make(antennas, n, h).unwrap()
}

/// `a` and, over a complex ring, its multiple by the second generator.
pub fn real_span(a: &[i64], ring: Ring) -> Vec<Vec<i64>> {
    let skew = i64::from(ring == Ring::Eisenstein);
    let turned = || a.chunks(2).flat_map(|x| [-x[1], x[0] - skew * x[1]]).collect();
    [a.to_vec()].into_iter().chain(ring.is_complex().then(turned)).collect()
}

/// The rank over the ring, and the product of the pivots of the real rows.
fn eliminate(vectors: &[&[i64]], ring: Ring) -> (usize, RBig) {
    let rows = vectors.iter().flat_map(|a| real_span(a, ring));
    let mut rows: Vec<Vec<RBig>> =
        rows.map(|row| row.into_iter().map(RBig::from).collect()).collect();
    let (mut rank, mut product) = (0, RBig::ONE);
    while let Some(top) = rows.pop() {
        let Some(lead) = top.iter().position(|x| !x.is_zero()) else { continue };
        (rank, product) = (rank + 1, product * &top[lead]);
        for row in &mut rows {
            let multiple = &row[lead] / &top[lead];
            row.iter_mut().zip(&top).for_each(|(x, y)| *x -= &multiple * y);
        }
    }
    (rank / ring.width(), product)
}

pub fn rank(vectors: &[&[i64]], ring: Ring) -> usize {
    eliminate(vectors, ring).0
}

pub fn gains(random: &mut Random, antennas: usize, n: usize, ring: Ring) -> Vec<f64> {
    let width = ring.width();
    if random.between(0, 2) > 0 {
        return random.normals(antennas * n * width);
    }
    transposed(&random.awkward_rows(n, antennas * width), n, ring)
}

pub fn elements(a: &[i64], ring: Ring) -> Vec<Complex64> {
    let generator = if ring == Ring::Eisenstein {
        Complex64::new(-0.5, 0.75f64.sqrt())
    } else {
        Complex64::i()
    };
    a.chunks(ring.width())
        .map(|x| x[0] as f64 + generator * *x.get(1).unwrap_or(&0) as f64)
        .collect()
}

/// The power of the error of the estimate that the stream's equalizer and feedback make.
fn noise(stream: &Stream<'_>, all: &[Stream<'_>], h: &[f64], power: f64, ring: Ring) -> f64 {
    let (b, h, mut miss) =
        (numbers(stream.equalizer, ring), numbers(h, ring), elements(stream.a, ring));
    for (b, row) in b.iter().zip(h.chunks(miss.len())) {
        miss.iter_mut().zip(row).for_each(|(miss, gain)| *miss -= b * gain);
    }
    for (share, earlier) in numbers(stream.feedback, ring).iter().zip(all) {
        miss.iter_mut().zip(elements(earlier.a, ring)).for_each(|(miss, a)| *miss -= share * a);
    }
    b.iter().map(|b| b.norm_sqr() / power).chain(miss.iter().map(|x| x.norm_sqr())).sum()
}

#[test]
fn the_golden_channel_gives_the_known_equations() {
    let h = [5f64.sqrt(), 1.0];
    let matrices =
        IntegerForcing::at_snr_db(15.0).unwrap().solve(channels(&h, 1, 2, Ring::Integers)).unwrap();
    let found: Vec<_> =
        matrices.get(0).unwrap().equations().map(|row| (row.a, (1e3 * row.rate).round())).collect();
    assert_eq!(found, [(&[2, 1][..], 2409.0), (&[3, 1][..], 1372.0)]);
}

#[test]
fn the_equations_are_the_successive_minima() {
    for seed in seeds(120) {
        let mut random = Random::new(seed);
        let ring = random.pick(Ring::ALL);
        let (antennas, n) = (random.between(1, 5), random.between(1, 6 / ring.width()));
        let (h, power) =
            (gains(&mut random, antennas, n, ring), random.pick(&[1e-3, 1.0, 4.0, 10.0]));
        let matrices = IntegerForcing::new(power)
            .unwrap()
            .ring(ring)
            .solve(channels(&h, antennas, n, ring))
            .unwrap();
        let found: Vec<_> = matrices.get(0).unwrap().equations().collect();
        assert_eq!(found.len(), n, "seed {seed}");
        assert_successive_minima(
            &found,
            &Oracle::channel(&h, power, &vec![1.0; n], ring),
            ring,
            seed,
        );
    }
}

/// Here LLL often falls short, and the lists of compute-and-forward stand in for brute force.
#[test]
fn larger_minima_match_a_greedy_choice_from_all_short_vectors() {
    let mut improved = 0;
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let ring = random.pick(Ring::ALL);
        let n = random.between(8, 14) / ring.width();
        let (antennas, power) = (random.between(1, n - 1), random.pick(&[1e2, 1e4, 1e12, 1e18]));
        let h = random.normals(antennas * n * ring.width());
        let (batch, mut receiver) =
            (channels(&h, antennas, n, ring), IntegerForcing::new(power).unwrap().ring(ring));
        let (exact, lll) =
            (receiver.solve(batch).unwrap(), receiver.lll(true).solve(batch).unwrap());
        let found: Vec<_> = exact.get(0).unwrap().equations().collect();
        let options = Options::default().within(found[n - 1].objective * (1.0 + 1e-9));
        let lists = ComputeAndForward::new(power)
            .unwrap()
            .ring(ring)
            .options(options)
            .solve(batch)
            .unwrap();
        let mut greedy: Vec<&[i64]> = Vec::new();
        for candidate in lists.get(0).unwrap().candidates() {
            if rank(&[&greedy[..], &[candidate.a]].concat(), ring) > greedy.len() {
                assert_close(
                    found[greedy.len()].objective,
                    candidate.objective,
                    &format!("seed {seed}"),
                );
                greedy.push(candidate.a);
            }
        }
        assert_eq!(
            (greedy.len(), rank(&found.iter().map(|row| row.a).collect::<Vec<_>>(), ring)),
            (n, n)
        );
        assert_eq!(lll.get(0).unwrap().status(), Status::Approximate);
        improved += usize::from(exact.get(0).unwrap().rate() > lll.get(0).unwrap().rate() + 1e-6);
    }
    assert!(is_brief() || improved > 10, "{improved}");
}

#[test]
fn successive_forcing_takes_the_least_noise_at_every_step() {
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let ring = random.pick(Ring::ALL);
        let (antennas, n) = (random.between(1, 4), random.between(2, 12 / ring.width()));
        let (h, power) = (gains(&mut random, antennas, n, ring), random.pick(&[1.0, 1e2, 1e4]));
        let mut receiver = IntegerForcing::new(power).unwrap().ring(ring).successive(true);
        let matrices = receiver.solve(channels(&h, antennas, n, ring)).unwrap();
        let found: Vec<_> = matrices.get(0).unwrap().equations().collect();
        let rows: Vec<_> = found.iter().map(|row| row.a).collect();
        let (full, determinant) = eliminate(&rows, ring);
        assert_eq!((full, &determinant * &determinant), (n, RBig::ONE), "seed {seed}");
        let basis: Vec<_> = rows.iter().flat_map(|a| real_span(a, ring)).collect();
        let oracle = Oracle::channel(&h, power, &vec![1.0; n], ring).in_basis(&basis);
        for (k, row) in found.iter().enumerate() {
            let attained = noise(row, &found, &h, power, ring);
            assert!((attained / row.objective - 1.0).abs() < 1e-8, "seed {seed}, step {k}");
            assert!(row.feedback[k * ring.width()..].iter().all(|&share| share == 0.0));
            let least = oracle.shortest_after(k * ring.width());
            assert!((least / row.objective - 1.0).abs() < 1e-9, "seed {seed}, step {k}");
        }
    }
}

#[test]
fn rates_lie_between_mmse_and_capacity() {
    for seed in seeds(400) {
        let mut random = Random::new(seed);
        let ring = random.pick(Ring::ALL);
        let n = random.between(1, if seed % 10 == 0 { 28 } else { 10 } / ring.width());
        let (antennas, power) =
            (random.between(1, n + 2), random.pick(&[1e-12, 0.1, 1e2, 1e6, 1e12, 1e18]));
        let h = gains(&mut random, antennas, n, ring);
        let (batch, mut receiver) =
            (channels(&h, antennas, n, ring), IntegerForcing::new(power).unwrap().ring(ring));
        let [zero_forcing, mmse, capacity] =
            [Baseline::ZeroForcing, Baseline::Mmse, Baseline::Capacity].map(|baseline| {
                let mut rates = Vec::new();
                receiver.baseline_into(baseline, batch, &mut rates).unwrap();
                rates[0]
            });
        let rate = |lll, successive| {
            let matrices = receiver.clone().lll(lll).successive(successive).solve(batch).unwrap();
            matrices.get(0).unwrap().rate()
        };
        let (lll, exact, successive) = (rate(true, false), rate(false, false), rate(false, true));
        let chain = [0.0, zero_forcing, mmse, exact, successive, capacity];
        assert!(
            chain.is_sorted_by(|x, y| *x <= y + 1e-5) && lll <= exact + 1e-7,
            "seed {seed}: {chain:?}, {lll}"
        );
    }
}

#[test]
fn baselines_match_their_closed_forms() {
    // HᵀH = [[1, 1], [1, 5]], so at P = 3 the matrix I + P HᵀH = [[4, 3], [3, 16]] has determinant 55.
    let (h, mut rates) = ([1.0, 1.0, 0.0, 2.0], Vec::new());
    let expected = [
        (Baseline::ZeroForcing, 1.0 + 3.0 * 4.0 / 5.0),
        (Baseline::Mmse, 55.0 / 16.0),
        (Baseline::Capacity, 55f64.sqrt()),
    ];
    for (baseline, ratio) in expected {
        for ring in [Ring::Integers, Ring::Gaussian] {
            let mut receiver = IntegerForcing::new(3.0).unwrap().ring(ring);
            receiver
                .baseline_into(baseline, Channels::real(2, 2, &h).unwrap(), &mut rates)
                .unwrap();
            assert_close(rates[0], ring.width() as f64 * ratio.log2(), baseline.name());
        }
    }
}

/// Whether the relays can add `wanted` to the rank of `chosen`, with one vector each or none.
pub fn can_choose<'a>(
    lists: &'a [Vec<Vec<i64>>],
    chosen: &[&'a [i64]],
    wanted: usize,
    rank: &dyn Fn(&[&[i64]]) -> usize,
) -> bool {
    let Some((first, rest)) = lists.split_first().filter(|_| (1..=lists.len()).contains(&wanted))
    else {
        return wanted == 0;
    };
    let all: Vec<_> =
        lists.iter().flatten().map(Vec::as_slice).chain(chosen.iter().copied()).collect();
    if rank(&all) < chosen.len() + wanted {
        return false;
    }
    let mut extended = first.iter().map(|a| [chosen, &[a]].concat());
    extended.any(|more| rank(&more) == more.len() && can_choose(rest, &more, wanted - 1, rank))
        || can_choose(rest, chosen, wanted, rank)
}

#[test]
fn no_network_choice_has_a_better_worst_relay() {
    let mut rescued = 0;
    for seed in seeds(300) {
        let mut random = Random::new(seed);
        let ring = random.pick(Ring::ALL);
        let n =
            random.between(2, if ring.is_complex() { 2 + usize::from(seed % 8 == 0) } else { 4 });
        let (relays, antennas, power) =
            (random.between(1, n + 1), random.between(1, 2), random.pick(&[0.5, 3.0, 10.0]));
        // Relays that hear nearly the same want the same equations.
        let (common, spread) =
            (gains(&mut random, antennas, n, ring), random.pick(&[0.0, 0.2, 1.0]));
        let noise_in_gains = random.normals(relays * common.len());
        let h: Vec<f64> =
            noise_in_gains.iter().zip(common.iter().cycle()).map(|(x, c)| c + spread * x).collect();
        let assignment = RelayNetwork::new(power)
            .unwrap()
            .ring(ring)
            .solve(channels(&h, antennas, n, ring))
            .unwrap();
        let (full, found) = (relays.min(n), assignment.equations().collect::<Vec<_>>());
        let needed: Vec<_> = found
            .iter()
            .zip(assignment.needed())
            .filter(|pair| *pair.1)
            .map(|pair| pair.0)
            .collect();
        assert_eq!(
            (needed.len(), rank(&needed.iter().map(|row| row.a).collect::<Vec<_>>(), ring)),
            (full, full),
            "seed {seed}"
        );
        let worst = needed.iter().max_by(|x, y| x.objective.total_cmp(&y.objective)).unwrap();
        assert_eq!(assignment.rate(), worst.rate);
        let mut better = Vec::new();
        for (row, h) in found.iter().zip(h.chunks(common.len())) {
            let oracle = Oracle::channel(h, power, &vec![1.0; n], ring);
            assert_close(row.objective, oracle.value(row.a), &format!("seed {seed}"));
            assert_close(noise(row, &[], h, power, ring), row.objective, &format!("seed {seed}"));
            let mut list: Vec<_> = oracle
                .vectors_up_to(worst.objective * (1.0 - 1e-9))
                .into_iter()
                .map(|entry| entry.1)
                .collect();
            list.retain(|a| a.iter().find(|&&x| x != 0) > Some(&0));
            better.push(list);
        }
        better.sort_by_key(Vec::len);
        assert!(!can_choose(&better, &[], full, &|vectors| rank(vectors, ring)), "seed {seed}");
        let alone: Vec<_> = assignment.alone().iter().map(|equation| equation.a()).collect();
        assert_eq!(assignment.solvable_alone(), rank(&alone, ring) == full, "seed {seed}");
        rescued += usize::from(!assignment.solvable_alone());
    }
    assert!(is_brief() || rescued > 50, "{rescued}");
}

#[test]
fn identical_relays_decode_the_successive_minima() {
    for (n, power) in [(24, 1e3), (6, 1e18), (12, 1e-9)] {
        let h = Random::new(n as u64).normals(n);
        let single =
            IntegerForcing::new(power).unwrap().solve(channels(&h, 1, n, Ring::Integers)).unwrap();
        let network = RelayNetwork::new(power)
            .unwrap()
            .solve(channels(&h.repeat(n), 1, n, Ring::Integers))
            .unwrap();
        assert!((n as f64 * network.rate() - single.get(0).unwrap().rate()).abs() < 1e-7);
    }
}

#[test]
fn a_limit_is_reported_and_leaves_independent_equations() {
    let (n, h) = (60, Random::new(1).normals(60 * 30));
    let options = Options::default().time_limit(Duration::from_millis(20));
    for successive in [false, true] {
        let mut receiver =
            IntegerForcing::new(1e4).unwrap().successive(successive).options(options.clone());
        let matrices = receiver.solve(channels(&h, 30, n, Ring::Integers)).unwrap();
        let matrix = matrices.get(0).unwrap();
        assert_eq!((matrix.status(), matrix.limit()), (Status::Limit, Some(Limit::Time)));
        assert_eq!(
            rank(&matrix.equations().map(|row| row.a).collect::<Vec<_>>(), Ring::Integers),
            n
        );
    }
    let mut network = RelayNetwork::new(1e4).unwrap().options(options);
    let assignment = network.solve(channels(&h.repeat(2), 30, n, Ring::Integers)).unwrap();
    assert_eq!(assignment.status(), Status::Limit);
    assert_eq!(
        rank(&assignment.equations().map(|row| row.a).collect::<Vec<_>>(), Ring::Integers),
        2
    );
}

#[test]
fn bad_channels_and_settings_are_refused() {
    let (h, mut receiver) = ([1.0, 2.0, f64::NAN, 1.0], IntegerForcing::new(1.0).unwrap());
    let batch = channels(&h, 1, 2, Ring::Integers);
    assert!(
        receiver.solve(batch).unwrap_err().to_string().starts_with("channel 2: H, row 1, column 1")
    );
    assert!(
        receiver
            .options(Options::default().top(2))
            .solve(batch)
            .unwrap_err()
            .to_string()
            .contains("a list")
    );
    let empty = RelayNetwork::new(1.0).unwrap().solve(channels(&[], 1, 2, Ring::Integers));
    assert_eq!(empty.unwrap_err().to_string(), "H is empty");
    let extreme =
        IntegerForcing::new(1e200).unwrap().solve(channels(&h[..2], 1, 2, Ring::Integers));
    assert!(extreme.unwrap_err().to_string().contains("precision"));
}
