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
        ("outage --users 2 --snr-db 0:10:20 --rates 1,2 --rivals none", 3 * 2),
        (
            "outage --receiver network --users 2 --relays 3 --snr-db 0,9 --rates 1:3 --prime 3",
            2 * 6,
        ),
        ("outage-rate --receiver integer-forcing --users 2 --complex --snr-db 9 --rivals all", 9),
        ("detection --users 2 --ebn0-db 0,8 --rivals all --time-limit 1000", 7 * 2),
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
        ("--snr-db 300", "an SNR is 300, but must be from -200 to 200 dB"),
        ("--snr-db 1e4", "10000 dB"),
        ("--snr-db 5 --relays 2", "network"),
        ("--snr-db 5 --prime 2", "integer-forcing"),
        ("--snr-db 5 --receiver network --prime 4", "not prime"),
        ("--snr-db 5 --errors 9", "errors"),
        ("--snr-db 5 --trials 1e12 --plot curves.jpg", ".svg"),
    ] {
        folder.refuse(&format!("simulate rate --users 3 --checkpoint saved {flags}"), &[words]);
    }
    folder.refuse("simulate outage --users 3 --snr-db 0:10:20", &["SNRs", "1 for outage"]);
    folder.refuse("simulate outage-rate --users 3 --snr-db 0 --outage 1", &["below 1"]);
    folder.refuse("simulate detection --users 3 --snr-db 0 --plot-errors bit", &["--plot"]);
    assert!(!folder.path("saved").exists());
}

/// The first release wrote the file, with its default rivals.
#[test]
fn a_checkpoint_of_format_1_takes_another_snr_and_messages_give_decibels() {
    let folder = Folder::with(&[("saved", include_str!("checkpoint-1.txt"))]);
    let command = "simulate outage --receiver integer-forcing --users 2 --complex --rates 2,4 \
                   --trials 400 --seed 5";
    let resumed = folder.succeed(&format!("{command} --snr-db 5,10 --checkpoint saved"));
    assert!(resumed.err.contains("going on after 300 trials"));
    assert_eq!(resumed.out, folder.succeed(&format!("{command} --snr-db 5,10")).out);
    folder.refuse(&format!("{command} --snr-db 5 --checkpoint saved"), &["the SNR 10 dB"]);
    folder.refuse(&format!("{command} --power 10 --checkpoint saved"), &["the power 3.16"]);
}

#[test]
fn only_complex_gains_are_called_rayleigh_and_capacity_has_no_loss() {
    let folder = Folder::with(&[]);
    let command =
        "simulate outage --receiver integer-forcing --users 2 --snr-db 20 --trials 50 --plot p.svg";
    let real = folder.succeed(command);
    assert!(real.err.contains("real Gaussian by default; --complex"));
    for shown in [real.out.clone(), folder.read("p.svg")] {
        assert!(shown.contains("real Gaussian") && !shown.to_lowercase().contains("rayleigh"));
    }
    assert!(folder.read("p.svg").contains("SNR 20 dB") && folder.read("p.svg").contains("10⁻¹"));
    let intervals =
        |curve| real.out.lines().find(|line| line.starts_with(curve)).unwrap().matches('[').count();
    assert_eq!((intervals("capacity"), intervals("mmse")), (1, 3));
    let complex = folder.succeed(&format!("{command} --complex"));
    assert!(complex.err.is_empty() && folder.read("p.svg").contains("Rayleigh"));
}

/// BPSK in real noise and QPSK in complex noise both have Q(√(2Eb/N0)), which is 0.0125 at 4 dB.
#[test]
fn ebn0_is_the_textbooks_and_its_plot_shows_bits() {
    let folder = Folder::with(&[]);
    for constellation in ["pam2", "qam4"] {
        let command = format!(
            "simulate detection --users 1 --awgn --constellation {constellation} --ebn0-db 4 \
             --no-bounds --rivals none --trials 2e4 --plot p.svg"
        );
        let point = &folder.json(&command)[0];
        let [low, high] =
            ["low", "high"].map(|end| point[format!("bit_error_rate_{end}")].as_f64().unwrap());
        assert!(point["ebn0_db"] == 4.0 && low < 0.0125 && 0.0125 < high, "{point}");
        assert!(["Eb/N0", "bit error rate"].iter().all(|word| folder.read("p.svg").contains(word)));
    }
    let command = "simulate detection --users 2 --snr-db 0,9 --trials 99 --plot-errors symbol,bit";
    folder.succeed(&format!("{command} --plot p.svg"));
    assert!([">symbols<", ">bits<"].iter().all(|word| folder.read("p.svg").contains(word)));
    folder.succeed(&format!("{command} --plot p.pdf"));
    let pdf = String::from_utf8_lossy(&std::fs::read(folder.path("p.pdf")).unwrap()).into_owned();
    assert!(pdf.starts_with("%PDF-") && pdf.contains("/MediaBox [0 0 252 "));
}

#[test]
fn limited_trials_are_written_and_set_the_exit_status() {
    let run = Folder::with(&[])
        .run("simulate detection --users 40 --snr-db 0 --trials 2 --time-limit 0 --no-bounds --format json");
    assert!(run.status == Some(3) && run.err.contains("in 2 of"), "{}", run.err);
    assert_eq!([0, 1].map(|curve| run.records()[curve]["limited_trials"].clone()), [2, 0]);
}

#[test]
fn the_help_names_every_rival() {
    let help = |experiment| Folder::with(&[]).succeed(&format!("simulate {experiment} --help")).out;
    let both = help("rate") + &help("detection");
    let words: Vec<&str> =
        both.split(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();
    assert!(latwave::simulate::Rival::ALL.iter().all(|rival| words.contains(&rival.name())));
}

#[test]
fn a_link_takes_a_generator_and_a_fixed_network() {
    let folder = Folder::with(&[("h.csv", "1,1.1\n1.9,-1\n"), ("g.csv", "1,0,2,1\n0,1,1,3\n")]);
    let link = "simulate link --networks h.csv --generator g.csv --trials 100";
    let summary =
        folder.json(&format!("{link} --prime 5 --ebn0-db 0,40 --plot link.svg")).pop().unwrap();
    assert_eq!(summary["settings"]["generator"], "[1 0 2 1; 0 1 1 3]");
    let exact = |field: &str, point: usize| summary["exact"][field][point].as_f64().unwrap();
    assert!((exact("snr_db", 0) - 10.0 * 5f64.log2().log10()).abs() < 1e-8);
    assert!(exact("message_error_rate", 0) > 0.5 && exact("message_error_rate", 1) == 0.0);
    assert!(folder.read("link.svg").contains("message error rate"));
    let rate = folder.json("simulate rate --networks h.csv --power 90 --trials 9").remove(0);
    let alone = folder.json("network h.csv --power 90").remove(0);
    assert!((rate["mean_rate"].as_f64().unwrap() - alone["rate"].as_f64().unwrap()).abs() < 1e-7);
    folder.refuse(&format!("{link} --power 9"), &["g.csv", "--prime"]);
    folder.refuse(&format!("{link} --power 9 --prime 5 --code-length 4"), &["its own size"]);
    folder.refuse(&format!("{link} --power 9 --prime 5 --channels h.csv"), &["cannot be combined"]);
    folder.refuse("simulate link --users 2 --power 9 --code-dimension 9", &["dimension is 9"]);
}

#[test]
fn only_random_gains_are_said_to_have_mean_square_1() {
    let folder = Folder::with(&[("h.csv", "15,20\n3,10\n")]);
    for (flags, gains) in [
        ("--users 2 --rician 3", "mean square 1"),
        ("--users 2 --awgn", "H is the identity"),
        ("--channels h.csv", "are not normalised"),
        ("--networks h.csv", "are not normalised"),
    ] {
        let summary =
            folder.json(&format!("simulate rate --power 9 --trials 2 {flags}")).pop().unwrap();
        assert!(
            summary["settings"]["snr_definition"].as_str().unwrap().ends_with(gains),
            "{flags}"
        );
    }
}

#[test]
fn no_output_replaces_a_checkpoint() {
    let (folder, command) = (Folder::with(&[]), "simulate rate --users 2 --power 9 --trials 5");
    let cause = ["would replace a checkpoint"];
    folder.refuse(&format!("{command} --checkpoint run.txt -o ./run.txt"), &cause);
    folder.refuse(&format!("{command} --checkpoint run.svg --plot run.svg"), &cause);
    folder.succeed(&format!("{command} --checkpoint run.txt"));
    folder.refuse(&format!("{command} --merge run.txt -o run.txt"), &cause);
    assert!(folder.read("run.txt").starts_with("latwave checkpoint"));
}
