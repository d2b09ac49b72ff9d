//! Bounds, real unknowns, generators and exact numbers.

use crate::support::{Folder, field};
use serde_json::json;

const LARGE: &str = "1000000000000000000000000000057";

#[test]
fn bounds_come_from_flags_files_and_batches() {
    let folder = Folder::with(&[
        (
            "p.json",
            r#"{"gram": [[1, 0], [0, 1]], "center": [[5.2, -5.2], [0.4, 2.6]], "lower": [null, -1]}"#,
        ),
        ("each.csv", "3,\n-2,7/3\n"),
        ("first.csv", "3,\n"),
        ("complex.json", r#"{"gram": [[1]], "center": {"re": [4], "im": [-4]}}"#),
        ("corner.csv", "1-5i\n"),
    ]);
    let a = |flags: &str| field(&folder.json(flags), "a");
    assert_eq!(a("cvp p.json"), json!([[5, -1], [0, 3]]));
    assert_eq!(a("cvp p.json --upper 2"), json!([[2, -1], [0, 2]]));
    assert_eq!(a("cvp p.json --lower -inf,-3 --upper 4,nan"), json!([[4, -3], [0, 3]]));
    assert_eq!(a("cvp p.json --upper each.csv"), json!([[3, -1], [-2, 2]]));
    assert_eq!(a("cvp complex.json --lower -1 --upper 2"), json!([[[2, -1]]]));
    assert_eq!(a("cvp complex.json --upper corner.csv"), json!([[[1, -5]]]));
    assert!(folder.succeed("cvp p.json --upper 2").err.contains("with lower and upper"));
    folder.refuse("cvp p.json --upper 1,2,3", &["upper", "2 coefficients"]);
    folder.refuse("cvp p.json --upper first.csv", &["2 coefficients", "NaN"]);
    folder.refuse("cvp p.json --upper -2", &["coefficient 2", "lower"]);
}

#[test]
fn a_huge_coefficient_is_not_rounded_into_its_bounds() {
    let folder = Folder::with(&[("p.json", r#"{"basis": [[100000000000000]]}"#)]);
    let command = |sign: &str, center: u64, bound: u64| {
        let side = if sign.is_empty() { "upper" } else { "lower" };
        let [center, bound] = [center, bound].map(|offset| (1u64 << 60) + offset);
        format!("cvp p.json --center {sign}{center} --{side} {sign}{bound}")
    };
    for sign in ["", "-"] {
        for (center, bound) in [(1, 0), (2, 1), (256, 255)] {
            folder.refuse(&command(sign, center, bound), &["precision"]);
        }
        let inside = folder.json(&command(sign, 1, 1000));
        assert_eq!(inside[0]["a"].to_string(), format!("[{sign}{}]", (1u64 << 60) + 1));
    }
}

#[test]
fn each_candidate_has_its_real_unknowns() {
    let folder = Folder::with(&[
        ("p.json", r#"{"basis": [[1], [-1]], "target": [3.25, 0.75], "real_basis": [1, 1]}"#),
        ("t.csv", "0.5\n"),
    ]);
    let record = &folder.json("cvp p.json --top 2 --upper 1")[0];
    assert_eq!(record["candidates"][1], json!({"a": [0], "objective": 3.125, "real": [2.0]}));
    assert_eq!((&record["real"], &record["point"]), (&json!([2.0]), &json!([1.0, -1.0])));
    folder.refuse("cvp p.json --center t.csv", &["real", "--target"]);
}

#[test]
fn generators_get_a_note_and_a_basis() {
    let folder = Folder::with(&[("g.txt", "[[6 0][10 0][0 3]]")]);
    let run = folder.succeed("svp g.txt --format json");
    assert!(run.err.contains("generators") && !run.err.contains("--rows"), "{}", run.err);
    assert_eq!(run.records()[0]["objective"], 4.0);
    let reduced = &folder.json("reduce g.txt --output-rows")[0];
    assert_eq!(reduced["basis_rows"].to_string().replace('-', ""), "[[2.0,0.0],[0.0,3.0]]");
    assert_eq!(reduced["transform_rows"][0].as_array().unwrap().len(), 3);
}

#[test]
fn exact_results_are_written_in_full_and_read_back() {
    let folder = Folder::with(&[
        ("large.txt", &format!("[[{LARGE} 0][0 1]] [{LARGE} {LARGE}]")),
        ("thirds.csv", "1/3,1/3\n0,1/7\n"),
        ("mixed.json", &format!(r#"{{"basis": [[1]], "target": [[2], [{LARGE}], [3]]}}"#)),
    ]);
    let out = |arguments: &str| folder.succeed(arguments).out;
    let record = out("cvp large.txt --format json");
    assert!(record.contains(&format!(r#""a":[1,{LARGE}]"#)), "{record}");
    assert!(record.contains(&format!(r#""point":[{LARGE},{LARGE}]"#)), "{record}");
    for format in ["table", "csv"] {
        assert!(out(&format!("cvp large.txt --top 2 --format {format}")).contains(LARGE));
    }
    assert!(out("show large.txt").contains(LARGE));
    folder.succeed("cvp mixed.json -o results.npz");
    let stored = std::fs::read(folder.path("results.npz")).unwrap();
    let text: Vec<u8> = LARGE.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    assert!(stored.windows(text.len()).any(|window| window == text));
    for (file, flag) in [("reduced.json", ""), ("reduced.csv", "--basis")] {
        folder.succeed(&format!("reduce --basis thirds.csv -o {file}"));
        let shortest = &folder.json(&format!("svp {flag} {file}"))[0];
        assert_eq!(shortest["exact_objective"], "1/49");
        assert!(shortest["exact_point"].to_string().contains("1/7"));
    }
}

#[test]
fn beyond_exact_arithmetic_nothing_is_rounded_in_silence() {
    let folder = Folder::with(&[
        ("large.csv", &format!("{LARGE},0\n0,1\n")),
        ("thirds.csv", "1/3,0\n0,1\n"),
    ]);
    for job in ["analyze", "svp --ring eisenstein"] {
        folder.refuse(&format!("{job} --basis large.csv"), &["cannot hold exactly"]);
        assert!(
            folder.succeed(&format!("{job} --basis thirds.csv")).err.contains("nearest doubles")
        );
    }
}

#[test]
fn one_row_is_an_equation_beside_single_numbers() {
    let files =
        [("row.csv", "1.5,2.7,4.3\n"), ("sums.csv", "10.1\n2.9\n"), ("y.csv", "3\n5.4\n8.6\n")];
    let folder = Folder::with(&files);
    let sums = folder.json("cvp --basis row.csv --target sums.csv --lower 0 --upper 2");
    assert_eq!([&sums[0]["a"], &sums[1]["a"]], [&json!([1, 0, 2]), &json!([2, 0, 0])]);
    assert_eq!(folder.json("cvp --basis row.csv --target y.csv")[0]["a"], json!([2]));
}
