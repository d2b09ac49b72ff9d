//! `latwave svp` and `latwave cvp`.

use crate::support::{Folder, csv, field, scattered};
use serde_json::json;

#[test]
fn one_lattice_in_every_form() {
    // The basis (2, 0), (1, 1), whose Gram matrix is diag(8, 3) − vvᵀ with v = (2, −1).
    let folder = Folder::with(&[
        ("gram.json", r#"{"gram": [[4, 2], [2, 2]], "center": [0.6, 2.1]}"#),
        ("covariance.json", r#"{"covariance": [[0.5, -0.5], [-0.5, 1]], "center": [0.6, 2.1]}"#),
        ("low.json", r#"{"d": [8, 3], "V": [2, -1], "center": [0.6, 2.1]}"#),
        ("fplll.txt", "[[2 0][1 1]] [3.3 2.1]"),
        ("columns.csv", "2 1\n0 1\n"),
        ("rows.csv", "2 0\n1 1\n"),
        ("y.csv", "3.3\n2.1\n"),
        ("t.csv", "0.6,2.1\n"),
        ("d.csv", "8 3\n"),
        ("v.csv", "2 -1\n"),
    ]);
    for input in [
        "gram.json",
        "covariance.json",
        "low.json",
        "fplll.txt",
        "--basis fplll.txt",
        "--basis columns.csv --target y.csv",
        "--basis rows.csv --rows --center t.csv",
        "--d d.csv --V v.csv --center gram.json:center",
        "low.json --gram gram.json",
    ] {
        let found = &folder.json(&format!("cvp {input}"))[0];
        assert_eq!(
            (&found["a"], &found["status"], &found["factor"]),
            (&json!([1, 2]), &json!("optimal"), &json!(1.0)),
            "{input}"
        );
        assert!((found["objective"].as_f64().unwrap() - 0.5).abs() < 1e-12, "{input}");
    }
    assert_eq!(folder.json("cvp fplll.txt")[0]["point"], json!([4.0, 2.0]));
    let shortest = folder.succeed("svp gram.json --ties --format json");
    assert_eq!(
        shortest.records()[0]["candidates"],
        json!([{"a": [1, -1], "objective": 2.0}, {"a": [0, 1], "objective": 2.0}])
    );
    assert!(shortest.err.contains("not used: center"));
    assert_eq!(folder.json("svp gram.json --within 1")[0]["candidates"], json!([]));
}

#[test]
fn many_centers_and_complex_ones() {
    let folder = Folder::with(&[
        ("g.csv", "1 0\n0 1\n"),
        ("t.csv", "0.2,0.9\n5.4,-7.6\n1.1,1.2\n"),
        ("z.csv", "0.2+2.9i,4\n"),
    ]);
    let found = field(&folder.json("cvp --gram g.csv --center t.csv"), "a");
    assert_eq!(found, json!([[0, 1], [5, -8], [1, 1]]));
    assert_eq!(folder.json("cvp --gram g.csv --center z.csv")[0]["a"], json!([[0, 3], [4, 0]]));
    assert_eq!(
        folder.json("cvp --gram g.csv --center t.csv --ring gaussian")[1]["a"],
        json!([[5, 0], [-8, 0]])
    );
}

#[test]
fn bad_problems() {
    let folder = Folder::with(&[
        ("skew.csv", "2 1\n0 2\n"),
        ("indefinite.csv", "1 2\n2 1\n"),
        ("wide.csv", "1 2 3\n4 5 7.5\n"),
        ("g.csv", "2 1\n1 2\n"),
        ("t.csv", "1 2 3\n"),
        ("both.json", r#"{"gram": [[1]], "basis": [[1]]}"#),
        ("typo.json", r#"{"gram": [[1]], "centre": [0.3]}"#),
        ("text.json", r#"{"V": [[0.1]], "d": "ones"}"#),
    ]);
    folder.refuse("svp --gram skew.csv", &["skew.csv", "not symmetric"]);
    folder.refuse("svp --covariance indefinite.csv", &["not positive definite"]);
    folder.refuse("svp --basis wide.csv", &["dependent", "--rows"]);
    folder.refuse("svp --gram wide.csv", &["mismatched sizes"]);
    folder.refuse("cvp --gram g.csv --center t.csv", &["t.csv", "center is 3", "dimension is 2"]);
    folder.refuse("cvp --gram g.csv --target t.csv", &["needs a basis"]);
    folder.refuse("cvp --gram g.csv", &["--center"]);
    folder.refuse("svp g.csv", &["--gram", "--basis"]);
    folder.refuse("svp both.json", &["both gram and basis"]);
    folder.refuse("cvp typo.json", &["no center", "centre"]);
    folder.refuse("svp text.json", &["text.json", "d"]);
    folder.refuse("svp --gram g.csv --time-limit -1", &["--time-limit"]);
}

/// A problem that no search finishes.
fn endless() -> Folder {
    Folder::with(&[
        ("a.csv", &csv(&scattered(120 * 120), 120)),
        ("y.csv", &csv(&scattered(121)[1..], 120)),
    ])
}

#[test]
fn a_time_limit_exits_3_with_the_best_so_far() {
    let run = endless().run("cvp --basis a.csv --center y.csv --time-limit 0.05 --format json");
    let found = &run.records()[0];
    assert_eq!((run.status, &found["status"]), (Some(3), &json!("limit")));
    assert!(
        found["lower_bound"].as_f64() < found["objective"].as_f64()
            && run.err.contains("--time-limit")
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_exits_130_with_the_best_so_far() {
    let folder = endless();
    let mut child = folder
        .command("cvp --basis a.csv --center y.csv -o best.jsonl")
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    // The output's temporary file appears once Ctrl-C is being handled.
    while std::fs::read_dir(folder.path("")).unwrap().count() == 2
        && child.try_wait().unwrap().is_none()
    {
        std::thread::yield_now();
    }
    let signal = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(folder.read("best.jsonl").contains(r#""status":"limit""#));
}
