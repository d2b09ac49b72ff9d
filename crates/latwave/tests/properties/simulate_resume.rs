//! Simulations that go on from checkpoints: stored ones, and ones that lack an SNR.

use crate::simulate::tally;
use latwave::Options;
use latwave::simulate::{Experiment, Rival, Settings, Simulation, SnrScale, Tally};
use std::time::Duration;

fn resumed(simulation: &Simulation, parts: &[&Tally]) -> Result<Tally, String> {
    let mut joined = simulation.start_at(parts[0].trials().start);
    for part in parts {
        let stored = Tally::from_checkpoint(&part.to_checkpoint()).unwrap();
        simulation.resume(&mut joined, &stored).map_err(|error| error.to_string())?;
    }
    Ok(joined)
}

fn with_powers(settings: &Settings, powers: &[f64]) -> Settings {
    let mut changed = settings.clone();
    changed.powers = powers.to_vec();
    changed
}

#[test]
fn added_points_catch_up_to_the_tally_of_one_run_however_it_is_cut_up() {
    let options = Options::default();
    for (errors, before, after) in [
        (None, &[15.0][..], &[3.0, 15.0][..]),
        (Some(40), &[1e6, 15.0], &[3.0, 15.0, 1e6]),
        (Some(40), &[3.0], &[1e6, 3.0]),
        (Some(40), &[30.0], &[3.0, 30.0]),
    ] {
        let mut settings = Settings::new(Experiment::Detection, 4, after.to_vec());
        settings.errors = errors;
        let (simulation, whole) =
            (Simulation::new(settings.clone()).unwrap(), tally(&settings, 7..900, 2));
        let stored = tally(&with_powers(&settings, before), 7..601, 2);
        let start = resumed(&simulation, &[&stored]).unwrap();
        assert_eq!((start.trials(), start.furthest()), (7..7, stored.trials().end));
        assert!(start.to_checkpoint().starts_with("latwave checkpoint, format 2"));

        let mut interrupted = start.clone();
        for end in [100, 601, 650, 900] {
            simulation.run(&mut interrupted, end, &options, |_| true).unwrap();
            interrupted = resumed(&simulation, &[&interrupted]).unwrap();
        }
        assert_eq!(interrupted, whole);

        let mut spread = start.clone();
        for first in (7..900).step_by(150) {
            let end = 900.min(first + 150);
            if !simulation.has_enough_errors(&spread).unwrap() {
                let part = simulation.run_ahead(&start, first..end, &options).unwrap().unwrap();
                if !simulation.catch_up(&mut spread, &part).unwrap() {
                    simulation.run(&mut spread, end, &options, |_| true).unwrap();
                }
            }
        }
        assert_eq!(spread, whole);
    }
}

#[test]
fn ranges_join_unless_a_point_would_have_a_gap_or_be_lost() {
    let mut settings = Settings::new(Experiment::OutageRate, 2, vec![10.0, 100.0]);
    settings.snr_scale = SnrScale::Decibels;
    let (simulation, fewer) =
        (Simulation::new(settings.clone()).unwrap(), with_powers(&settings, &[10.0]));
    let later = tally(&fewer, 50..90, 1);
    for first in [tally(&fewer, 0..50, 1), tally(&settings, 0..50, 1)] {
        let mut joined = resumed(&simulation, &[&first, &later]).unwrap();
        simulation.run(&mut joined, 90, &Options::default(), |_| true).unwrap();
        assert_eq!(joined, tally(&settings, 0..90, 1));
    }
    let gap = resumed(&simulation, &[&tally(&fewer, 0..50, 1), &tally(&settings, 50..90, 1)]);
    assert!(gap.unwrap_err().contains("20 dB, which the range before it has not finished"));
    let lost = resumed(&Simulation::new(fewer).unwrap(), &[&tally(&settings, 0..9, 1)]);
    assert!(lost.unwrap_err().contains("it has the SNR 20 dB"));
}

#[test]
fn the_time_limit_may_change_until_a_trial_has_reached_it() {
    let mut settings = Settings::new(Experiment::Detection, 40, vec![1.0]);
    let unlimited = Simulation::new(settings.clone()).unwrap();
    settings.time_limit = Some(Duration::ZERO);
    assert!(
        resumed(&Simulation::new(settings.clone()).unwrap(), &[&unlimited.start_at(0)]).is_ok()
    );
    assert!(
        resumed(&unlimited, &[&tally(&settings, 0..1, 1)]).unwrap_err().contains("time_limit 0")
    );
}

/// It has histograms, and was saved while its second point was catching up with the first.
#[test]
fn a_checkpoint_of_format_2_resumes_to_the_same_result() {
    let stored = include_str!("../fixtures/checkpoint-2.txt");
    let mut settings = Settings::new(Experiment::OutageRate, 2, vec![10.0, 100.0]);
    (settings.seed, settings.outage) = (1, 0.25);
    let mut counted = Tally::from_checkpoint(stored).unwrap();
    assert_eq!((counted.trials(), counted.furthest()), (0..8, 20));
    let simulation = Simulation::new(settings.clone()).unwrap();
    simulation.run(&mut counted, 50, &Options::default(), |_| true).unwrap();
    assert_eq!(counted, tally(&settings, 0..50, 1));
    let later = Tally::from_checkpoint(&stored.replace("format 2", "format 3"));
    assert!(later.unwrap_err().to_string().contains("needs a later latwave"));
}

/// The stored file also pins the random numbers, which a library's update could change.
#[test]
fn a_checkpoint_of_format_1_resumes_to_the_same_result() {
    let stored = include_str!("../fixtures/checkpoint-1.txt");
    let mut settings = Settings::new(Experiment::Detection, 2, vec![10.0]);
    (settings.rivals, settings.seed) = (vec![Rival::Mmse], 1);
    let mut resumed = Tally::from_checkpoint(stored).unwrap();
    Simulation::new(settings.clone())
        .unwrap()
        .run(&mut resumed, 2000, &Options::default(), |_| true)
        .unwrap();
    assert_eq!(resumed, tally(&settings, 0..2000, 1));
    assert_eq!(tally(&settings, 0..700, 1).to_checkpoint(), stored.replace("\r\n", "\n"));

    (0..stored.len())
        .for_each(|length| assert!(Tally::from_checkpoint(&stored[..length]).is_err()));
    assert!(Tally::from_checkpoint(&stored.replace("seed 1", "seed 2")).is_err());
    settings.seed = 2;
    let refusal = Simulation::new(settings).unwrap().results(&resumed).unwrap_err().to_string();
    assert!(refusal.contains("'seed 1'") && refusal.contains("'seed 2'"));
}
