//! Detection, against every vector of points and the formulas of 3GPP TS 38.211.

use crate::generate::{Random, doubles, is_brief, matrix, numbers, points, seeds, transposed};
use crate::oracle::{Oracle, assert_close};
use latwave::{
    Channels, Constellation, Detections, Detector, Limit, Options, Ring, SimdLevel, Status,
};
use num_complex::Complex64;
use std::time::Duration;

fn bits_of(label: usize, count: usize) -> Vec<u8> {
    (0..count).rev().map(|bit| (label >> bit & 1) as u8).collect()
}

struct Link {
    h: Vec<Complex64>,
    y: Vec<Complex64>,
    field: Ring,
}

impl Link {
    /// Sends random points, which it also returns, with noise of this deviation in each real dimension.
    fn new(
        random: &mut Random,
        constellation: Constellation,
        (antennas, n): (usize, usize),
        deviation: f64,
        awkward: bool,
    ) -> (Self, Vec<Complex64>) {
        let field = if constellation.is_complex() {
            Ring::Gaussian
        } else {
            random.pick(&[Ring::Integers, Ring::Gaussian])
        };
        let length = antennas * field.width();
        let columns =
            if awkward { random.awkward_rows(n, length) } else { random.normals(n * length) };
        let h = numbers(&transposed(&columns, n, field), field);
        let alphabet = points(constellation);
        let x: Vec<_> = (0..n).map(|_| random.pick(&alphabet)).collect();
        let noisy = |(row, z): (&[Complex64], Complex64)| {
            row.iter().zip(&x).map(|(h, x)| h * x).sum::<Complex64>() + deviation * z
        };
        let y = h.chunks(n).zip(numbers(&random.normals(length), field)).map(noisy).collect();
        (Self { h, y, field }, x)
    }

    fn try_detect(&self, detector: &mut Detector) -> Result<Detections, latwave::Error> {
        let [h, y] = [&self.h, &self.y].map(|values| doubles(values.iter().copied(), self.field));
        let make = if self.field.is_complex() { Channels::complex } else { Channels::real };
        detector
            .solve(make(self.y.len(), self.h.len() / self.y.len(), &h)?, matrix(&y, 1, self.field))
    }

    fn detect(&self, mut detector: Detector) -> Detections {
        self.try_detect(&mut detector).unwrap()
    }

    fn distance(&self, x: &[Complex64]) -> f64 {
        let rows = self.h.chunks(x.len()).zip(&self.y);
        rows.map(|(row, y)| {
            (y - row.iter().zip(x).map(|(h, x)| h * x).sum::<Complex64>()).norm_sqr()
        })
        .sum()
    }
}

#[test]
fn points_labels_and_llr_signs_follow_ts_38_211() {
    // Sections 5.1.3 to 5.1.7, with s(i) = 1 − 2b(i) on the real axis and b(i + 1) on the other.
    type Axis = fn(&dyn Fn(usize) -> f64) -> f64;
    let formulas: [(Constellation, Constellation, f64, Axis); 5] = [
        (Constellation::Qam4, Constellation::Pam2, 2.0, |s| s(0)),
        (Constellation::Qam16, Constellation::Pam4, 10.0, |s| s(0) * (2.0 - s(2))),
        (Constellation::Qam64, Constellation::Pam8, 42.0, |s| s(0) * (4.0 - s(2) * (2.0 - s(4)))),
        (Constellation::Qam256, Constellation::Pam16, 170.0, |s| {
            s(0) * (8.0 - s(2) * (4.0 - s(4) * (2.0 - s(6))))
        }),
        (Constellation::Qam1024, Constellation::Pam32, 682.0, |s| {
            s(0) * (16.0 - s(2) * (8.0 - s(4) * (4.0 - s(6) * (2.0 - s(8)))))
        }),
    ];
    for (qam, pam, energy, axis) in formulas {
        for (label, point) in points(qam).into_iter().enumerate() {
            let bits = bits_of(label, qam.bits());
            let [re, im] = [0, 1]
                .map(|first| axis(&|i| 1.0 - 2.0 * f64::from(bits[first + i])) / energy.sqrt());
            assert!((point - Complex64::new(re, im)).norm() < 1e-15, "{qam}, {label}");
            let real_label =
                bits.iter().step_by(2).fold(0, |label, &bit| 2 * label + usize::from(bit));
            assert!((pam.point(real_label).unwrap()[0] - re * 2f64.sqrt()).abs() < 1e-15);
            let link = Link {
                h: vec![1.0.into()],
                y: vec![Complex64::new(re, im)],
                field: Ring::Gaussian,
            };
            let detections = link.detect(Detector::new(qam).llr(true));
            let found = detections.get(0).unwrap();
            assert_eq!(found.bits(), bits);
            assert!(found.llr().iter().zip(&bits).all(|(&llr, &bit)| if bit == 1 {
                llr > 0.0
            } else {
                llr < 0.0
            }));
        }
    }
    for &constellation in Constellation::ALL {
        let points = points(constellation);
        assert_eq!(points.len().to_string(), constellation.name()[3..]);
        assert_close(
            points.iter().map(|x| x.norm_sqr()).sum::<f64>(),
            points.len() as f64,
            constellation.name(),
        );
    }
}

#[test]
fn points_and_llrs_match_brute_force() {
    for seed in seeds(600) {
        let mut random = Random::new(seed);
        let constellation = random.pick(Constellation::ALL);
        let constellation = random.pick(&[
            constellation,
            Constellation::Pam2,
            Constellation::Pam4,
            Constellation::Qam4,
            Constellation::Qam16,
        ]);
        let (width, alphabet) = (constellation.bits(), points(constellation));
        let most = 14 / width;
        let n = random.between(most.div_ceil(2), most);
        let (shape, deviation) =
            ((random.between(1, n + 1), n), random.pick(&[0.0, 1e-9, 0.1, 1.0, 5.0, 1e3]));
        let (link, _) = Link::new(&mut random, constellation, shape, deviation, seed % 3 == 0);
        let (mut least, mut x) = (vec![[f64::INFINITY; 2]; n * width], Vec::new());
        for labels in 0..1usize << (n * width) {
            x.clear();
            x.extend((0..n).rev().map(|i| alphabet[(labels >> (i * width)) % alphabet.len()]));
            let distance = link.distance(&x);
            for (bit, least) in least.iter_mut().rev().enumerate() {
                least[labels >> bit & 1] = distance.min(least[labels >> bit & 1]);
            }
        }
        // The brute force itself rounds each residual.
        let slack = |f: f64| 1e-9 * f + 1e-13 * f.sqrt() + 1e-26;
        let (best, levels) =
            (least[0][0].min(least[0][1]), SimdLevel::available().collect::<Vec<_>>());
        let options = Options::default().simd(random.pick(&levels));
        let detections = link.detect(
            Detector::new(constellation).llr(true).noise_variance(0.25).unwrap().options(options),
        );
        let found = detections.get(0).unwrap();
        let x = numbers(found.x(), Ring::Gaussian);
        assert_eq!(found.status(), Status::Optimal);
        for objective in [found.objective(), link.distance(&x)] {
            assert!(
                (objective - best).abs() <= slack(best),
                "seed {seed}: {objective:e}, not {best:e}"
            );
        }
        let labels = x.iter().map(|x| alphabet.iter().position(|point| point == x).unwrap());
        assert_eq!(
            found.bits(),
            labels.flat_map(|label| bits_of(label, width)).collect::<Vec<_>>()
        );
        assert_eq!(found.llr().len(), least.len());
        let scale = if link.field.is_complex() { 0.25 } else { 0.5 };
        for (llr, [zero, one]) in found.llr().iter().zip(least) {
            assert!(
                (llr * scale - (zero - one)).abs() <= 2.0 * slack(zero.max(one)),
                "seed {seed}: {llr}, {zero}, {one}"
            );
        }
    }
}

#[test]
fn large_systems_are_solved_at_very_high_and_very_low_snr() {
    for (seed, deviation) in [(0, 0.0), (1, 1e-12), (2, 0.05), (3, 300.0), (4, 1e8)] {
        let (link, sent) =
            Link::new(&mut Random::new(seed), Constellation::Qam16, (24, 24), deviation, false);
        let detections = link.detect(Detector::new(Constellation::Qam16));
        let x = numbers(detections.get(0).unwrap().x(), Ring::Gaussian);
        assert_eq!(x == sent, deviation < 1.0);
        for (i, point) in (0..24)
            .flat_map(|i| points(Constellation::Qam16).into_iter().map(move |point| (i, point)))
        {
            let changed = [&x[..i], &[point], &x[i + 1..]].concat();
            assert!(link.distance(&changed) >= link.distance(&x) * (1.0 - 1e-9));
        }
    }
    let silent =
        Link { h: vec![0.0.into(); 2 * 40], y: vec![1.0.into(); 2], field: Ring::Gaussian };
    let detections = silent.detect(Detector::new(Constellation::Qam64).llr(true));
    assert_eq!(
        (detections.get(0).unwrap().objective(), detections.get(0).unwrap().llr()),
        (2.0, &[0.0; 240][..])
    );
}

#[test]
fn llrs_stay_finite_at_any_snr() {
    let link = Link { h: vec![1e100.into()], y: vec![1e100.into()], field: Ring::Integers };
    let detections =
        link.detect(Detector::new(Constellation::Pam2).llr(true).noise_variance(1e-300).unwrap());
    assert_eq!(detections.get(0).unwrap().llr(), [-f64::MAX]);
}

#[test]
fn lattice_decoding_is_exact_and_every_rank_keeps_its_guarantees() {
    let (mut clipped, mut inexact) = (0, 0);
    for seed in seeds(80) {
        let mut random = Random::new(seed);
        let (constellation, n) = (Constellation::Qam16, random.between(1, 3));
        let (shape, deviation) = ((n + random.between(0, 1), n), random.pick(&[0.01, 0.2, 0.6]));
        let (link, sent) = Link::new(&mut random, constellation, shape, deviation, false);
        let (detector, step) = (Detector::new(constellation), 0.4f64.sqrt());
        let basis = doubles(link.h.iter().map(|h| h * step), Ring::Gaussian);
        let corner =
            |row: &[Complex64]| row.iter().sum::<Complex64>() * Complex64::new(0.5, 0.5) * step;
        let target =
            doubles(link.h.chunks(n).zip(&link.y).map(|(row, y)| y - corner(row)), Ring::Gaussian);
        let optimum = link.detect(detector.clone().unbounded(true)).get(0).unwrap().objective();
        let closest = Oracle::basis(&basis, shape.0, Some(&target), Ring::Gaussian)
            .values_up_to(optimum * 1.001);
        assert_close(optimum, closest[0], &format!("seed {seed}"));
        for (rank, unbounded) in (0..=n).flat_map(|rank| [(rank, true), (rank, false)]) {
            let detections =
                link.detect(detector.clone().rank(rank).unbounded(unbounded).error_bounds(true));
            let found = detections.get(0).unwrap();
            let (bounds, x) = (found.error_bounds().unwrap(), numbers(found.x(), Ring::Gaussian));
            let squared = bounds.minimum_distance.powi(2);
            assert_close(
                squared,
                Oracle::basis(&basis, shape.0, None, Ring::Gaussian).values_up_to(squared * 1.001)
                    [0],
                "d",
            );
            assert!(found.status() == Status::Approximate && bounds.exact <= bounds.at_rank);
            assert!(rank + 1 < n || bounds.gamma < 1e-12);
            assert!(unbounded || x.iter().all(|x| points(constellation).contains(x)));
            let radius = bounds.minimum_distance / (1.0 + 1.0 / (1.0 - bounds.gamma).sqrt());
            assert!(x == sent || link.distance(&sent).sqrt() >= radius, "seed {seed}");
            assert!(
                found.factor().map_or(!unbounded, |factor| found.objective()
                    <= factor * optimum * (1.0 + 1e-8)),
                "seed {seed}"
            );
            clipped += usize::from(found.factor().is_none());
            inexact += usize::from(unbounded && found.objective() > optimum * 1.001);
        }
    }
    assert!(is_brief() || (clipped > 10 && inexact > 10), "{clipped}, {inexact}");
}

#[test]
fn error_bounds_use_singular_values() {
    // H has the eigenvalues ±2 and the singular values 1 and 4, so γ(0) = 1 − 1/16 and d = 2. With two
    // degrees of freedom, P(‖z‖ > r) = exp(−r²/2σ²).
    let link = Link {
        h: [0.0, 1.0, 4.0, 0.0].map(Complex64::from).to_vec(),
        y: vec![1.0.into(); 2],
        field: Ring::Integers,
    };
    let detector =
        Detector::new(Constellation::Pam2).rank(0).error_bounds(true).noise_variance(0.1).unwrap();
    let bounds = link.detect(detector).get(0).unwrap().error_bounds().unwrap();
    assert_close(bounds.gamma, 15.0 / 16.0, "γ");
    assert_close(bounds.exact, (-1.0f64 / 0.2).exp(), "exact");
    assert_close(bounds.at_rank, (-0.16f64 / 0.2).exp(), "at rank 0");
    // One complex stream has the same two, each with half of the noise: d² = 2.
    let link = Link { h: vec![1.0.into()], y: vec![1.0.into()], field: Ring::Gaussian };
    let detections = link.detect(Detector::new(Constellation::Qam4).error_bounds(true));
    assert_close(
        detections.get(0).unwrap().error_bounds().unwrap().exact,
        (-0.5f64).exp(),
        "complex",
    );
}

#[test]
fn awkward_channels_are_decoded_at_a_rank_or_refused() {
    let mut decoded = 0;
    for seed in seeds(400) {
        let mut random = Random::new(seed);
        let (constellation, n) =
            (random.pick(&[Constellation::Pam4, Constellation::Qam16]), random.between(1, 4));
        let (link, sent) = Link::new(&mut random, constellation, (n + 1, n), 0.0, true);
        match link.try_detect(
            &mut Detector::new(constellation).rank(random.between(0, n)).error_bounds(true),
        ) {
            Ok(detections) => {
                assert_eq!(
                    numbers(detections.get(0).unwrap().x(), Ring::Gaussian),
                    sent,
                    "seed {seed}"
                );
                decoded += 1;
            }
            Err(error) => {
                assert!(error.to_string().contains("linearly dependent"), "seed {seed}: {error}")
            }
        }
    }
    assert!(is_brief() || decoded > 100, "{decoded}");
}

#[test]
fn a_limit_before_the_best_points_are_proved_leaves_no_llr() {
    let (link, _) = Link::new(&mut Random::new(0), Constellation::Qam64, (8, 24), 0.1, false);
    let options = Options::default().time_limit(Duration::from_millis(5));
    let detections = link.detect(Detector::new(Constellation::Qam64).llr(true).options(options));
    let found = detections.get(0).unwrap();
    assert_eq!(
        (found.status(), found.limit(), found.factor()),
        (Status::Limit, Some(Limit::Time), None)
    );
    assert!(found.llr().iter().all(|&llr| llr == 0.0) && !found.proved().contains(&true));
}

fn count(detections: &Detections, name: &str) -> u64 {
    let steps = detections.iter().flat_map(|found| found.steps());
    steps.filter(|step| step.name == name).map(|step| step.count).sum()
}

/// About one of these draws in 500 misleads a plain depth-first search for 10⁷ nodes or more.
#[test]
fn no_draw_at_high_snr_takes_many_nodes() {
    let detector = Detector::new(Constellation::Qam64).options(Options::default().stats(true));
    let mut probed = 0;
    for seed in seeds(1500) {
        let (link, sent) =
            Link::new(&mut Random::new(seed), Constellation::Qam64, (16, 16), 0.071, false);
        let detections = link.detect(detector.clone());
        assert!(detections.get(0).unwrap().objective() <= link.distance(&sent) * (1.0 + 1e-9));
        assert!(count(&detections, "enumeration in the box") < 1_000_000, "seed {seed}");
        probed += usize::from(count(&detections, "regularised rounding") > 0);
    }
    assert!(is_brief() || probed >= 3, "{probed}");
}

/// Nearly parallel columns under a wide constellation. Where the lattice's own closest point lies inside
/// the constellation it is the answer, and otherwise it is a floor.
#[test]
fn a_nearly_singular_channel_is_solved_on_a_reduced_basis() {
    let (constellation, n, mut reduced) = (Constellation::Pam1024, 8, 0);
    for seed in seeds(30) {
        let mut random = Random::new(seed);
        let common = random.normals(n * 3);
        let mix = random.normals(n * 3);
        let own = random.normals(n * n);
        let entry = |at: usize| {
            (0..3).map(|j| common[at / n * 3 + j] * mix[at % n * 3 + j]).sum::<f64>()
                + 3e-3 * own[at]
        };
        let (h, alphabet) = (
            (0..n * n).map(|at| entry(at).into()).collect::<Vec<Complex64>>(),
            points(constellation),
        );
        let sent: Vec<_> = (0..n).map(|_| random.pick(&alphabet)).collect();
        let heard = |(row, z): (&[Complex64], f64)| {
            row.iter().zip(&sent).map(|(h, x)| h * x).sum::<Complex64>() + 2e-5 * z
        };
        let link = Link {
            y: h.chunks(n).zip(random.normals(n)).map(heard).collect(),
            h,
            field: Ring::Integers,
        };
        let detector = Detector::new(constellation).options(Options::default().stats(true));
        let (bounded, free) =
            (link.detect(detector.clone()), link.detect(detector.unbounded(true)));
        let [found, floor] = [&bounded, &free].map(|detections| detections.get(0).unwrap());
        let inside = |x: &[f64]| numbers(x, Ring::Gaussian).iter().all(|x| alphabet.contains(x));
        assert!(
            inside(found.x()) && found.objective() <= link.distance(&sent) * (1.0 + 1e-6),
            "seed {seed}"
        );
        assert!(!inside(floor.x()) || floor.x() == found.x(), "seed {seed}");
        reduced += usize::from(count(&bounded, "enumeration") > 0);
    }
    assert!(is_brief() || reduced >= 5, "{reduced}");
}

#[test]
fn a_time_limit_leaves_a_point_not_far_worse_than_the_one_sent() {
    for seed in 0..5 {
        let (link, sent) =
            Link::new(&mut Random::new(seed), Constellation::Qam16, (48, 48), 0.6, false);
        let options = Options::default().time_limit(Duration::ZERO);
        let detections = link.detect(Detector::new(Constellation::Qam16).options(options));
        let found = detections.get(0).unwrap();
        assert_eq!(found.status(), Status::Limit);
        assert!(found.objective() < 8.0 * link.distance(&sent), "seed {seed}");
    }
}

#[test]
fn bad_input_is_refused() {
    let refusal = |detector: Detector, h: &[f64], y: &[f64]| {
        let [h, y] = [h, y].map(|values| numbers(values, Ring::Integers));
        Link { h, y, field: Ring::Integers }
            .try_detect(&mut detector.clone())
            .unwrap_err()
            .to_string()
    };
    let pam = || Detector::new(Constellation::Pam4);
    assert!(refusal(pam(), &[1.0, 2.0], &[1.0, f64::NAN]).starts_with("y, row 1, column 2"));
    assert!(refusal(pam(), &[1e200], &[1.0]).contains("rescale"));
    assert!(refusal(pam().rank(2), &[1.0], &[1.0]).contains("at most 1"));
    assert!(refusal(pam().rank(0).llr(true), &[1.0], &[1.0]).contains("LLR"));
    assert!(refusal(pam().unbounded(true), &[1.0, 2.0], &[1.0]).contains("linearly dependent"));
    assert!(refusal(pam().unbounded(true), &[1.0; 4], &[1.0; 2]).contains("linearly dependent"));
    let unmatched =
        pam().solve(Channels::real(1, 1, &[1.0; 2]).unwrap(), matrix(&[1.0; 3], 3, Ring::Integers));
    assert!(unmatched.unwrap_err().to_string().contains("a multiple of 2"));
}

#[test]
fn repeated_columns_cost_only_their_sums() {
    for seed in seeds(20) {
        let mut random = Random::new(seed);
        let (pair, _) = Link::new(&mut random, Constellation::Pam4, (3, 2), 4.0, false);
        let signs: Vec<f64> = (0..30).map(|_| random.pick(&[1.0, -1.0])).collect();
        let h = (0..90).map(|at| pair.h[at / 30 * 2 + at % 2] * signs[at % 30]).collect();
        let link = Link { h, y: pair.y.clone(), field: pair.field };
        // Fifteen odd numbers up to ±3 add up to any odd number up to ±45.
        let sums =
            || (-45..=45).step_by(2).map(|sum| Complex64::from(f64::from(sum) / 5f64.sqrt()));
        let distances = sums()
            .flat_map(|first| sums().map(move |second| [first, second]))
            .map(|x| pair.distance(&x));
        let detections = link.detect(Detector::new(Constellation::Pam4).llr(seed == 0));
        assert_close(
            detections.get(0).unwrap().objective(),
            distances.fold(f64::INFINITY, f64::min),
            &format!("seed {seed}"),
        );
    }
}

#[test]
fn a_reused_detector_follows_its_settings_and_channels() {
    let mut random = Random::new(0);
    let links =
        [(); 2].map(|()| Link::new(&mut random, Constellation::Qam16, (3, 3), 0.8, false).0);
    let mut reused = Detector::new(Constellation::Qam16);
    for _ in 0..60 {
        let (link, change) = (&links[random.between(0, 1)], random.between(0, 3));
        let (rank, unbounded, noise) = (random.between(0, 1), change == 0, [1.0, 0.1][change % 2]);
        let set = |detector: Detector| {
            detector
                .rank(rank)
                .unbounded(unbounded)
                .error_bounds(change > 0)
                .noise_variance(noise)
                .unwrap()
        };
        reused = set(reused);
        assert_eq!(
            link.try_detect(&mut reused).unwrap(),
            link.detect(set(Detector::new(Constellation::Qam16)))
        );
    }
}
