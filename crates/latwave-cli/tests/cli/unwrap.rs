//! `latwave unwrap`.

use crate::support::{Folder, csv, field, npy};
use serde_json::{Value, json};
use std::f64::consts::TAU;

const TIMES: &str = "0\n1\n2\n3\n4\n5\n";

/// Tones without noise, of six samples each.
fn tones(frequencies: impl Iterator<Item = f64>) -> Vec<f64> {
    let phases =
        frequencies.flat_map(|frequency| (0..6).map(move |t| frequency * f64::from(t) + 0.5));
    phases.map(|phase| phase - TAU * (phase / TAU).round()).collect()
}

fn is_near(value: &Value, expected: f64) -> bool {
    (value.as_f64().unwrap() - expected).abs() < 1e-9
}

#[test]
fn a_streamed_batch_is_fitted_alike_on_any_threads() {
    let (folder, frequency) =
        (Folder::with(&[("t.csv", TIMES)]), |i: usize| i as f64 / 200.0 - 2.0);
    folder.write("phase.npy", npy(&[800, 6], &tones((0..800).map(frequency))));
    let command = "unwrap phase.npy --design t.csv --lower -3 --upper 3 --offset --sigma 0.5";
    let results = folder.json(&format!("{command} --threads 1"));
    assert_eq!((results.len(), &results), (800, &folder.json(&format!("{command} --threads 3"))));
    for (i, result) in results.iter().enumerate() {
        assert!(is_near(&result["parameters"][0], frequency(i)) && is_near(&result["offset"], 0.5));
        assert!(is_near(&result["covariance"][0][0], 0.25 / 17.5) && result["tied"] == false);
    }
    assert!(is_near(&folder.json(&format!("{command} --summary"))[0]["mean_coherence"], 1.0));
}

#[test]
fn a_row_with_too_few_samples_does_not_end_the_batch() {
    let mut phase = tones([2.0, 1.0, -1.0].into_iter());
    phase[7..13].fill(f64::NAN);
    let folder = Folder::with(&[("t.csv", TIMES), ("phase.csv", &csv(&phase, 6))]);
    let command = "unwrap phase.csv --design t.csv --lower -6 --upper 6 --offset --top 2";
    let results = folder.json(command);
    assert_eq!(field(&results, "status"), json!(["optimal", "underdetermined", "optimal"]));
    assert_eq!(field(&results, "tied"), json!([true, false, true]));
    assert!(results[1]["parameters"][0].is_null() && results[2]["unwrapped"][0].is_null());
    assert!(is_near(&results[0]["candidates"][1]["parameters"][0], 2.0 - TAU));
    let table = folder.succeed(&format!("{command} --format csv")).out;
    let widths: Vec<usize> = table.lines().map(|line| line.split(',').count()).collect();
    assert!(table.contains("covariance_1_1") && widths == [widths[0]; 6], "{table}");
}

#[test]
fn bad_input_names_its_row_and_cause() {
    let phase = csv(&tones([2.0, 1.0].into_iter()), 6);
    let folder = Folder::with(&[
        ("t.csv", TIMES),
        ("phase.csv", &phase),
        ("sigma.csv", "1,1,1,1,1,1\n1,1,0,1,1,1\n"),
        ("short.csv", "0\n1\n2\n"),
    ]);
    let refuse = |flags: &str, words| folder.refuse(&format!("unwrap phase.csv {flags}"), words);
    refuse("--design t.csv --lower 0", &["parameter 1", "prior", "both bounds"]);
    refuse("--design t.csv --lower 2 --upper 1", &["crossed", "lower is 2"]);
    refuse("--design t.csv --prior-sigma 1 --sigma sigma.csv", &["problem 2", "sigma, entry 3"]);
    refuse("--design short.csv --prior-sigma 1", &["design", "6 samples"]);
    refuse("--offset --lower 0", &["lower", "design"]);
    refuse("", &["design", "--offset"]);
}

#[test]
fn one_problem_is_drawn() {
    let folder =
        Folder::with(&[("t.csv", TIMES), ("phase.csv", &csv(&tones([2.0].into_iter()), 6))]);
    folder.succeed("unwrap phase.csv --design t.csv --prior-sigma 1 --offset --plot fit.svg");
    let figure = folder.read("fit.svg");
    assert!([">wrapped", "unwrapped", "fitted model"].iter().all(|label| figure.contains(label)));
}
