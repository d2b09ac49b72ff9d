//! Simulations: closed forms, limits and reproducibility.

use latwave::simulate::{
    Curve, Experiment, Fading, Measured, Receiver, Rival, Settings, Simulation, Statistic, Tally,
};
use latwave::{Channels, Constellation, Options, Ring};
use std::time::Duration;

pub fn tally(settings: &Settings, trials: std::ops::Range<u64>, threads: usize) -> Tally {
    let simulation = Simulation::new(settings.clone()).unwrap();
    let mut tally = simulation.start_at(trials.start);
    assert!(
        simulation
            .run(&mut tally, trials.end, &Options::default().threads(threads), |_| true)
            .unwrap()
    );
    tally
}

pub fn curves(settings: &Settings, trials: u64) -> Vec<Curve> {
    Simulation::new(settings.clone()).unwrap().results(&tally(settings, 0..trials, 2)).unwrap()
}

/// Within twice the interval, which is four deviations.
#[track_caller]
pub fn assert_agrees(found: Statistic, expected: f64) {
    assert!(
        (found.value - expected).abs() <= found.high - found.low && found.high - found.low < 0.03,
        "{found:?}, not {expected}"
    );
}

#[track_caller]
fn assert_within(found: Statistic, expected: f64, width: f64) {
    let is_narrow = found.high - found.low < width * expected;
    assert!(
        found.low <= expected && expected <= found.high && is_narrow,
        "{found:?}, not {expected}"
    );
}

fn one_rayleigh_user(experiment: Experiment, powers: &[f64]) -> Settings {
    let mut settings = Settings::new(experiment, 1, powers.to_vec());
    (settings.ring, settings.constellation) = (Ring::Gaussian, Constellation::Qam4);
    settings
}

fn rayleigh_outage_rate(power: f64, outage: f64) -> f64 {
    (1.0 - power * (1.0 - outage).ln()).log2()
}

#[test]
fn one_rayleigh_users_outage_rate_lies_within_the_interval() {
    let mut settings = one_rayleigh_user(Experiment::OutageRate, &[1e-3, 1.0, 100.0, 1e6]);
    let counted = tally(&settings, 0..100_000, 2);
    for outage in [0.01, 0.1, 0.9] {
        settings.outage = outage;
        for point in
            &Simulation::new(settings.clone()).unwrap().results(&counted).unwrap()[0].points
        {
            let expected = rayleigh_outage_rate(point.power, outage);
            assert_within(point.get("outage_rate").unwrap(), expected, 0.15);
        }
    }
    assert!(counted.to_checkpoint().len() < 200_000);
}

#[test]
fn the_interval_of_an_outage_rate_holds_it_19_times_in_20() {
    let mut settings = one_rayleigh_user(Experiment::OutageRate, &[100.0]);
    for (outage, trials, least, most) in [(0.2, 400, 372, 392), (0.01, 50, 380, 400)] {
        let (mut covered, expected) = (0, rayleigh_outage_rate(100.0, outage));
        for seed in 0..400 {
            (settings.outage, settings.seed) = (outage, seed);
            let found = curves(&settings, trials)[0].points[0].get("outage_rate").unwrap();
            assert!(found.low <= found.value && found.value <= found.high);
            covered += u32::from(found.low <= expected && expected <= found.high);
        }
        assert!((least..=most).contains(&covered), "{covered} of 400");
    }
}

#[test]
fn one_rayleigh_users_qpsk_bit_error_rate_lies_within_the_interval() {
    let settings = one_rayleigh_user(Experiment::Detection, &[1.0, 10.0, 100.0]);
    for point in &curves(&settings, 30_000)[0].points {
        let ebn0 = point.power / settings.power_per_ebn0().unwrap();
        let expected = 0.5 * (1.0 - (ebn0 / (1.0 + ebn0)).sqrt());
        assert_within(point.get("bit_error_rate").unwrap(), expected, 0.3);
    }
}

#[test]
fn trials_that_reach_the_time_limit_are_counted_and_others_are_unchanged() {
    for (experiment, receiver) in [
        (Experiment::Detection, Receiver::ComputeAndForward),
        (Experiment::Rate, Receiver::ComputeAndForward),
        (Experiment::Rate, Receiver::IntegerForcing),
        (Experiment::Rate, Receiver::Network),
    ] {
        let mut settings = Settings::new(experiment, 3, vec![100.0]);
        settings.receiver = receiver;
        let unlimited = curves(&settings, 20).remove(0).points.remove(0);
        settings.time_limit = Some(Duration::from_secs(3600));
        let ample = curves(&settings, 20).remove(0).points.remove(0);
        assert_eq!((unlimited.limited_trials, ample.limited_trials), (None, Some(0)));
        assert_eq!(unlimited.statistics, ample.statistics);

        (settings.users, settings.antennas, settings.powers) = (48, 24, vec![1e4]);
        settings.relays = (receiver == Receiver::Network).then_some(2);
        settings.time_limit = Some(Duration::ZERO);
        let counted = Tally::from_checkpoint(&tally(&settings, 1..4, 1).to_checkpoint()).unwrap();
        let point = &Simulation::new(settings).unwrap().results(&counted).unwrap()[0].points[0];
        assert_eq!((point.trials, point.limited_trials), (3, Some(3)), "{experiment} {receiver}");
    }
}

#[test]
fn one_users_outage_is_that_of_an_exponential_gain() {
    let mut settings = one_rayleigh_user(Experiment::Outage, &[10.0, 40.0]);
    settings.rates = vec![0.5, 2.0, 4.0];
    for point in &curves(&settings, 20_000)[0].points {
        for (&outage, rate) in point.outages.iter().zip(&settings.rates) {
            assert_agrees(outage, 1.0 - (-(rate.exp2() - 1.0) / point.power).exp());
        }
    }
}

#[test]
fn qam_in_gaussian_noise_has_its_closed_form_error_rates() {
    // The Gaussian tail, by the midpoint rule.
    let tail = |x: f64| {
        (0..10_000)
            .map(|step| (-0.5 * (x + 1e-3 * (f64::from(step) + 0.5)).powi(2)).exp())
            .sum::<f64>()
            * 1e-3
            / std::f64::consts::TAU.sqrt()
    };
    let mut settings = Settings::new(Experiment::Detection, 2, vec![5.0, 20.0]);
    (settings.fading, settings.rivals) = (Fading::Awgn, vec![Rival::Mmse, Rival::ZeroForcing]);
    for point in curves(&settings, 20_000).iter().flat_map(|curve| &curve.points) {
        let x = (point.power / 5.0).sqrt();
        let symbol = 1.0 - (1.0 - 1.5 * tail(x)).powi(2);
        assert_agrees(point.get("symbol_error_rate").unwrap(), symbol);
        assert_agrees(point.get("vector_error_rate").unwrap(), 1.0 - (1.0 - symbol).powi(2));
        assert_agrees(
            point.get("bit_error_rate").unwrap(),
            0.75 * tail(x) + 0.5 * tail(3.0 * x) - 0.25 * tail(5.0 * x),
        );
        assert_eq!(point.get("optimal_share").unwrap().value, 1.0);
    }
}

#[test]
fn error_rates_lie_under_the_papers_bounds() {
    let mut settings = Settings::new(Experiment::Detection, 3, vec![10.0, 100.0]);
    (settings.antennas, settings.constellation, settings.ranks, settings.bounds) =
        (4, Constellation::Qam4, vec![0, 1], true);
    for point in curves(&settings, 2000).iter().flat_map(|curve| &curve.points) {
        let (errors, bound) =
            (point.get("vector_error_rate").unwrap(), point.get("bound").unwrap());
        assert!(errors.low <= bound.value && bound.value < 0.6, "{point:?}");
    }
}

/// The figures were measured independently, with fplll's enumeration and LLL on 20,000 channels.
#[test]
fn the_papers_outage_setting_gives_the_independent_figures() {
    let mut settings = Settings::new(Experiment::Outage, 20, vec![20.0]);
    (settings.rates, settings.rivals) = (vec![0.1], vec![Rival::LllFirst, Rival::LllShortest]);
    let points: Vec<_> =
        curves(&settings, 8000).into_iter().map(|curve| curve.points[0].clone()).collect();
    assert_agrees(points[0].get("mean_rate").unwrap(), 0.207);
    assert_agrees(points[0].outages[0], 0.0085);
    assert_agrees(points[1].get("optimal_share").unwrap(), 0.20);
    assert_agrees(points[2].get("optimal_share").unwrap(), 0.96);
}

#[test]
fn no_rival_beats_the_exact_solver_and_a_measured_channel_gives_its_own_rate() {
    for receiver in [Receiver::ComputeAndForward, Receiver::IntegerForcing] {
        let mut settings = Settings::new(Experiment::Rate, 3, vec![100.0]);
        (settings.receiver, settings.antennas, settings.ring) = (receiver, 3, Ring::Eisenstein);
        settings.rivals = settings.possible_rivals().to_vec();
        let curves = curves(&settings, 300);
        let value = |curve: &Curve, name| curve.points[0].get(name).unwrap().value;
        for curve in &curves[1..] {
            let shortfall = value(&curves[0], "mean_rate") - value(curve, "mean_rate");
            assert_eq!(
                shortfall < -1e-7,
                ["capacity", "successive"].contains(&curve.name.as_str()),
                "{}",
                curve.name
            );
            assert!(
                (shortfall.max(0.0) - value(curve, "mean_loss")).abs() < 1e-7,
                "{}",
                curve.name
            );
        }
    }
    let mut settings = Settings::new(Experiment::Rate, 2, vec![10f64.powf(1.5)]);
    settings.fading = Fading::Measured(
        Measured::new(Channels::real(1, 2, &[5f64.sqrt(), 1.0]).unwrap()).unwrap(),
    );
    settings.rivals = vec![Rival::Rounding];
    curves(&settings, 5).iter().for_each(|curve| {
        assert!((curve.points[0].get("mean_rate").unwrap().value - 2.409).abs() < 5e-4)
    });
}

#[test]
fn threads_and_ranges_change_nothing() {
    let mut outage = Settings::new(Experiment::Outage, 60, vec![1e4]);
    outage.rivals = vec![Rival::SingleUser];
    let mut network = Settings::new(Experiment::OutageRate, 2, vec![3.0, 30.0]);
    (network.receiver, network.rivals) = (Receiver::Network, vec![Rival::Alone]);
    for settings in [outage, network, Settings::new(Experiment::Detection, 2, vec![3.0, 30.0])] {
        let whole = tally(&settings, 0..1500, 1);
        assert_eq!(tally(&settings, 0..1500, 5), whole);
        let mut merged = tally(&settings, 0..1, 1);
        for range in [1..701, 701..1500] {
            assert!(merged.merge(&tally(&settings, range.start + 1..range.end, 1)).is_err());
            merged
                .merge(
                    &Tally::from_checkpoint(&tally(&settings, range, 2).to_checkpoint()).unwrap(),
                )
                .unwrap();
        }
        assert_eq!(merged, whole);
    }
}

#[test]
fn each_point_stops_at_its_errors_however_the_run_is_cut_up() {
    let mut settings = Settings::new(Experiment::Detection, 4, vec![3.0, 15.0, 1e6]);
    settings.errors = Some(40);
    let (simulation, whole) =
        (Simulation::new(settings.clone()).unwrap(), tally(&settings, 0..5000, 3));
    let points = &simulation.results(&whole).unwrap()[0].points;
    assert!(
        points[0].trials < points[1].trials && points[1].trials < 5000 && points[2].trials == 5000
    );
    assert!(points[1].get("vector_error_rate").unwrap().value * points[1].trials as f64 > 39.5);
    let mut resumed = simulation.start_at(0);
    while !simulation.run(&mut resumed, 5000, &Options::default(), |_| false).unwrap() {
        resumed = Tally::from_checkpoint(&resumed.to_checkpoint()).unwrap();
    }
    assert_eq!(resumed, whole);

    // The first point has its errors before this end, which lies within a chunk.
    let mut extended = tally(&settings, 0..points[0].trials - 1, 1);
    simulation.run(&mut extended, 5000, &Options::default(), |_| true).unwrap();
    assert_eq!(extended, whole);
}

#[test]
fn ranges_that_run_ahead_give_the_tally_of_one_run() {
    let options = Options::default();
    for (errors, last_power) in [(None, 1e6), (Some(40), 1e6), (Some(40), 30.0)] {
        let mut settings = Settings::new(Experiment::Detection, 4, vec![3.0, 15.0, last_power]);
        settings.errors = errors;
        let simulation = Simulation::new(settings.clone()).unwrap();
        for (step, lead) in [(64, 1), (100, 4), (700, 3)] {
            let (mut tally_so_far, mut repeated) = (simulation.start_at(7), 0);
            let mut known = tally_so_far.clone();
            for (index, start) in (7..3000).step_by(step).enumerate() {
                if simulation.has_enough_errors(&tally_so_far).unwrap() {
                    break;
                }
                if index % lead == 0 {
                    known = tally_so_far.clone();
                }
                let end = 3000.min(start + step as u64);
                let part = simulation.run_ahead(&known, start..end, &options).unwrap().unwrap();
                if !simulation.catch_up(&mut tally_so_far, &part).unwrap() {
                    simulation.run(&mut tally_so_far, end, &options, |_| true).unwrap();
                    repeated += 1;
                }
            }
            assert_eq!(tally_so_far, tally(&settings, 7..3000, 2));
            assert!(repeated <= 6 && (repeated > 0) == errors.is_some(), "{repeated}");
        }
    }
}
