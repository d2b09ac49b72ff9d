//! `latwave simulate`.

use crate::support::Folder;
use serde_json::json;

#[test]
fn every_experiment_writes_every_format_and_a_picture() {
    let folder = Folder::with(&[("h.csv", "1.5,2\n0.3,1\n")]);
    for (experiment, points) in [
        ("outage --users 4 --power 20 --rates 0.2:0.2:1", 3 * 5),
        ("rate --channels h.csv --snr-db 0:5:10 --rivals rounding", 2 * 3),
        ("rate --receiver integer-forcing --users 2 --complex --rician 2 --snr-db -5,10", 6 * 2),
        ("detection --users 2 --ranks 0:1 --antenna-correlation 0.5 --snr-db 10:10:20", 5 * 2),
        ("detection --users 1 --awgn --snr-db 90 --no-bounds --rivals none", 1),
    ] {
        let command = format!("simulate {experiment} --trials 1e2");
        let records = folder.json(&format!("{command} --plot curves.svg"));
        assert_eq!(
            (records.len(), &records[points]["settings"]["seed"]),
            (points + 1, &json!(0)),
            "{command}"
        );
        assert!(
            folder.read("curves.svg").contains("</svg>")
                && !folder.read("curves.svg").contains("NaN"),
            "{command}"
        );
        let csv = folder.succeed(&format!("{command} --format csv")).out;
        let widths: Vec<usize> = csv.lines().map(|line| line.split(',').count()).collect();
        assert_eq!(widths, vec![widths[0]; points + 1], "{command}");
        assert!(folder.succeed(&command).out.contains("snr definition"));
    }
    assert!(folder.json("simulate outage --users 4 --power 20 --trials 1").last().unwrap()["exact"]["mean_rate"].is_f64());
}

#[test]
fn checkpoints_resume_and_merge_and_a_foreign_one_is_left_alone() {
    let (folder, command) =
        (Folder::with(&[("notes.txt", "mine")]), "simulate outage --users 5 --power 9 --seed 3");
    let whole = folder.json(&format!("{command} --trials 9000 --threads 1"));
    folder.succeed(&format!("{command} --trials 4001 --checkpoint first"));
    folder.succeed(&format!("{command} --first-trial 4001 --trials 4999 --checkpoint second"));
    assert_eq!(folder.json(&format!("{command} --trials 9000 --merge second first")), whole);
    let before = folder.read("first");
    folder.refuse(
        "simulate outage --users 5 --power 9 --seed 4 --checkpoint first",
        &["other settings", "seed 3"],
    );
    folder.refuse(&format!("{command} --trials 10 --checkpoint first"), &["4001 trials"]);
    folder.refuse(&format!("{command} --merge second"), &["trial 0"]);
    folder.refuse(&format!("{command} --checkpoint notes.txt"), &["not a latwave checkpoint"]);
    assert_eq!((folder.read("first"), folder.read("notes.txt")), (before, "mine".into()));
    assert_eq!(folder.json(&format!("{command} --trials 9000 --checkpoint first")), whole);
}

#[test]
fn a_killed_run_resumes_to_the_same_result() {
    let (folder, command) = (Folder::with(&[]), "simulate rate --users 12 --snr-db 20 --threads 1");
    let mut child =
        folder.command(&format!("{command} --trials 1e12 --checkpoint saved")).spawn().unwrap();
    let done = || {
        std::fs::read_to_string(folder.path("saved"))
            .ok()?
            .lines()
            .find_map(|line| line.strip_prefix("trials 0 ")?.parse::<u64>().ok())
    };
    while done().unwrap_or(0) == 0 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let command = format!("{command} --trials {}", done().unwrap() + 100);
    assert_eq!(folder.json(&format!("{command} --checkpoint saved")), folder.json(&command));
}

#[test]
fn bad_settings_are_refused_before_any_work() {
    let folder = Folder::with(&[]);
    for (flags, words) in [
        ("--snr-db 5 --trials 0", "--trials"),
        ("--snr-db 30:5:0", "empty"),
        ("--snr-db 0:0:5", "empty"),
        ("--snr-db 5 --correlation 1", "correlation"),
        ("--snr-db 5 --antenna-correlation -0.1", "correlation"),
        ("--snr-db 5 --rician -1", "Rician"),
        ("--snr-db 5 --rivals mmse", "lll_first"),
        ("--snr-db 5 --errors 9", "errors"),
        ("--snr-db 5 --trials 1e12 --plot curves.pdf", ".svg"),
    ] {
        folder.refuse(&format!("simulate rate --users 3 --checkpoint saved {flags}"), &[words]);
    }
    folder.refuse("simulate outage --users 3 --snr-db 0:10:20", &["SNRs", "1 for outage"]);
    assert!(!folder.path("saved").exists());
}
