//! `latwave cof`: how channels are read, and what is refused.

use crate::support::{Folder, csv, npy, scattered};
use serde_json::json;

#[test]
fn one_channel_in_every_shape() {
    let h = [5f64.sqrt(), 1.0];
    let folder = Folder::with(&[
        ("row.csv", &csv(&h, 2)),
        ("column.csv", &csv(&h, 1)),
        ("named.json", &json!({"x": [1], "h": h}).to_string()),
    ]);
    folder.write("vector.npy", npy(&[2], &h));
    folder.write("cube.npy", npy(&[1, 1, 2], &h));
    for file in ["row.csv", "column.csv", "named.json", "named.json:h", "vector.npy", "cube.npy"] {
        let run = folder.succeed(&format!("cof {file} --snr-db 15 --format json"));
        let unused = if file == "named.json" { "named.json: not used: x\n" } else { "" };
        let reading = run.err.strip_prefix(unused).unwrap();
        assert!(reading.ends_with("1 real channel, 1 antenna × 2 transmitters\n"), "{reading}");
        assert_eq!(run.records()[0]["a"], json!([2, 1]));
        assert!((run.records()[0]["rate"].as_f64().unwrap() - 2.409).abs() < 5e-4);
    }
}

#[test]
fn the_batch_axis_follows_the_format_unless_it_is_given() {
    let (folder, values) = (Folder::with(&[]), scattered(24));
    folder.write("h.npy", npy(&[2, 3, 4], &values));
    folder.write("h.csv", csv(&values, 4));
    folder.write_arrays("h.mat", &[("H", &[2, 3, 4], &values)]);
    for (arguments, reading) in [
        ("h.npy", "2 real channels, 3 antennas × 4 transmitters"),
        ("h.mat", "4 real channels, 2 antennas × 3 transmitters"),
        ("h.npy --batch-axis 1", "3 real channels, 2 antennas × 4 transmitters"),
        ("h.csv", "6 real channels, 1 antenna × 4 transmitters"),
        ("h.csv --batch-axis last", "4 real channels, 1 antenna × 6 transmitters"),
        ("h.csv --mimo", "1 real channel, 6 antennas × 4 transmitters"),
    ] {
        assert_eq!(folder.succeed(&format!("cof {arguments} --power 9")).err.trim(), reading);
    }
    assert_eq!(
        folder.json("cof h.mat --power 9"),
        folder.json("cof h.npy --power 9 --batch-axis last")
    );
}

#[test]
fn rings_scaling_and_lists() {
    let folder = Folder::with(&[
        ("omega.csv", "1, -0.5+0.8660254i\n"),
        ("real.csv", "1,1\n"),
        ("zero.csv", "0,0,0\n"),
    ]);
    assert_eq!(
        folder.json("cof omega.csv --power 100 --ring eisenstein")[0]["a"],
        json!([[1, 0], [0, 1]])
    );
    assert!(folder.succeed("cof omega.csv --power 100 --ring eisenstein").out.contains("[1, ω]"));
    let scaled = &folder.json("cof real.csv --power 1000 --scaling 1,0.5 --top 3")[0];
    assert_eq!((&scaled["a"], &scaled["rate"]), (&json!([1, 2]), &scaled["rates"][1]));
    assert!(
        (scaled["rates"][0].as_f64().unwrap() - scaled["rates"][1].as_f64().unwrap() - 1.0).abs()
            < 1e-12
    );
    assert_eq!(
        (scaled["candidates"].as_array().unwrap().len(), &scaled["candidates"][1]["a"]),
        (3, &json!([2, 4]))
    );
    assert_eq!(folder.json("cof zero.csv --snr-db -3")[0]["rate"], json!(0.0));
}

#[test]
fn threads_change_neither_results_nor_order() {
    let folder = Folder::with(&[]);
    folder.write("h.npy", npy(&[30_000, 5], &scattered(150_000)));
    for flags in ["--format csv", "--summary --format json"] {
        let outputs = [1, 2, 7].map(|threads| {
            folder.succeed(&format!("cof h.npy --power 50 {flags} --threads {threads}")).out
        });
        assert!(outputs[0] == outputs[1] && outputs[0] == outputs[2]);
    }
    folder.write("last.npy", npy(&[5], &scattered(150_000)[149_995..]));
    assert_eq!(
        folder.json("cof h.npy --power 50")[29_999]["a"],
        folder.json("cof last.npy --power 50")[0]["a"]
    );
}

#[test]
fn bad_input_names_the_place_and_the_cause() {
    let folder = Folder::with(&[
        ("good.csv", "1.5,2\n"),
        ("nan.csv", "1.5,2\n3,nan\n"),
        ("infinite.csv", "1.5,inf\n"),
        ("ragged.csv", "1.5,2\n3\n4,5\n"),
        ("empty.csv", ""),
        ("complex.csv", "1+2i,3\n"),
    ]);
    folder.refuse("cof nan.csv --power 1", &["nan.csv", "line 2", "column 2"]);
    folder.refuse("cof infinite.csv --power 1", &["line 1", "column 2"]);
    folder.refuse("cof ragged.csv --power 1", &["line 2", "row"]);
    folder.refuse("cof empty.csv --power 1", &["empty.csv", "empty"]);
    folder.refuse("cof absent.csv --power 1", &["absent.csv"]);
    for power in ["0", "-1", "nan", "inf"] {
        folder.refuse(&format!("cof good.csv --power {power}"), &["--power", "positive"]);
    }
    folder.refuse("cof good.csv", &["--power", "--snr-db"]);
    folder.refuse("cof good.csv --power 1 --snr-db 0", &["--power", "--snr-db"]);
    folder.refuse("cof good.csv --power 1 --scaling 1,-2", &["--scaling", "entry 2", "positive"]);
    folder.refuse("cof good.csv --power 1 --scaling 1,2,3", &["scaling is 3", "transmitters is 2"]);
    folder.refuse("cof good.csv --power 1 --top 0", &["top"]);
    folder.refuse("cof good.csv --power 1 --threads 0", &["--threads"]);
    folder.refuse("cof good.csv --power 1e60", &["channel 1", "precision"]);
    folder.refuse("cof complex.csv --power 1 --ring z", &["complex"]);
    folder.refuse("cof complex.csv --power 1 --method sweep", &["sweep", "real"]);
    let mut values = scattered(80_000);
    values[79_000] = 1e200;
    folder.write("late.npy", npy(&[20_000, 4], &values));
    folder.refuse("cof late.npy --power 1 --summary", &["channel 19751"]);
}
