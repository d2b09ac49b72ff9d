//! Primes, user powers, scalings and Gram matrices in the receivers' commands.

use crate::support::{Folder, csv, scattered};
use serde_json::{Value, json};

#[test]
fn a_prime_changes_the_equations_and_gives_their_inverse() {
    let folder = Folder::with(&[("h.csv", "1,1\n1,-1\n")]);
    let [large, three, two] = ["", "--prime 3", "--prime 2"]
        .map(|prime| folder.json(&format!("network h.csv --power 100 {prime}")).remove(0));
    assert!(large.get("inverse").is_none() && large["rate"] == three["rate"]);
    assert_eq!(
        (&three["solvable_alone"], &three["inverse"]),
        (&json!(true), &json!([[2, 2], [2, 1]]))
    );
    assert!(two["solvable_alone"] == false && two["rate"].as_f64() < three["rate"].as_f64());
    let table =
        folder.succeed("network h.csv --power 100 --ring gaussian --prime 2+i --format csv").out;
    let lines: Vec<_> = table.lines().collect();
    assert!(
        lines[0].contains(",inverse_1_2_q,inverse_2_1_p,")
            && lines[1].contains(",3,0,3,0,3,0,2,0,")
    );
    assert!(lines.iter().all(|line| line.split(',').count() == lines[0].split(',').count()));
    for prime in ["6", "1", "-3", "2.5", "2+i", "5 --ring gaussian", "3 --ring eisenstein"] {
        for job in ["network", "integer-forcing"] {
            folder.refuse(
                &format!("{job} h.csv --power 1 --prime {prime}"),
                &["--prime", "not prime"],
            );
        }
    }
}

#[test]
fn each_problem_may_have_its_own_scaling_and_user_powers() {
    let (h, rows) = (csv(&scattered(6), 3), ["1,2,3", "9,0.5,1", "9,0.5,1", "1,2,3", "4,4,4"]);
    let folder = Folder::with(&[("h.csv", &h), ("rows.csv", &rows.join("\n"))]);
    let rate = |record: &Value| record["rate"].as_f64().unwrap();
    for flags in [
        "cof h.csv --mimo --power 50 --scaling",
        "cof h.csv --mimo --user-power",
        "integer-forcing h.csv --power 900 --scaling",
        "integer-forcing h.csv --scaling 1,1,2 --user-power",
        "network h.csv --user-power",
    ] {
        let swept = folder.json(&format!("{flags} rows.csv"));
        assert!(swept.len() == rows.len() && swept[0] != swept[1], "{flags}");
        for (row, found) in rows.iter().zip(&swept) {
            let alone = &folder.json(&format!("{flags} {row}"))[0];
            assert!((rate(alone) - rate(found)).abs() < 1e-12, "{flags} {row}");
        }
    }
    let listed = folder.json("integer-forcing h.csv --power 900 --scaling 1,2,3");
    assert_eq!(listed, folder.json("integer-forcing h.csv --power 900 --scaling 1 --scaling 2,3"));
    let rates = listed[0]["rates"].as_array().unwrap();
    assert_eq!(listed[0]["sum_rate"], rates.iter().filter_map(Value::as_f64).sum::<f64>());
    folder.write("both.json", r#"{"H": [1, 2], "scaling": [[1, 1], [1, -2]]}"#);
    folder.refuse("cof both.json --power 9", &["2 scalings", "problem 2", "entry 2"]);
    folder.refuse("cof h.csv --user-power 5", &["--user-power", "transmitters is 3"]);
    folder.refuse("cof h.csv --user-power 1,2,3 --power 1", &["--user-power", "--power"]);
    folder.refuse("cof h.csv --power 1 --scaling 1 --scaling rows.csv", &["more than once"]);
}

#[test]
fn integer_forcing_takes_a_form_in_place_of_a_channel() {
    let folder = Folder::with(&[
        ("g.csv", "101,99\n99,101\n"),
        ("g.json", r#"{"gram": [[101, 99], [99, 101]]}"#),
        ("noise.json", r#"{"H": [[1, 2], [3, 1]], "covariance": [[1, 0], [0, 1]]}"#),
        ("h.json", r#"{"gains": [[1, 2], [3, 1]]}"#),
    ]);
    let found = folder.json("integer-forcing g.json");
    assert_eq!(found, folder.json("integer-forcing --gram g.csv"));
    assert_eq!(found[0]["equations"][0]["a"], json!([1, -1]));
    assert!((found[0]["source_rate"].as_f64().unwrap() - 101f64.log2()).abs() < 1e-12);
    let inverted = folder.json("integer-forcing --covariance g.csv");
    assert_eq!(inverted[0]["equations"][0]["a"], json!([1, 1]));
    // Beside channels, an array of such a name is not theirs to replace.
    assert_eq!(
        folder.json("integer-forcing noise.json --power 9"),
        folder.json("integer-forcing h.json --power 9")
    );
    folder.refuse("integer-forcing g.json --power 9", &["--gram", "--power"]);
    folder.refuse("integer-forcing g.json --scaling 1,2", &["--scaling", "gram"]);
    folder.refuse("integer-forcing g.csv --gram g.csv", &["not both"]);
    folder.refuse("integer-forcing g.csv", &["--power"]);
    folder.refuse("integer-forcing --power 9", &["FILE", "--gram"]);
}
