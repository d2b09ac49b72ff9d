//! The rivals of simulations, and networks, against brute force and known shares.

use crate::simulate::{assert_agrees, curves};
use latwave::simulate::{
    Curve, Experiment, Fading, Measured, Receiver, Rival, Settings, Simulation,
};
use latwave::{Channels, Complex64, ComputeAndForward, Constellation, Prime, Ring};

fn value(curves: &[Curve], curve: &str, name: &str) -> f64 {
    curves.iter().find(|found| found.name == curve).unwrap().points[0].get(name).unwrap().value
}

/// log₂ det(I + P H_Sᴴ H_S) by elimination, for the columns in the bits of `set`.
fn log_det(h: &[Complex64], n: usize, power: f64, set: usize) -> f64 {
    let members: Vec<usize> = (0..n).filter(|j| set >> j & 1 == 1).collect();
    let entry = |i: usize, j: usize| {
        power * h.chunks(n).map(|row| row[i].conj() * row[j]).sum::<Complex64>() + f64::from(i == j)
    };
    let mut rows: Vec<Vec<Complex64>> =
        members.iter().map(|&i| members.iter().map(|&j| entry(i, j)).collect()).collect();
    let mut sum = 0.0;
    while let Some(mut last) = rows.pop() {
        let pivot = last.pop().unwrap();
        sum += pivot.re.log2();
        for row in &mut rows {
            let share = row.pop().unwrap() / pivot;
            row.iter_mut().zip(&last).for_each(|(entry, x)| *entry -= share * x);
        }
    }
    sum
}

#[test]
fn cancellation_has_the_best_of_all_orders_and_joint_decoding_the_worst_of_all_sets() {
    for case in 0..60usize {
        let (n, antennas, complex) = (1 + case % 5, 1 + case / 5 % 4, case % 2 == 0);
        let part = |i: usize| (((97 * case + i) as f64).sin() * 43_758.545).fract() * 2.0;
        let gain = |i| Complex64::new(part(2 * i), f64::from(complex) * part(2 * i + 1));
        let h: Vec<Complex64> = (1..=antennas * n).map(gain).collect();
        let real: Vec<f64> = h.iter().map(|gain| gain.re).collect();
        let channel = match complex {
            true => Channels::row_major(antennas, n, &h),
            false => Channels::real(antennas, n, &real),
        };
        let power = [0.3, 10.0, 1e4][case % 3];
        let mut settings = Settings::new(Experiment::Rate, n, vec![power]);
        (settings.receiver, settings.antennas) = (Receiver::IntegerForcing, antennas);
        settings.ring = if complex { Ring::Gaussian } else { Ring::Integers };
        settings.fading = Fading::Measured(Measured::new(channel.unwrap()).unwrap());
        settings.rivals = vec![Rival::MmseSic, Rival::Joint, Rival::Successive];
        let found = curves(&settings, 1);
        let streams = n as f64 * if complex { 1.0 } else { 0.5 };
        let rate = |curve| value(&found, curve, "mean_rate") / streams;

        let capacity: Vec<f64> = (0..1 << n).map(|set| log_det(&h, n, power, set)).collect();
        // By the chain rule, the stream that is decoded first gets what it adds to the others' capacity.
        let mut best_order = vec![f64::INFINITY];
        for set in 1..1usize << n {
            let rests = (0..n).map(|first| set & !(1 << first)).filter(|&rest| rest != set);
            let worst = rests.map(|rest| (capacity[set] - capacity[rest]).min(best_order[rest]));
            best_order.push(worst.fold(0.0, f64::max));
        }
        let means = (1..1usize << n).map(|set| capacity[set] / f64::from(set.count_ones()));
        assert!((rate("mmse_sic") - best_order[(1 << n) - 1]).abs() < 1e-7, "case {case}");
        assert!((rate("joint") - means.fold(f64::INFINITY, f64::min)).abs() < 1e-7, "case {case}");
        assert!(
            rate("mmse_sic") < rate("successive") + 1e-7
                && rate("successive") < rate("joint") + 1e-7
        );
    }
}

#[test]
fn each_step_towards_maximum_likelihood_lowers_the_errors() {
    let mut settings = Settings::new(Experiment::Detection, 4, vec![100.0]);
    settings.rivals = settings.all_rivals();
    let found = curves(&settings, 3000);
    let errors = |curve| value(&found, curve, "vector_error_rate");
    for chain in [["zf", "lll_zf", "lll_mmse", "lll_sic"], ["mmse", "mmse_sic", "lll_sic", "exact"]]
    {
        assert!(chain.map(errors).is_sorted_by(|x, y| x > y), "{:?}", chain.map(errors));
    }
}

#[test]
fn every_detector_is_right_without_noise_and_answers_with_too_few_antennas() {
    for (constellation, ring) in [
        (Constellation::Pam2, Ring::Integers),
        (Constellation::Pam8, Ring::Gaussian),
        (Constellation::Qam4, Ring::Gaussian),
        (Constellation::Qam64, Ring::Gaussian),
    ] {
        let mut settings = Settings::new(Experiment::Detection, 3, vec![1e14]);
        (settings.constellation, settings.ring) = (constellation, ring);
        settings.rivals = settings.all_rivals();
        let found = curves(&settings, 60);
        assert_eq!(found.len(), 7);
        assert!(found.iter().all(|curve| value(&found, &curve.name, "bit_error_rate") == 0.0));
        (settings.antennas, settings.powers) = (1, vec![1e-20, 10.0, 1e20]);
        assert!(curves(&settings, 8).iter().all(|curve| curve.points.len() == 3));
    }
}

/// Each relay hears x₁ + x₂ or 2x₁ − 2x₂, and would decode the sum or the difference.
#[test]
fn relays_that_draw_from_two_channels_are_unsolvable_when_all_draw_the_same() {
    let channels = Channels::real(1, 2, &[1.0, 1.0, 2.0, -2.0]).unwrap();
    let own = ComputeAndForward::new(100.0).unwrap().solve(channels).unwrap();
    let mut settings = Settings::new(Experiment::Rate, 2, vec![100.0]);
    (settings.receiver, settings.rivals) = (Receiver::Network, vec![Rival::Alone]);
    settings.fading = Fading::Measured(Measured::new(channels).unwrap());
    for (relays, all_alike) in [(2, 0.5), (4, 0.125)] {
        settings.relays = Some(relays);
        let found = curves(&settings, 5000);
        let unsolvable = found[0].points[0].get("unsolvable_alone").unwrap();
        assert_agrees(unsolvable, all_alike);
        // However many relays have the better channel, one with the worse is needed.
        let expected = (1.0 - unsolvable.value) * own.get(0).unwrap().rate();
        assert!((value(&found, "alone", "mean_rate") - expected).abs() < 1e-7);
        assert!(value(&found, "exact", "mean_rate") > expected);
    }
    // Modulo 2, a sum is a difference.
    let large = curves(&settings, 200);
    settings.prime = Some(Prime::parse("2", Ring::Integers).unwrap());
    settings.rivals = settings.all_rivals();
    let found = curves(&settings, 200);
    assert_eq!(
        (value(&found, "exact", "unsolvable_alone"), value(&found, "alone", "mean_rate")),
        (1.0, 0.0)
    );
    assert_eq!(value(&found, "large_prime", "mean_rate"), value(&large, "exact", "mean_rate"));
    assert!(value(&found, "exact", "mean_rate") < 0.5 * value(&large, "exact", "mean_rate"));
}

#[test]
fn spare_relays_that_choose_alone_do_not_lower_the_rate() {
    let mut settings = Settings::new(Experiment::Rate, 1, vec![100.0]);
    (settings.receiver, settings.relays) = (Receiver::Network, Some(3));
    settings.rivals = vec![Rival::Alone];
    assert_eq!(value(&curves(&settings, 100), "alone", "optimal_share"), 1.0);
}

#[test]
fn the_other_ring_is_the_exact_solver_on_the_same_channels() {
    for &receiver in Receiver::ALL {
        let mut settings = Settings::new(Experiment::Rate, 2, vec![30.0, 1e3]);
        (settings.receiver, settings.antennas, settings.ring) = (receiver, 2, Ring::Gaussian);
        settings.rivals = settings.all_rivals();
        let both = curves(&settings, 50);
        (settings.ring, settings.rivals) = (Ring::Eisenstein, Vec::new());
        let rate = value(&curves(&settings, 50), "exact", "mean_rate");
        assert!(
            value(&both, "eisenstein", "mean_rate") == rate
                && value(&both, "exact", "mean_rate") != rate
        );
    }
}

#[test]
fn a_rival_that_cannot_run_is_refused_with_the_reason() {
    for (users, rival, words) in [
        (21, Rival::Joint, "at most 20"),
        (2, Rival::LargePrime, "without a prime"),
        (2, Rival::Eisenstein, "real channels"),
        (2, Rival::LllSic, "mmse_sic, joint"),
    ] {
        let mut settings = Settings::new(Experiment::Rate, users, vec![1.0]);
        (settings.receiver, settings.rivals) = (Receiver::IntegerForcing, vec![rival]);
        let refusal = Simulation::new(settings).unwrap_err().to_string();
        assert!(refusal.contains(words), "{refusal}");
    }
}
