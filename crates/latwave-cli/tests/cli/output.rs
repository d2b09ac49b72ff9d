//! Formats, summaries, files and pipes.

use crate::support::{Folder, Run, npy, scattered};
use std::io::{Read, Write};
use std::process::Stdio;

fn channels() -> Folder {
    Folder::with(&[("h.csv", "1+0.5i,2\n0.3,1.1-2i\n")])
}

#[test]
fn csv_has_the_numbers_of_json_with_a_row_for_each_candidate() {
    let folder = channels();
    folder.succeed("cof h.csv --power 30 --top 2 -o out.csv");
    let (text, records) = (folder.read("out.csv"), folder.json("cof h.csv --power 30 --top 2"));
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(
        rows[0].join(","),
        "channel,place,a_1_p,a_1_q,a_2_p,a_2_q,objective,rate,equalizer_1_re,equalizer_1_im,status,method,format_version"
    );
    assert!(rows.len() == 5 && rows.iter().all(|row| row.len() == 13));
    assert_eq!((&rows[4][..2], rows[4][8]), (&["2", "2"][..], ""));
    assert_eq!(rows[4][6].parse().ok(), records[1]["candidates"][1]["objective"].as_f64());
    assert_eq!(rows[3][9].parse().ok(), records[1]["equalizer"][0][1].as_f64());
}

#[test]
fn array_files_have_the_numbers_of_json() {
    let folder = channels();
    let records = folder.json("cof h.csv --power 30 --top 3");
    for name in ["out.npz", "out.mat"] {
        folder.succeed(&format!("cof h.csv --power 30 --top 3 -o {name}"));
        let array = |field: &str| folder.read_array(name, field);
        assert_eq!((array("a").shape, array("equalizer").complex), (vec![2, 2, 2], true));
        assert_eq!(Some(array("a").values[6]), records[1]["a"][1][0].as_f64());
        assert_eq!(Some(array("rate").values[1]), records[1]["rate"].as_f64());
        assert_eq!(array("candidates_of").values, [1.0, 1.0, 1.0, 2.0, 2.0, 2.0]);
        assert_eq!(array("format_version").values, [1.0]);
    }
}

#[test]
fn a_summary_totals_the_rates() {
    let folder = Folder::with(&[]);
    for (count, tolerance) in [(999, 0.0), (100_100, 1e-4)] {
        folder.write("h.npy", npy(&[count, 2], &scattered(2 * count)));
        let text = folder.succeed("cof h.npy --power 10 --format csv").out;
        let mut rates: Vec<f64> = text
            .lines()
            .skip(1)
            .map(|line| line.split(',').nth(4).unwrap().parse().unwrap())
            .collect();
        rates.sort_by(f64::total_cmp);
        let summary = &folder.json("cof h.npy --power 10 --summary")[0];
        assert_eq!(
            (summary["count"].as_u64(), summary["max_rate"].as_f64()),
            (Some(count as u64), rates.last().copied())
        );
        assert!(
            (summary["mean_rate"].as_f64().unwrap() - rates.iter().sum::<f64>() / count as f64)
                .abs()
                < 1e-12
        );
        for percent in [1, 50, 95] {
            let expected = rates[(count * percent).div_ceil(100) - 1];
            assert!(
                (summary["quantiles"][format!("p{percent}")].as_f64().unwrap() - expected).abs()
                    <= tolerance * expected
            );
        }
    }
}

#[test]
fn a_json_file_of_several_lines_is_said_to_be_so() {
    let folder = channels();
    let is_noted =
        |flags| folder.succeed(&format!("cof h.csv --power 9 {flags}")).err.contains("JSON Lines");
    assert!(
        is_noted("-o out.json") && !is_noted("-o out.jsonl") && !is_noted("--mimo -o out.json")
    );
}

#[test]
fn a_later_candidate_has_its_own_vector_and_none_of_the_best_ones_arrays() {
    let folder = Folder::with(&[(
        "epoch.json",
        r#"{"center": [0.4], "covariance": [[1]], "parameters": [5], "cross_covariance": [[0.5]],
            "parameter_covariance": [[1]]}"#,
    )]);
    let table = folder.succeed("ambiguities epoch.json --top 2").out;
    assert!(table.lines().nth(2).unwrap().ends_with(" [1]"), "{table}");
    let csv = folder.succeed("ambiguities epoch.json --top 2 --format csv").out;
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    let column = rows[0].iter().position(|&name| name == "parameter_covariance_1_1").unwrap();
    assert_eq!([rows[1][column], rows[2][column]], ["0.75", ""]);
}

#[test]
fn a_failed_run_loses_no_file() {
    let folder = channels();
    folder.write("old.csv", "earlier results");
    folder.refuse("cof h.csv --power 1e60 -o old.csv", &["precision"]);
    folder.refuse("cof h.csv --power 1 -o ./h.csv", &["would replace an input"]);
    folder.refuse("cof h.csv --power 1 -o out.xlsx", &["--format"]);
    folder.refuse("cof h.csv --power 1 -o old.csv --format json", &["contradicts"]);
    assert_eq!(folder.read("old.csv"), "earlier results");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_exits_1() {
    let folder = channels();
    assert_eq!(folder.run("cof h.csv --power 1 -o /dev/full --format csv").status, Some(1));
    let full = std::fs::File::create("/dev/full").unwrap();
    let run = Run::from(folder.command("cof h.csv --power 1").stdout(full).output().unwrap());
    assert!(run.status == Some(1) && run.err.contains("standard output"));
}

#[test]
fn standard_input_is_read_and_a_closed_pipe_ends_quietly() {
    let folder = Folder::with(&[]);
    let mut command = folder.command("cof - --power 10");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(&npy(&[50_000, 2], &scattered(100_000))).unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 7]).unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(
        (run.status, run.err.trim()),
        (Some(0), "50000 real channels, 1 antenna × 2 transmitters")
    );
}

#[test]
fn show_prints_every_array_and_what_was_skipped() {
    let folder = Folder::with(&[(
        "p.json",
        r#"{"note": "x", "bad": [NaN], "H": {"re": [[1, 2]], "im": [[0, -1]]}}"#,
    )]);
    let run = folder.run("show p.json");
    assert!(
        run.out.contains("H: complex, 1 × 2\n  [1, 2-i]")
            && run.out.contains("bad: cannot be read")
            && run.out.contains("note")
    );
    assert_eq!((run.status, folder.run("show p.json:H").status), (Some(2), Some(0)));
}

#[test]
fn completion_scripts_know_the_commands_and_their_flags() {
    let folder = Folder::with(&[]);
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = folder.succeed(&format!("completions {shell}")).out;
        assert!(script.contains("integer-forcing") && script.contains("snr-db"), "{shell}");
    }
    folder.refuse("completions dos", &["bash"]);
}
