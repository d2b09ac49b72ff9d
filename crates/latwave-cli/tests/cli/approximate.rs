//! `--rank`, `--factor` and `--certify`, and the commands `analyze` and `reduce`.

use crate::support::Folder;
use serde_json::json;

/// The eigenvalues are 2, 6 and 8.
fn folder() -> Folder {
    Folder::with(&[
        ("p.json", r#"{"gram": [[5, 3, 0], [3, 5, 0], [0, 0, 6]], "center": [0.4, 0.4, 0.4]}"#),
        ("skew.txt", "[[1 0][7 1]]"),
        ("complex.csv", "1 3+5i\n0 1\n"),
    ])
}

#[test]
fn approximations_report_their_rank_and_bounds() {
    let folder = folder();
    let (exact, rough) = (&folder.json("cvp p.json")[0], &folder.json("cvp p.json --rank 0")[0]);
    assert_eq!((&rough["status"], &rough["rank"]), (&json!("approximate"), &json!(0)));
    assert!(
        rough["lower_bound"].as_f64() < exact["objective"].as_f64()
            && rough["factor"].as_f64() <= Some(4.0)
    );
    assert_eq!(folder.json("cvp p.json --rank 0 --summary")[0]["optimal"], json!(0));
    assert_eq!(folder.json("cvp p.json --factor 1")[0]["a"], exact["a"]);
    assert_eq!(folder.json("svp skew.txt --rank 0 --reduce")[0]["status"], json!("optimal"));
    assert_eq!(folder.json("cvp p.json --certify")[0]["certified"], json!(true));
    folder.refuse("svp p.json --rank 4", &["rank", "from 0 to 3"]);
    folder.refuse("svp p.json --rank -1", &["--rank", "from 0 to n"]);
    folder.refuse("svp p.json --factor 0.5", &["factor", "at least 1"]);
    folder.refuse("svp p.json --reduce", &["--rank"]);
    folder.refuse("svp p.json --certify --ring eisenstein", &["Eisenstein"]);
}

#[test]
fn analyze_writes_every_format_and_both_pictures() {
    let folder = folder();
    let analysis = &folder.json("analyze p.json --plot e.svg")[0];
    assert!((analysis["gamma"][1].as_f64().unwrap() - 0.25).abs() < 1e-12);
    assert_eq!(
        (&analysis["class"], &analysis["svp_method"]),
        (&json!("DP1"), &json!("enumeration"))
    );
    assert!(folder.read("e.svg").contains("rank-1 approximation"));
    assert!(
        folder
            .succeed("analyze p.json --format csv --plot e.png")
            .out
            .starts_with("k,spectrum,gamma,")
    );
    assert!(std::fs::read(folder.path("e.png")).unwrap().starts_with(b"\x89PNG"));
    folder.succeed("analyze p.json -o analysis.mat");
    assert!(folder.succeed("show analysis.mat:spectrum").out.contains("[6]"));
    folder.refuse("analyze p.json --plot e.jpg", &[".svg or .png"]);
    folder.refuse("analyze p.json --plot e.svg --rank 9", &["from 0 to 3"]);
}

#[test]
fn a_reduced_basis_is_valid_input_in_every_format() {
    let folder = folder();
    let reduced = &folder.json("reduce skew.txt")[0];
    assert_eq!(
        (&reduced["basis"], &reduced["transform"]),
        (&json!([[1.0, 0.0], [0.0, 1.0]]), &json!([[1, -7], [0, 1]]))
    );
    for (input, name) in ["skew.txt", "complex.csv"]
        .into_iter()
        .flat_map(|input| ["r.json", "r.npz", "r.mat", "r.csv"].map(|name| (input, name)))
    {
        folder.succeed(&format!("reduce --basis {input} --rank 0 -o {name}"));
        assert_eq!(
            folder.json(&format!("analyze --basis {name}"))[0]["rank"],
            json!(0),
            "{input}, {name}"
        );
    }
    folder.refuse("reduce skew.txt --rank 3", &["from 0 to 2"]);
    folder.refuse("reduce skew.txt --delta 1", &["delta"]);
}
