//! What is typed after a flag: numbers in place of a file, and values that are refused.

use crate::support::Folder;
use serde_json::json;

fn folder() -> Folder {
    Folder::with(&[
        ("g.csv", "1 0\n0 1\n"),
        ("p.json", r#"{"basis": [[1]], "target": [1]}"#),
        ("frame.json", r#"{"H": [[1, 0], [0, 2]], "y": [0.5, -9]}"#),
        ("phase.csv", "0.1,0.2,0.3\n"),
    ])
}

#[test]
fn any_vector_may_be_typed() {
    let folder = folder();
    let a = |flags: &str| folder.json(&format!("cvp --gram g.csv {flags}"))[0]["a"].clone();
    assert_eq!(a("--center -0.7,2.2"), json!([-1, 2]));
    assert_eq!(a("--center 7/3,1-2.1i"), json!([[2, 0], [1, -2]]));
    assert_eq!(a("--center i,-i"), json!([[0, 1], [0, -1]]));
    assert_eq!(a("--center 0,0 --lower 7/3,nan"), json!([3, 0]));
    assert_eq!(folder.json("cvp p.json --target -4.2")[0]["a"], json!([-4]));
    let detected = folder.json("detect frame.json --constellation bpsk --received -1,2");
    assert_eq!(detected[0]["bits"], json!([1, 0]));
    folder.refuse("cvp --gram g.csv --center 0.3", &["center is 1", "dimension is 2"]);
    folder.refuse("cvp --gram g.csv --center 0.3,nan", &["center", "not a finite number"]);
}

#[test]
fn a_large_integer_stays_exact() {
    let found = folder().json("cvp p.json --target 9007199254740993");
    assert_eq!(found[0]["a"], json!([9_007_199_254_740_993u64]));
    folder().refuse("ambiguities --covariance g.csv --center 9007199254740993,0", &["cannot hold"]);
}

#[test]
fn a_file_with_a_number_for_its_name_is_read_as_a_center_but_not_as_a_power() {
    let folder = folder();
    folder.write("9", "4,5\n");
    assert_eq!(folder.json("cvp --gram g.csv --center 9")[0]["a"], json!([4, 5]));
    assert_eq!(folder.json("cof g.csv --power 9"), folder.json("cof g.csv --power 9.0"));
}

#[test]
fn a_slip_among_numbers_is_not_taken_for_a_missing_file() {
    let folder = folder();
    folder.refuse("cof g.csv --snr-db 30:5:0", &["--snr-db", "the range is empty"]);
    folder.refuse("cof g.csv --snr-db 1,x", &["--snr-db", "entry 2", "not a number"]);
    folder.refuse("cvp --gram g.csv --center 1..2", &["--center", "not a number"]);
    folder.refuse("cvp --gram g.csv --center 2024.csv", &["2024.csv: no such file"]);
}

#[test]
fn a_refused_option_is_not_blamed_on_the_file() {
    for (command, start) in [
        ("cof g.csv --power 9 --top 0", "--top: it is 0, but"),
        ("cvp p.json --top 1e9", "--top: it is 1000000000, but"),
        ("cvp p.json --rank 5", "--rank: it is 5, but"),
        ("cvp p.json --factor inf", "--factor: it is inf, but"),
        ("cvp p.json --rank 0 --factor 2", "--rank cannot be combined"),
        ("cvp p.json --rank 0 --certify", "an approximation cannot be combined"),
        ("reduce p.json --delta 0.9999999", "--delta: it is 0.9999999, but"),
        ("detect frame.json --constellation bpsk --rank 5", "--rank: it is 5, but"),
        ("unwrap phase.csv --offset --period 1e200", "--period: it is 1e200, but"),
        (
            if cfg!(target_arch = "aarch64") {
                "svp p.json --simd avx2"
            } else {
                "svp p.json --simd neon"
            },
            "--simd: ",
        ),
    ] {
        folder().refuse(command, &[&format!("error: {start}")]);
    }
}
