//! `latwave integer-forcing`, `network` and `detect`.

use crate::support::{Folder, csv, npy, scattered};
use serde_json::json;

#[test]
fn integer_forcing_writes_its_equations_in_every_format() {
    let folder = Folder::with(&[("h.csv", "2.23606797749979,1\n")]);
    let result = &folder.json("integer-forcing h.csv --snr-db 15")[0];
    let [first, second] = [0, 1].map(|row| &result["equations"][row]);
    assert_eq!((&first["a"], &second["a"]), (&json!([2, 1]), &json!([3, 1])));
    assert_eq!(result["rate"], 2.0 * second["rate"].as_f64().unwrap());
    assert_eq!((&result["zf_rate"], &result["lll_rate"]), (&json!(0.0), &result["rate"]));
    let table = folder.succeed("integer-forcing h.csv --snr-db 15 --successive --format csv").out;
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    assert!(table.starts_with(
        "channel,place,a_1,a_2,objective,equation_rate,equalizer_1,feedback_1,feedback_2,rate,"
    ));
    assert!(
        rows.len() == 3 && rows.iter().all(|row| row.len() == rows[0].len() && !row.contains(&""))
    );
    for name in ["out.npz", "out.mat"] {
        folder.succeed(&format!("integer-forcing h.csv --snr-db 15 -o {name}"));
        assert_eq!(folder.read_array(name, "equations_a").values, [2.0, 1.0, 3.0, 1.0]);
    }
}

#[test]
fn a_network_shows_what_its_relays_would_choose_alone() {
    let folder = Folder::with(&[("h.csv", "1,1.1\n1,0.8\n")]);
    let result = &folder.json("network h.csv --snr-db 15")[0];
    let [first, second] = [0, 1].map(|relay| &result["equations"][relay]);
    assert_eq!([&first["alone_a"], &second["alone_a"], &first["a"]], [&json!([1, 1]); 3]);
    assert_eq!((&result["solvable_alone"], &result["rate"]), (&json!(false), &second["rate"]));
    folder.refuse("network h.csv --snr-db 15 --mimo", &["2 × 2", "antennas"]);
}

/// `values` has the shape `[count, 2, 3]` or `[count, 2]`; MATLAB users hold the first axis last.
fn batch_last(values: &[f64], count: usize) -> Vec<f64> {
    (0..values.len()).map(|at| values[at % count * (values.len() / count) + at / count]).collect()
}

#[test]
fn matlab_files_hold_batches_along_their_last_axis() {
    let (folder, values) = (Folder::with(&[]), scattered(32));
    let (h, y) = values.split_at(24);
    folder.write("h.npy", npy(&[4, 2, 3], h));
    folder.write("y.csv", csv(y, 2));
    let (h, y) = (batch_last(h, 4), batch_last(y, 4));
    folder.write_arrays("frame.mat", &[("H", &[2, 3, 4], &h), ("y", &[2, 4], &y)]);
    assert_eq!(
        folder.json("network frame.mat --mimo --power 9"),
        folder.json("network h.npy --mimo --power 9")
    );
    let detected = folder.json("detect frame.mat --constellation pam4");
    assert_eq!(detected.len(), 4);
    assert_eq!(detected, folder.json("detect h.npy --received y.csv --constellation pam4"));
}

#[test]
fn results_do_not_depend_on_threads_or_on_sharing_a_channel() {
    let (folder, count) = (Folder::with(&[]), 2000);
    let h = scattered(count * 9);
    folder.write("many.npy", npy(&[count, 3, 3], &h));
    folder.write("one.npy", npy(&[3, 3], &h[..9]));
    folder.write("copies.npy", npy(&[count, 3, 3], &h[..9].repeat(count)));
    folder.write("y.npy", npy(&[count, 3], &h[..3 * count]));
    let detect = |file: &str| format!("detect {file} --received y.npy --constellation pam4 --llr");
    for command in [
        "integer-forcing many.npy --power 50".into(),
        "network many.npy --power 50".into(),
        detect("many.npy"),
    ] {
        let alone = folder.json(&format!("{command} --threads 1"));
        assert!(alone.len() == count && alone == folder.json(&format!("{command} --threads 3")));
    }
    assert!(folder.json(&detect("one.npy")) == folder.json(&detect("copies.npy")));
}

#[test]
fn detection_reports_points_bits_and_guarantees() {
    let folder = Folder::with(&[("frame.json", r#"{"H": [[1, 0], [0, 2]], "y": [0.5, -9]}"#)]);
    let exact = &folder.json("detect frame.json --constellation pam2 --llr --noise-var 0.5")[0];
    assert_eq!((&exact["x"], &exact["bits"]), (&json!([[1.0, 0.0], [-1.0, 0.0]]), &json!([0, 1])));
    assert_eq!((&exact["objective"], &exact["llr"]), (&json!(49.25), &json!([-2.0, 72.0])));
    let unbounded = &folder.json("detect frame.json --constellation pam2 --unbounded")[0];
    assert_eq!((&unbounded["x"][1][0], unbounded.get("bits")), (&json!(-5.0), None));
    let clipped = &folder.json("detect frame.json --constellation pam2 --rank 0")[0];
    assert_eq!(
        (&clipped["status"], &clipped["factor"], &clipped["gamma"]),
        (&json!("approximate"), &json!(null), &json!(0.75))
    );
    assert_eq!(
        folder.json("detect frame.json --constellation pam2 --rank 0 --summary")[0]["optimal"],
        0
    );
}

#[test]
fn bad_frames_are_refused_with_their_shapes() {
    let folder = Folder::with(&[
        ("long.json", r#"{"H": [[1, 0], [0, 1]], "y": [1, 2, 3]}"#),
        ("few.json", r#"{"H": [[[1]], [[2]], [[3]]], "y": [[1], [2]]}"#),
        ("wide.json", r#"{"H": [[1, 2]], "y": [1]}"#),
        ("y.json", r#"{"y": [1]}"#),
        ("h.csv", "1,2\n"),
    ]);
    folder.refuse("detect long.json --constellation qam4", &["H is 2 × 2", "y is a vector of 3"]);
    folder.refuse("detect few.json --constellation qam4", &["H is 3 × 1 × 1", "y is 2 × 1"]);
    folder.refuse("detect wide.json --constellation qam32", &["qam32", "pam2", "qam1024"]);
    folder.refuse(
        "detect wide.json --constellation qam4 --rank 1",
        &["more transmitters than antennas"],
    );
    folder.refuse(
        "detect wide.json --constellation qam4 --noise-var 0",
        &["--noise-var", "positive"],
    );
    folder.refuse("detect y.json --constellation qam4", &["no array named H"]);
    folder.refuse("detect h.csv --constellation qam4", &["--received"]);
}

#[test]
fn a_time_limit_exits_3_with_the_best_so_far() {
    let folder = Folder::with(&[
        ("h.csv", &csv(&scattered(30 * 60), 60)),
        ("y.csv", &csv(&scattered(30), 1)),
    ]);
    for command in
        ["integer-forcing h.csv --snr-db 40", "detect h.csv --received y.csv --constellation pam8"]
    {
        let run = folder.run(&format!("{command} --time-limit 0.02 --format json"));
        assert_eq!(
            (run.status, &run.records()[0]["status"]),
            (Some(3), &json!("limit")),
            "{}",
            run.err
        );
    }
}
