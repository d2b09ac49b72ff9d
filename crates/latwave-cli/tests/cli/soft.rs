//! `latwave detect` with priors, interference, lists and other constellations.

use crate::support::{Folder, npy, scattered};
use serde_json::json;

const FRAME: &str = r#""H": [[1, 0], [0, 2]], "y": [0.5, -9]"#;

fn frame_with(arrays: &str) -> Folder {
    Folder::with(&[("frame.json", &format!("{{{FRAME}{arrays}}}"))])
}

#[test]
fn priors_covariances_and_clips_change_the_llrs_as_by_hand() {
    let folder = frame_with(r#", "noise_covariance": [[0.25, 0], [0, 4]], "prior": [5, 0]"#);
    let detect = |flags: &str| {
        folder.json(&format!("detect frame.json --constellation bpsk --llr {flags}")).remove(0)
    };
    let llrs = |flags: &str| {
        [0, 1].map(|bit| (detect(flags)["llr"][bit].as_f64().unwrap() * 1e3).round() / 1e3)
    };
    // Alone, a bit of real BPSK has the LLR −2hy/N.
    assert_eq!([llrs(""), llrs("--demapping app")], [[1.0, 9.0]; 2]);
    assert_eq!([llrs("--extrinsic"), llrs("--extrinsic --clip 3")], [[-4.0, 9.0], [-3.0, 3.0]]);
    let found = detect("");
    assert_eq!(
        (&found["bits"], &found["objective"], &found["proved"]),
        (&json!([1, 1]), &json!(21.25), &json!([true, true]))
    );
    let said = folder.succeed("detect frame.json --constellation bpsk --llr").err;
    assert!(
        said.contains("with noise_covariance and prior") && !said.contains("assumed"),
        "{said}"
    );
    let said = frame_with("").succeed("detect frame.json --constellation bpsk --llr").err;
    assert!(said.contains("no --noise-var was given, so 1 is assumed"), "{said}");
}

#[test]
fn lists_and_logits_are_written_in_every_format() {
    let folder = frame_with(r#", "points": [-1, 1, 3, -3]"#);
    let command = "detect frame.json --top 3 --llr --logits";
    let found = &folder.json(command)[0];
    let listed = |field: &str| json!([0, 1, 2].map(|place| &found["candidates"][place][field]));
    assert_eq!(listed("objective"), json!([9.25, 11.25, 15.25]));
    assert_eq!(listed("bits"), json!([[0, 1, 1, 1], [0, 0, 1, 1], [1, 0, 1, 1]]));
    let lead = found["logits"][0][1].as_f64().unwrap() - found["logits"][0][2].as_f64().unwrap();
    assert!((lead - 3.0).abs() < 1e-12, "{lead}");
    let table = folder.succeed(&format!("{command} --format csv")).out;
    let widths: Vec<_> = table.lines().map(|line| line.split(',').count()).collect();
    assert!(table.contains("proved_4,logits_1_1") && widths == [widths[0]; 4], "{table}");
    for name in ["out.npz", "out.mat"] {
        folder.succeed(&format!("{command} --output {name}"));
        assert!(folder.succeed(&format!("show {name}")).out.contains("candidates_bits"));
    }
}

#[test]
fn arrays_that_serve_several_vectors_give_what_their_copies_do() {
    let (folder, h) = (Folder::with(&[]), scattered(3 * 4));
    let each = |items: &[f64], length: usize, uses: usize| {
        items.chunks(length).flat_map(|item| item.repeat(uses)).collect::<Vec<_>>()
    };
    let (covariances, priors) =
        ([2.0, 1.0, 1.0, 2.0, 1.0, 0.0, 0.0, 3.0, 0.5, -0.2, -0.2, 0.1], scattered(3 * 5));
    for uses in [3, 40] {
        folder.write("y.npy", npy(&[3, uses, 2], &scattered(6 * uses)));
        let [shared, copied] = [1, uses].map(|copies| {
            folder.write("h.npy", npy(&[3, copies, 2, 2], &each(&h, 4, copies)));
            folder.write("s.npy", npy(&[3, copies, 2, 2], &each(&covariances, 4, copies)));
            folder.write("prior.npy", npy(&[3, copies, 5], &each(&priors, 5, copies)));
            let command = "detect h.npy --received y.npy --noise-covariance s.npy --constellation 8-PAM,qpsk --llr";
            [folder.json(command), folder.json(&format!("{command} --prior prior.npy"))]
        });
        assert!(shared[0].len() == 3 * uses && shared == copied && shared[0] != shared[1]);
    }
}

#[test]
fn bad_soft_input_is_refused_with_its_cause() {
    let refuse = |arrays: &str, flags: &str, words: &[&str]| {
        frame_with(arrays).refuse(&format!("detect frame.json {flags}"), words)
    };
    let (qpsk, two) =
        ("--constellation qpsk", r#", "noise_covariance": [[[1, 0], [0, 1]], [[1, 2], [2, 1]]]"#);
    refuse(two, qpsk, &["frame.json", "matrix 2", "not positive definite"]);
    refuse(
        two,
        "--constellation qpsk --noise-var 2",
        &["--noise-covariance cannot be combined with --noise-var"],
    );
    refuse(r#", "noise_covariance": [1, 2]"#, qpsk, &["2 × 2", "diagonal"]);
    refuse(r#", "prior": [1, 2, 3]"#, qpsk, &["prior", "length is 3", "4 bits"]);
    refuse(r#", "symbol_prior": [[1, 2], [3, 4]]"#, qpsk, &["4 points"]);
    refuse(r#", "points": [1, 2, 1, 4]"#, "", &["frame.json", "points 1 and 3 are repeated"]);
    refuse(r#", "points": [1, 2, 3]"#, "", &["3", "power of two"]);
    refuse(r#", "points": [[1, 2], [3, 4]]"#, "", &["one vector"]);
    refuse("", "", &["--constellation", "--points"]);
    refuse("", "--constellation qpsk,qpsk,qpsk", &["lists 3", "2 transmitters"]);
    refuse("", "--constellation qpsk --clip 5", &["--clip", "--llr"]);
    refuse("", "--constellation qpsk --llr --clip 0", &["--clip", "positive"]);
}

#[test]
fn a_simulation_takes_the_usual_spellings() {
    let simulate = |name| {
        Folder::with(&[]).json(&format!(
            "simulate detection --users 2 --constellation {name} --snr-db 9 --trials 50"
        ))
    };
    assert_eq!(simulate("16-QAM"), simulate("qam16"));
}
