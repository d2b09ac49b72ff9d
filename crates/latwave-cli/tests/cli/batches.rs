//! Batches with several axes, and arrays that are shared or given for each problem.

use crate::support::{Folder, csv, field, npy, scattered};
use serde_json::json;

#[test]
fn channels_may_have_several_batch_axes() {
    // More channels than a chunk holds, in slices that no chunk ends with.
    let (folder, values) = (Folder::with(&[]), scattered(7 * 131 * 6));
    folder.write("flat.npy", npy(&[7 * 131, 2, 3], &values));
    folder.write("packets.npy", npy(&[7, 131, 2, 3], &values));
    let reversed: Vec<f64> = (0..values.len())
        .map(|at| values[(at % 7 * 131 + at / 7 % 131) * 6 + at / (7 * 131)])
        .collect();
    folder.write_arrays("packets.mat", &[("H", &[2, 3, 131, 7], &reversed)]);
    for job in ["cof", "integer-forcing", "network"] {
        let flat = folder.json(&format!("{job} flat.npy --power 30"));
        for file in ["packets.npy", "packets.mat"] {
            assert!(folder.json(&format!("{job} {file} --power 30")) == flat, "{job} {file}");
        }
    }
    folder.write("rows.npy", npy(&[7 * 131 * 2, 3], &values));
    assert!(
        folder.json("cof packets.npy --no-mimo --power 30")
            == folder.json("cof rows.npy --power 30")
    );
}

#[test]
fn each_epoch_may_have_its_own_covariance() {
    let (folder, epochs, centers) = (Folder::with(&[]), 3, scattered(3 * 1500 * 2));
    let covariances = [2.0, 1.9, 1.9, 2.0, 2.0, -1.9, -1.9, 2.0, 1.0, 0.0, 0.0, 5.0];
    let mut expected = Vec::new();
    for (covariance, centers) in covariances.chunks(4).zip(centers.chunks(3000)) {
        folder.write("q.csv", csv(covariance, 2));
        folder.write("t.csv", csv(centers, 2));
        expected.extend(folder.json("cvp --covariance q.csv --center t.csv"));
    }
    let named = [
        ("covariance", &[epochs, 1, 2, 2][..], &covariances[..]),
        ("center", &[epochs, 1500, 2], &centers),
    ];
    folder.write_arrays("day.npz", &named);
    assert!(field(&folder.json("cvp day.npz"), "a") == field(&expected, "a"));

    folder.write("q.npy", npy(&[epochs, 2, 2], &covariances));
    folder.write("t.csv", centers.chunks(3000).map(|own| csv(&own[..2], 2)).collect::<String>());
    let run = folder.succeed("cvp --covariance q.npy --center t.csv --format json");
    assert_eq!(run.err, "3 lattices, each a real covariance of dimension 2, 3 centers\n");
    assert_eq!(
        field(&run.records(), "a"),
        json!([0, 1500, 3000].map(|first| &expected[first]["a"]))
    );
    folder.write("t.csv", csv(&centers[..4], 2));
    folder.refuse("cvp --covariance q.npy --center t.csv", &["t.csv", "is (3,)", "is (2,)"]);
    folder.refuse("analyze --covariance q.npy", &["q.npy", "must hold one"]);
}

#[test]
fn a_power_is_a_number_a_list_or_a_file() {
    let folder = Folder::with(&[
        ("h.csv", "2.2,1\n"),
        ("snr.csv", "0\n15\n30\n"),
        ("two.csv", "1,2\n3,4\n"),
    ]);
    let each = ["0", "15", "30"]
        .map(|snr| folder.json(&format!("cof h.csv --snr-db {snr}"))[0]["a"].clone());
    for snr in ["0,15,30", "0:15:30", "snr.csv"] {
        assert_eq!(field(&folder.json(&format!("cof h.csv --snr-db {snr}")), "a"), json!(each));
    }
    folder.refuse("cof two.csv --snr-db 0:15:30", &["--snr-db: there are 3 values"]);
    let is_warned =
        |file| folder.succeed(&format!("cof {file} --snr-db 0,9")).err.contains("not a sweep");
    assert!(is_warned("two.csv") && !is_warned("h.csv"));
}

#[cfg(unix)]
#[test]
fn names_in_messages_cannot_drive_the_terminal() {
    let problem = r#"{"gram": [[1, 2], [2, 1]], "\u001b[2Jx": [1]}"#;
    let folder = Folder::with(&[("a\x1b[1m.json", problem)]);
    for command in ["svp", "cvp", "show"] {
        let run = folder.run(&format!("{command} a\x1b[1m.json"));
        let printed = run.out + &run.err;
        assert!(printed.contains("\\u{1b}[2Jx") && !printed.contains('\x1b'), "{printed}");
    }
}
