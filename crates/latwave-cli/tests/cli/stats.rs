//! `--stats`.

use crate::support::{Folder, csv, scattered};
use latwave::{Lattice, Matrix, Options, Ring};

#[test]
fn steps_are_the_librarys_and_change_nothing_else() {
    let values = scattered(100);
    let folder = Folder::with(&[("a.csv", &csv(&values, 10)), ("y.csv", &csv(&values[3..33], 10))]);
    for command in [
        "svp --basis a.csv",
        "cvp --basis a.csv --target y.csv --top 2",
        "cof a.csv --snr-db 20",
        "detect a.csv --received y.csv --constellation pam4",
    ] {
        let (plain, mut with_steps) =
            (folder.json(command), folder.json(&format!("{command} --stats")));
        let mut count = 0;
        for record in &mut with_steps {
            let steps = record.as_object_mut().unwrap().shift_remove("steps").unwrap();
            assert!(
                steps[0]["name"].is_string() && steps[0]["seconds"].as_f64() >= Some(0.0),
                "{command}"
            );
            count += steps.as_array().unwrap().len();
        }
        assert_eq!(with_steps, plain, "{command}");

        let table = folder.succeed(&format!("{command} --stats")).out;
        let (steps, rest): (Vec<_>, Vec<_>) =
            table.lines().partition(|line| line.starts_with("  step "));
        assert_eq!((steps.len(), rest), (count, folder.succeed(command).out.lines().collect()));
        let text = folder.succeed(&format!("{command} --stats --format csv")).out;
        let mut widths = text.lines().map(|line| line.split(',').count());
        assert!(text.contains(",steps,") && widths.next() == widths.max(), "{text}");
        folder.succeed(&format!("{command} --stats -o out.mat"));
        assert!(
            folder.succeed("show out.mat:steps_work").out.contains(&format!("real, {count} × 1"))
        );
        folder.refuse(&format!("{command} --stats --summary"), &["--summary"]);
    }
    let lattice = Lattice::basis(Matrix::real(10, 10, &values).unwrap(), Ring::Integers).unwrap();
    let solution = lattice.shortest(&Options::default().stats(true)).unwrap();
    let found = folder.json("svp --basis a.csv --stats");
    let found = found[0]["steps"].as_array().unwrap().iter();
    let found = found.map(|step| (step["name"].as_str().unwrap(), step["work"].as_u64().unwrap()));
    let expected = solution.steps().iter().map(|step| (step.name, step.count));
    assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}
