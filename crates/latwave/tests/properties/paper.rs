//! The paper's theorems on where an optimum lies, checked on optima that enumeration finds without them.

use crate::generate::{LowRank, Random, is_brief, seeds, solve};
use latwave::{Method, Options, Ring};

/// Whether a = round(D⁻¹(Vx + Gt)) at x = Vᵀa.
fn is_a_rounding(form: &LowRank, a: &[i64], t: &[f64]) -> bool {
    let rows: Vec<&[f64]> = form.v.chunks(form.v.len() / a.len()).collect();
    let pull = |i: usize, j: usize| {
        rows[i].iter().zip(rows[j]).map(|(x, y)| x * y).sum::<f64>() * (a[j] as f64 - t[j])
    };
    (0..a.len()).all(|i| {
        let position = t[i] + (0..a.len()).map(|j| pull(i, j)).sum::<f64>() / form.d[i];
        position.round() as i64 == a[i]
    })
}

#[test]
fn an_optimum_is_a_rounding_or_a_unit_vector_and_a_shortest_one_is_within_psi() {
    let (options, mut longer_than_units) = (Options::default().method(Method::Enumeration), 0);
    for seed in seeds(100) {
        let mut random = Random::new(seed);
        let (n, rank, power) =
            (random.between(3, 12), random.between(1, 3), random.pick(&[1.0, 300.0]));
        let form = LowRank::gaussian(&mut random, (n, rank), power, Ring::Integers);
        let (lattice, center) = (form.lattice(), random.uniform(n, -5.0, 5.0));
        assert!(
            is_a_rounding(&form, solve(&lattice, Some(&center), &options).a(), &center),
            "seed {seed}"
        );

        let shortest = solve(&lattice, None, &options);
        let length = (shortest.a().iter().map(|a| a * a).sum::<i64>() as f64).sqrt();
        assert!(length == 1.0 || is_a_rounding(&form, shortest.a(), &vec![0.0; n]), "seed {seed}");
        assert!(length <= lattice.analyze().unwrap().psi * (1.0 + 1e-9), "seed {seed}");
        longer_than_units += usize::from(length > 1.0);
    }
    assert!(is_brief() || longer_than_units > 30);
}

#[test]
fn the_manuals_map_of_the_paper_names_files_and_tests_that_exist() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let read = |path: std::path::PathBuf| std::fs::read_to_string(path).unwrap();
    let files = std::fs::read_dir(root.join("tests/properties")).unwrap();
    let tests: String = files.map(|file| read(file.unwrap().path())).collect();
    let (page, mut named) = (read(root.join("../../docs/paper.md")), 0);
    for name in page
        .lines()
        .filter(|line| line.starts_with('|'))
        .flat_map(|line| line.split('`').skip(1).step_by(2))
    {
        let exists = root.join("src").join(name).is_file()
            || tests.contains(&format!("#[test]\nfn {name}()"));
        assert!(exists, "{name}");
        named += 1;
    }
    assert!(named > 30);
}
