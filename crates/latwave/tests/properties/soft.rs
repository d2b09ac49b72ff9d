//! Soft detection with every option, against the probability of every vector of points.

use crate::generate::{Random, doubles, is_brief, matrix, numbers, points, seeds, transposed};
use crate::refusals::assert_says;
use latwave::{Channels, Complex64, Constellation, Demapping, Detection, Detections, Detector};
use latwave::{Error, Matrix, Options, Received, Ring, SimdLevel, Status};
use std::time::Duration;

fn any_simd_level(random: &mut Random) -> Options {
    Options::default().simd(random.pick(&SimdLevel::available().collect::<Vec<_>>()))
}

#[derive(Clone)]
enum Prior {
    Uniform,
    Bits(Vec<f64>),
    Symbols(Vec<f64>),
}

/// One received vector. The noise is `mixing` times white noise of the `variance`.
struct Link {
    alphabets: Vec<Vec<Complex64>>,
    field: Ring,
    h: Vec<Complex64>,
    y: Vec<Complex64>,
    variance: f64,
    /// Upper triangular, so that it is not the factor that the detector finds.
    mixing: Option<Vec<Complex64>>,
    prior: Prior,
}

/// One vector of labels: its distance, and its −ln P less a constant.
struct Outcome {
    labels: Vec<usize>,
    distance: f64,
    nats: f64,
}

impl Link {
    fn new(
        random: &mut Random,
        alphabets: Vec<Vec<Complex64>>,
        antennas: usize,
        snr_db: f64,
        awkward: bool,
    ) -> Self {
        let is_real = alphabets.iter().flatten().all(|point| point.im == 0.0);
        let field =
            if is_real { random.pick(&[Ring::Integers, Ring::Gaussian]) } else { Ring::Gaussian };
        let (n, length) = (alphabets.len(), antennas * field.width());
        let columns =
            if awkward { random.awkward_rows(n, length) } else { random.normals(n * length) };
        let h = numbers(&transposed(&columns, n, field), field);
        let variance = n as f64 * field.width() as f64 * 10f64.powf(-snr_db / 10.0);
        let sent: Vec<_> = alphabets.iter().map(|alphabet| random.pick(alphabet)).collect();
        let deviation = (variance / field.width() as f64).sqrt();
        let heard = |(row, z): (&[Complex64], Complex64)| {
            row.iter().zip(&sent).map(|(h, x)| h * x).sum::<Complex64>() + deviation * z
        };
        let y = h.chunks(n).zip(numbers(&random.normals(length), field)).map(heard).collect();
        Self { alphabets, field, h, y, variance, mixing: None, prior: Prior::Uniform }
    }

    fn bits(&self, labels: &[usize]) -> Vec<u8> {
        let of_one = |(&label, alphabet): (&usize, &Vec<_>)| {
            (0..alphabet.len().ilog2()).rev().map(move |bit| (label >> bit & 1) as u8)
        };
        labels.iter().zip(&self.alphabets).flat_map(of_one).collect()
    }

    fn detect(&self, detector: &Detector) -> Result<Detections, Error> {
        let m = self.y.len();
        let [h, y] = [&self.h, &self.y].map(|values| doubles(values.iter().copied(), self.field));
        let mut received = Received::new(matrix(&y, 1, self.field));
        let entry = |mixing: &[Complex64], at: usize| {
            let terms = (0..m).map(|k| mixing[at / m * m + k] * mixing[at % m * m + k].conj());
            terms.sum::<Complex64>() * self.variance
        };
        let covariance = self
            .mixing
            .as_ref()
            .map(|mixing| doubles((0..m * m).map(|at| entry(mixing, at)), self.field));
        received = match &covariance {
            Some(covariance) => received.noise_covariances(matrix(covariance, m, self.field)),
            None => received.noise_variances(std::slice::from_ref(&self.variance)),
        };
        received = match &self.prior {
            Prior::Uniform => received,
            Prior::Bits(row) => received.bit_priors(matrix(row, 1, Ring::Integers)),
            Prior::Symbols(row) => received.symbol_priors(matrix(row, 1, Ring::Integers)),
        };
        let (channels, mut out) =
            (Channels::one(matrix(&h, m, self.field))?, Detections::default());
        detector.clone().solve_received(channels, received, &mut out).map(|()| out)
    }

    fn outcomes(&self) -> Vec<Outcome> {
        let (m, n) = (self.y.len(), self.alphabets.len());
        let count: usize = self.alphabets.iter().map(Vec::len).product();
        let outcome = |mut index: usize| {
            let mut next = |size: usize| (index % size, index /= size).0;
            let labels: Vec<_> =
                self.alphabets.iter().map(|alphabet| next(alphabet.len())).collect();
            let heard = |i: usize| {
                (0..n).map(|j| self.h[i * n + j] * self.alphabets[j][labels[j]]).sum::<Complex64>()
            };
            let mut noise: Vec<_> = (0..m).map(|i| self.y[i] - heard(i)).collect();
            if let Some(mixing) = &self.mixing {
                for i in (0..m).rev() {
                    let later: Complex64 = (i + 1..m).map(|k| mixing[i * m + k] * noise[k]).sum();
                    noise[i] = (noise[i] - later) / mixing[i * m + i];
                }
            }
            let squared: f64 = noise.iter().map(Complex64::norm_sqr).sum();
            let mut first = 0;
            let prior: f64 = match &self.prior {
                Prior::Uniform => 0.0,
                Prior::Bits(llrs) => self
                    .bits(&labels)
                    .iter()
                    .zip(llrs)
                    .map(|(&bit, llr)| (llr * (1.0 - 2.0 * f64::from(bit))).max(0.0))
                    .sum(),
                Prior::Symbols(logits) => {
                    let of_one = |(label, alphabet): (&usize, &Vec<_>)| {
                        (-logits[first + label], first += alphabet.len()).0
                    };
                    labels.iter().zip(&self.alphabets).map(of_one).sum()
                }
            };
            let distance = if self.mixing.is_some() { squared / self.variance } else { squared };
            Outcome {
                labels,
                distance,
                nats: 0.5 * self.field.width() as f64 * squared / self.variance + prior,
            }
        };
        (0..count).map(outcome).collect()
    }

    /// A posteriori.
    fn llrs(&self, outcomes: &[Outcome], demapping: Demapping) -> Vec<f64> {
        let bits: Vec<_> = outcomes.iter().map(|outcome| self.bits(&outcome.labels)).collect();
        let of_value = |place: usize, value: u8| {
            let own = outcomes.iter().zip(&bits).filter(move |(_, bits)| bits[place] == value);
            log_probability(own.map(|(outcome, _)| outcome.nats), demapping)
        };
        (0..bits[0].len()).map(|place| of_value(place, 1) - of_value(place, 0)).collect()
    }
}

fn log_probability(nats: impl Iterator<Item = f64> + Clone, demapping: Demapping) -> f64 {
    let least = nats.clone().fold(f64::INFINITY, f64::min);
    let sum: f64 =
        if demapping == Demapping::App { nats.map(|own| (least - own).exp()).sum() } else { 1.0 };
    sum.ln() - least
}

/// `best` is the least −ln P, which the searches know only to a relative 1e-9.
fn assert_near(found: &[f64], wanted: &[f64], (demapping, best): (Demapping, f64), context: &str) {
    assert_eq!(found.len(), wanted.len(), "{context}");
    let slack = 1e-8 * best.abs() + if demapping == Demapping::App { 1e-3 } else { 1e-7 };
    for (found, wanted) in found.iter().zip(wanted) {
        assert!(
            (found - wanted).abs() <= slack + 1e-8 * wanted.abs(),
            "{context}: {found}, not {wanted}"
        );
    }
}

fn assert_is_best(link: &Link, found: Detection<'_>, outcomes: &[Outcome], context: &str) -> f64 {
    let best = outcomes.iter().map(|outcome| outcome.nats).fold(f64::INFINITY, f64::min);
    let own = outcomes.iter().find(|outcome| link.bits(&outcome.labels) == found.bits()).unwrap();
    let x: Vec<_> =
        own.labels.iter().zip(&link.alphabets).map(|(&label, points)| points[label]).collect();
    assert_eq!(
        (found.status(), numbers(found.x(), Ring::Gaussian)),
        (Status::Optimal, x),
        "{context}"
    );
    assert!(own.nats <= best + 1e-8 * (1.0 + best.abs()), "{context}: {}, not {best}", own.nats);
    assert!((found.objective() - own.distance).abs() <= 1e-8 * own.distance + 1e-20, "{context}");
    best
}

/// Alphabets of at most `bits` bits in all, of one kind or mixed, with their detector.
fn any_alphabets(random: &mut Random, bits: usize) -> (Vec<Vec<Complex64>>, Detector) {
    use Constellation::{Pam2, Pam4, Pam8, Psk4, Psk8, Psk16, Qam4, Qam16, Qam64};
    let named = [Pam2, Pam4, Pam8, Qam4, Qam4, Qam16, Qam16, Qam64, Psk4, Psk8, Psk16];
    match random.between(0, 3) {
        0 => {
            let (each, field) =
                (random.between(1, 4), random.pick(&[Ring::Integers, Ring::Gaussian]));
            let parts: Vec<_> =
                random.normals(field.width() << each).iter().map(|part| part + 0.5).collect();
            let detector = Detector::with_points(matrix(&parts, 1, field)).unwrap();
            (vec![numbers(&parts, field); random.between(1, bits / each)], detector)
        }
        1 => {
            let mut list = vec![random.pick(&named)];
            while list.iter().map(|own| own.bits()).sum::<usize>() <= bits {
                list.push(random.pick(&named));
            }
            list.pop();
            (list.iter().copied().map(points).collect(), Detector::for_streams(&list).unwrap())
        }
        _ => {
            let one = random.pick(&named);
            (vec![points(one); random.between(1, bits / one.bits())], Detector::new(one))
        }
    }
}

#[test]
fn every_option_matches_brute_force() {
    for seed in seeds(1200) {
        let (mut random, context) = (Random::new(seed), format!("seed {seed}"));
        let (alphabets, detector) = any_alphabets(&mut random, 10);
        let (n, snr_db) =
            (alphabets.len(), random.pick(&[-10.0, 0.0, 10.0, 20.0, 30.0, 45.0, 60.0, 100.0]));
        let m = random.pick(&[1, n.div_ceil(2), n, n, n + 1, 4 * n]);
        let mut link = Link::new(&mut random, alphabets, m, snr_db, seed % 4 == 0);
        if random.between(0, 2) == 0 {
            let entries = numbers(&random.normals(m * m * link.field.width()), link.field);
            let upper =
                |at: usize| entries[at] * if at / m <= at % m { 0.5 / m as f64 } else { 0.0 };
            link.mixing =
                Some((0..m * m).map(|at| upper(at) + f64::from(at / m == at % m) * 2.0).collect());
        }
        let (bits, labels) =
            (link.bits(&vec![0; n]).len(), link.alphabets.iter().map(Vec::len).sum());
        let strength = random.pick(&[0.3, 3.0, 30.0]);
        let mut scaled =
            |count| random.normals(count).iter().map(|x| strength * x).collect::<Vec<_>>();
        link.prior = [
            Prior::Uniform,
            Prior::Uniform,
            Prior::Bits(scaled(bits)),
            Prior::Bits(scaled(bits)),
            Prior::Symbols(scaled(labels)),
        ][seed as usize % 5]
            .clone();
        let demapping = random.pick(Demapping::ALL);
        let (clip, logits) =
            (random.pick(&[f64::INFINITY, f64::INFINITY, 20.0, 1.5]), random.between(0, 4) == 0);
        let extrinsic = random.between(0, 1) == 0 && !matches!(link.prior, Prior::Symbols(_));
        let top = random.pick(&[None, None, None, Some(1), Some(7), Some(300)]);
        let options = top.into_iter().fold(any_simd_level(&mut random), Options::top);
        let options =
            if seed % 3 == 0 { options.time_limit(Duration::from_secs(600)) } else { options };
        let hard = detector.options(options);
        let soft = hard
            .clone()
            .llr(true)
            .logits(logits)
            .demapping(demapping)
            .extrinsic(extrinsic)
            .clip(clip)
            .unwrap();

        let mut outcomes = link.outcomes();
        assert_is_best(&link, link.detect(&hard).unwrap().get(0).unwrap(), &outcomes, &context);
        let detections = link.detect(&soft).unwrap();
        let found = detections.get(0).unwrap();
        let best = assert_is_best(&link, found, &outcomes, &context);
        let mut llrs = link.llrs(&outcomes, demapping);
        if let (Prior::Bits(priors), true) = (&link.prior, extrinsic) {
            llrs.iter_mut().zip(priors).for_each(|(llr, prior)| *llr -= prior);
        }
        llrs.iter_mut().for_each(|llr| *llr = llr.clamp(-clip, clip));
        assert_near(found.llr(), &llrs, (demapping, best), &context);
        assert_eq!(found.proved(), vec![true; bits], "{context}");

        let mut wanted = Vec::new();
        for (stream, alphabet) in link.alphabets.iter().enumerate().filter(|_| logits) {
            let of_label = |label| {
                let own = outcomes.iter().filter(move |outcome| outcome.labels[stream] == label);
                log_probability(own.map(|outcome| outcome.nats), demapping)
            };
            let own: Vec<_> = (0..alphabet.len()).map(of_label).collect();
            let total = log_probability(own.iter().map(|logit| -logit), Demapping::App);
            wanted.extend(own.iter().map(|logit| logit - total));
        }
        assert_near(found.logits(), &wanted, (demapping, best), &context);

        outcomes.sort_by(|x, y| x.nats.total_cmp(&y.nats));
        let place =
            |bits: &[u8]| outcomes.iter().position(|own| link.bits(&own.labels) == bits).unwrap();
        let mut places: Vec<_> = found.candidates().map(|listed| place(listed.bits)).collect();
        let nats: Vec<_> = places.iter().map(|&place| outcomes[place].nats).collect();
        let least: Vec<_> =
            outcomes.iter().take(top.unwrap_or(0)).map(|outcome| outcome.nats).collect();
        assert_near(&nats, &least, (Demapping::MaxLog, best), &context);
        places.sort_unstable();
        assert!(places.is_sorted_by(|x, y| x < y), "{context}: a vector is listed twice");
    }
}

/// Eight vectors share the lanes, so each must be right whatever its neighbours are.
#[test]
fn batches_match_brute_force_in_every_lane_and_at_every_simd_level() {
    use Constellation::{Pam2, Pam8, Qam4, Qam16, Qam64, Qam256};
    let kinds: [&[Constellation]; 6] = [
        &[Qam256],
        &[Qam64, Qam16],
        &[Pam8, Qam16, Qam4],
        &[Qam4; 4],
        &[Qam16, Pam2, Qam16, Qam4],
        &[Qam4, Qam256],
    ];
    for seed in seeds(18) {
        let (mut random, kind) = (Random::new(seed), kinds[seed as usize % 6]);
        let (n, m, clip) =
            (kind.len(), kind.len() + random.pick(&[0, 0, 3]), random.pick(&[f64::INFINITY, 8.0]));
        let links: Vec<_> = (0..19)
            .map(|_| {
                let (snr_db, awkward) =
                    (random.uniform(1, -10.0, 60.0)[0], random.between(0, 4) == 0);
                Link::new(
                    &mut random,
                    kind.iter().copied().map(points).collect(),
                    m,
                    snr_db,
                    awkward,
                )
            })
            .collect();
        let [h, y] = [|link: &Link| link.h.clone(), |link: &Link| link.y.clone()]
            .map(|part| links.iter().flat_map(part).collect::<Vec<_>>());
        let variances: Vec<_> = links.iter().map(|link| link.variance).collect();
        let received = Received::new(Matrix::row_major(links.len(), m, &y).unwrap())
            .noise_variances(&variances);
        let outcomes: Vec<_> = links.iter().map(Link::outcomes).collect();
        let llrs = links
            .iter()
            .zip(&outcomes)
            .map(|(link, outcomes)| link.llrs(outcomes, Demapping::MaxLog));
        let llrs: Vec<Vec<_>> =
            llrs.map(|llrs| llrs.iter().map(|llr| llr.clamp(-clip, clip)).collect()).collect();
        for level in SimdLevel::available() {
            let options = Options::default().simd(level).stats(true);
            let mut detector =
                Detector::for_streams(kind).unwrap().llr(true).clip(clip).unwrap().options(options);
            let mut batch = Detections::default();
            detector
                .solve_received(Channels::row_major(m, n, &h).unwrap(), received, &mut batch)
                .unwrap();
            for (index, found) in batch.iter().enumerate() {
                let context = format!("seed {seed}, {level}, vector {index}");
                let best = assert_is_best(&links[index], found, &outcomes[index], &context);
                assert_near(found.llr(), &llrs[index], (Demapping::MaxLog, best), &context);
                assert_eq!(
                    found.llr(),
                    links[index].detect(&detector).unwrap().get(0).unwrap().llr(),
                    "{context}"
                );
            }
            let in_lanes =
                batch.iter().filter(|found| found.steps()[0].name == "enumeration in lanes");
            assert!(in_lanes.count() >= 10, "seed {seed}");
        }
    }
}

/// Too large for brute force, and large enough for full blocks, pruned walks and the relaxation. Each bit's
/// rival is found by hard decisions alone, which share no search with the LLRs.
#[test]
fn llrs_of_large_channels_match_hard_decisions_with_one_stream_fixed() {
    let (qam16, mut steps) = (Constellation::Qam16, Vec::new());
    for (seed, (m, n, snr_db)) in seeds(5).zip(
        [(8, 8, 14.0), (48, 12, 4.0), (7, 6, 3.0), (40, 20, 16.0), (60, 15, 9.0)]
            .into_iter()
            .cycle(),
    ) {
        let mut random = Random::new(seed);
        let link = Link::new(&mut random, vec![points(qam16); n], m, snr_db, false);
        let detections = link
            .detect(
                &Detector::new(qam16).llr(true).options(any_simd_level(&mut random).stats(true)),
            )
            .unwrap();
        let found = detections.get(0).unwrap();
        steps.extend(found.steps().iter().map(|step| step.name));
        let stream = random.between(0, n - 1);
        let others: Vec<_> =
            link.h.iter().enumerate().filter(|(at, _)| at % n != stream).map(|(_, &h)| h).collect();
        let link = &link;
        let rest = |x: Complex64| (0..m).map(move |i| link.y[i] - link.h[i * n + stream] * x);
        let y: Vec<_> = points(qam16).into_iter().flat_map(rest).collect();
        let (channel, y) = (
            Channels::row_major(m, n - 1, &others).unwrap(),
            Matrix::row_major(16, m, &y).unwrap(),
        );
        let fixed = Detector::new(qam16).solve(channel, y).unwrap();
        let least = |bit: usize, value: usize| {
            let own = fixed.iter().enumerate().filter(|(label, _)| label >> (3 - bit) & 1 == value);
            own.map(|(_, found)| found.objective()).fold(f64::INFINITY, f64::min)
        };
        let wanted: Vec<_> =
            (0..4).map(|bit| (least(bit, 0) - least(bit, 1)) / link.variance).collect();
        assert_near(
            &found.llr()[4 * stream..][..4],
            &wanted,
            (Demapping::MaxLog, m as f64),
            &format!("seed {seed}"),
        );
    }
    assert!(
        steps.contains(&"pruned enumeration in blocks") && steps.contains(&"relaxation"),
        "{steps:?}"
    );
}

/// Independent pairs of streams have the LLRs that each pair has alone, however many pairs there are.
#[test]
fn a_block_diagonal_channel_has_the_llrs_of_its_blocks() {
    for (seed, pairs, demapping) in
        [(0, 3, Demapping::App), (1, 5, Demapping::App), (2, 34, Demapping::MaxLog)]
    {
        let (mut random, n) = (Random::new(seed), 2 * pairs);
        let snr_db = if pairs > 5 { 50.0 } else { 6.0 };
        let mut block =
            || Link::new(&mut random, vec![points(Constellation::Qam4); 2], 2, snr_db, false);
        let blocks: Vec<_> = (0..pairs).map(|_| block()).collect();
        let gain = |i: usize, j: usize| {
            if i / 2 == j / 2 { blocks[i / 2].h[i % 2 * 2 + j % 2] } else { 0.0.into() }
        };
        let whole = Link {
            alphabets: vec![points(Constellation::Qam4); n],
            h: (0..n * n).map(|at| gain(at / n, at % n)).collect(),
            y: blocks.iter().flat_map(|block| block.y.clone()).collect(),
            mixing: None,
            prior: Prior::Uniform,
            ..blocks[0]
        };
        let found = whole
            .detect(&Detector::new(Constellation::Qam4).llr(true).demapping(demapping))
            .unwrap();
        let wanted: Vec<_> =
            blocks.iter().flat_map(|block| block.llrs(&block.outcomes(), demapping)).collect();
        assert_near(
            found.get(0).unwrap().llr(),
            &wanted,
            (demapping, n as f64),
            &format!("{pairs} pairs"),
        );
    }
}

#[test]
fn a_bit_that_is_known_for_certain_keeps_its_extrinsic_llr() {
    for (seed, &demapping) in seeds(20).zip(Demapping::ALL.iter().cycle()) {
        let mut random = Random::new(seed);
        let mut link =
            Link::new(&mut random, vec![points(Constellation::Qam16); 2], 2, 10.0, false);
        let (mut priors, known) = (random.normals(8), [random.between(0, 3), random.between(4, 7)]);
        known.iter().for_each(|&place| priors[place] = 2e3f64.copysign(priors[place]));
        link.prior = Prior::Bits(priors.clone());
        let posterior = link.llrs(&link.outcomes(), demapping);
        let wanted: Vec<_> =
            posterior.iter().zip(&priors).map(|(llr, prior)| llr - prior).collect();
        known.iter().for_each(|&place| priors[place] *= 1e290);
        link.prior = Prior::Bits(priors);
        let detector =
            Detector::new(Constellation::Qam16).llr(true).demapping(demapping).extrinsic(true);
        let found = link.detect(&detector).unwrap();
        assert_near(
            found.get(0).unwrap().llr(),
            &wanted,
            (demapping, 1.0),
            &format!("seed {seed}"),
        );
    }
}

/// A limit of zero ends each search at its first look at the clock, which comes after a fixed amount of work.
#[test]
fn a_time_limit_never_overstates_an_llr() {
    let (mut proved, mut partly) = (0, 0);
    for seed in seeds(24) {
        let mut random = Random::new(seed);
        let (demapping, extrinsic) = (random.pick(Demapping::ALL), random.pick(&[false, true]));
        let (n, snr_db) = if demapping == Demapping::App { (5, 14.0) } else { (10, 22.0) };
        let mut link =
            Link::new(&mut random, vec![points(Constellation::Qam16); n], n, snr_db, false);
        link.prior =
            if seed % 2 == 0 { Prior::Bits(random.normals(4 * n)) } else { Prior::Uniform };
        let detector =
            Detector::new(Constellation::Qam16).llr(true).demapping(demapping).extrinsic(extrinsic);
        let exact = link.detect(&detector).unwrap();
        let limited =
            link.detect(&detector.options(Options::default().time_limit(Duration::ZERO))).unwrap();
        let (exact, limited) = (exact.get(0).unwrap(), limited.get(0).unwrap());
        assert!(
            limited.status() == Status::Limit || !limited.proved().contains(&false),
            "seed {seed}"
        );
        for ((&llr, &truth), &is_proved) in
            limited.llr().iter().zip(exact.llr()).zip(limited.proved())
        {
            let (least, most) =
                if is_proved { (truth, truth) } else { (truth.min(0.0), truth.max(0.0)) };
            assert!((least - 2e-3..=most + 2e-3).contains(&llr), "seed {seed}: {llr}, for {truth}");
            proved += usize::from(is_proved && limited.status() == Status::Limit);
            partly += usize::from(!is_proved && llr != 0.0);
        }
    }
    assert!(is_brief() || (proved > 20 && partly > 20), "{proved}, {partly}");
}

#[test]
fn a_reused_detector_keeps_nothing_of_earlier_shapes_and_fields() {
    let (mut random, fresh) = (Random::new(0), Detector::new(Constellation::Pam4).llr(true));
    let mut reused = fresh.clone();
    for _ in 0..100 {
        let (m, n) = random.pick(&[(2, 2), (2, 2), (2, 2), (3, 2), (1, 2), (5, 5)]);
        let link = Link::new(&mut random, vec![points(Constellation::Pam4); n], m, 10.0, false);
        let [h, y] = [&link.h, &link.y].map(|values| doubles(values.iter().copied(), link.field));
        let (channel, y) =
            (Channels::one(matrix(&h, m, link.field)).unwrap(), matrix(&y, 1, link.field));
        assert_eq!(reused.solve(channel, y).unwrap(), fresh.clone().solve(channel, y).unwrap());
    }
}

#[test]
fn psk_has_gray_labels_and_the_usual_spellings_are_known() {
    for &psk in Constellation::ALL.iter().filter(|named| named.name().starts_with("psk")) {
        let points = points(psk);
        for k in 0..points.len() {
            let wanted =
                Complex64::from_polar(1.0, std::f64::consts::TAU * k as f64 / points.len() as f64);
            assert!((points[k ^ k >> 1] - wanted).norm() < 2e-15, "{psk}, {k}");
        }
    }
    let spellings =
        [("16qam", "qam16"), ("64-QAM", "qam64"), ("QAM_256", "qam256"), ("8PSK", "psk8")];
    for (spelling, name) in
        spellings.into_iter().chain([("BPSK", "pam2"), ("qpsk", "qam4"), ("4-PAM", "pam4")])
    {
        assert_eq!(spelling.parse::<Constellation>().unwrap().name(), name);
    }
    assert!(
        ["1qam6", "32qam", "qam", "16", ""]
            .iter()
            .all(|name| name.parse::<Constellation>().is_err())
    );
}

#[test]
fn bad_soft_input_is_refused() {
    fn real(rows: usize, values: &[f64]) -> Matrix<'_> {
        matrix(values, rows, Ring::Integers)
    }
    assert_says(Detector::with_points(real(1, &[1.0, 2.0, 3.0])), "power of two");
    assert_says(
        Detector::with_points(real(1, &[1.0, 2.0, 3.0, 2.0])),
        "points 2 and 4 are repeated",
    );
    assert_says(Detector::with_points(real(1, &[1.0, f64::NAN])), "points, row 1, column 2");
    assert_says(Detector::with_points(real(1, &[1e200, -1e200])), "energy");
    assert_says(Detector::for_streams(&[]), "empty");
    let qpsk = || Detector::new(Constellation::Qam4);
    assert_says(qpsk().clip(0.0), "positive");
    let (channel, plain) =
        (Channels::real(2, 2, &[1.0, 0.0, 0.0, 1.0]).unwrap(), Received::new(real(2, &[1.0; 4])));
    let refusal = |mut detector: Detector, received| {
        detector.solve_received(channel, received, &mut Detections::default())
    };
    let second_is_indefinite = real(4, &[1.0, 0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 1.0]);
    assert_says(
        refusal(qpsk(), plain.noise_covariances(second_is_indefinite)),
        "2: the noise covariance is not positive definite",
    );
    assert_says(
        refusal(qpsk(), plain.noise_covariances(real(2, &[1.0, 0.5, 0.0, 1.0]))),
        "not symmetric",
    );
    assert_says(
        refusal(qpsk(), plain.noise_covariances(real(3, &[1.0; 6]))),
        "multiple of the antennas",
    );
    assert_says(refusal(qpsk(), plain.noise_variances(&[1.0, 0.0])), "entry 2");
    assert_says(refusal(qpsk(), plain.noise_variances(&[])), "noise variances");
    assert_says(
        refusal(qpsk().llr(true).demapping(Demapping::App), plain.noise_variances(&[1e300])),
        "at most 1e250",
    );
    assert_says(
        refusal(qpsk(), plain.symbol_priors(real(1, &[f64::NAN; 8]))),
        "symbol_prior, row 1",
    );
    assert_says(
        refusal(qpsk(), plain.bit_priors(real(1, &[0.0; 3]))),
        "the length of a prior is 3",
    );
    assert_says(refusal(qpsk(), plain.bit_priors(real(3, &[0.0; 12]))), "a multiple of 3");
    assert_says(
        refusal(qpsk(), plain.bit_priors(real(1, &[0.0, 0.0, f64::INFINITY, 0.0]))),
        "prior, row 1, column 3",
    );
    assert_says(
        refusal(qpsk().extrinsic(true), plain.symbol_priors(real(1, &[0.0; 8]))),
        "extrinsic",
    );
    assert_says(refusal(qpsk().unbounded(true), plain.bit_priors(real(1, &[0.0; 4]))), "a prior");
    assert_says(refusal(qpsk().rank(0).options(Options::default().top(2)), plain), "a list");
    assert_says(
        refusal(Detector::new(Constellation::Psk8).unbounded(true), plain),
        "PSK, own points",
    );
    assert_says(
        refusal(Detector::for_streams(&[Constellation::Qam4; 3]).unwrap(), plain),
        "constellations is 3",
    );
}
