//! Shortest and closest vectors beside fplll and PARI.

use crate::measure::{duration, header, in_turns, ratio, require_equal, summarise};
use crate::peers::{Answer, TIME_LIMIT, pari, python};
use crate::problem::{Form, PROBLEMS, Problem, Shape};
use crate::{Arguments, Outcome};
use std::time::Duration;

/// Some seeded problems, with latwave's optima.
struct Row {
    problems: Vec<(Problem, f64)>,
    /// latwave's mean seconds, and its most.
    time: f64,
    slowest: f64,
}

impl Row {
    /// Nothing, if the time limit stopped latwave.
    fn solved(arguments: &Arguments, make: impl Fn(u64) -> Problem) -> Outcome<Option<Self>> {
        let options = arguments.options().time_limit(Duration::from_secs(TIME_LIMIT));
        let mut row = Self { problems: Vec::new(), time: 0.0, slowest: 0.0 };
        for problem in (0..PROBLEMS).map(make) {
            let Some((time, optimum)) = problem.time(&options)? else { return Ok(None) };
            row.time += time / PROBLEMS as f64;
            row.slowest = row.slowest.max(time);
            row.problems.push((problem, optimum));
        }
        Ok(Some(row))
    }

    /// A peer's mean seconds, unless the time limit stopped it on any problem.
    fn time_peer(
        &self,
        name: &str,
        solve: impl Fn(&Problem) -> Outcome<Option<Answer>>,
    ) -> Outcome<Option<f64>> {
        let mut mean = 0.0;
        for (problem, optimum) in &self.problems {
            let Some((time, a)) = solve(problem)? else { return Ok(None) };
            require_equal(name, problem.objective(&a), *optimum, 1e-8)?;
            mean += time / PROBLEMS as f64;
        }
        Ok(Some(mean))
    }

    /// After LLL alone, and after BKZ too.
    fn time_fplll(&self, arguments: &Arguments) -> Outcome<[Option<f64>; 2]> {
        let time = |bkz: bool| {
            self.time_peer("fplll", |problem| {
                let (name, matrix) = match problem.form {
                    Form::Basis => ("basis", problem.matrix.clone()),
                    Form::Factor => ("gram", problem.gram()),
                };
                let request = serde_json::json!({
                    name: matrix, "aim": problem.aim, "bkz": bkz, "time_limit": TIME_LIMIT,
                });
                python(arguments, "fplll_peer", &request)
            })
        };
        Ok([time(false)?, time(true)?])
    }

    /// A peer's times, and the ratio of the least to latwave's, which is also collected.
    fn cells(&self, times: &[Option<f64>], ratios: &mut Vec<f64>) -> String {
        let least = times.iter().flatten().copied().reduce(f64::min).map(|time| time / self.time);
        ratios.extend(least);
        let times = times.iter().map(|time| time.map_or("stopped".into(), duration));
        times.chain([least.map(ratio).unwrap_or_default()]).collect::<Vec<_>>().join(" | ")
    }
}

const TIMES: [&str; 4] = ["latwave", "fplll", "fplll with BKZ", "ratio to the faster"];

/// Prints a row for each label and its problems.
fn compare<P: Fn(u64) -> Problem>(
    arguments: &Arguments,
    labels: &[&str],
    rows: impl Iterator<Item = (String, P)>,
) -> Outcome {
    header(&[labels, &TIMES, &["PARI", "ratio"]].concat());
    let [mut shortest, mut closest, mut over_pari] = <[Vec<f64>; 3]>::default();
    for (label, make) in rows {
        let row = Row::solved(arguments, make)?.ok_or("a search did not finish")?;
        let (ours, fplll) = (duration(row.time), row.time_fplll(arguments)?);
        if row.problems[0].0.aim.is_some() {
            println!("{label} {ours} | {} | | |", row.cells(&fplll, &mut closest));
        } else {
            let pari = row.time_peer("PARI", |problem| pari::shortest(&problem.gram()))?;
            println!(
                "{label} {ours} | {} | {} |",
                row.cells(&fplll, &mut shortest),
                row.cells(&[pari], &mut over_pari)
            );
        }
    }
    summarise("Shortest vectors against the faster fplll", &shortest);
    summarise("Shortest vectors against PARI", &over_pari);
    summarise("Closest vectors against the faster fplll", &closest);
    Ok(())
}

pub fn structured(arguments: &Arguments) -> Outcome {
    let shapes = Shape::peer_grid().filter(|shape| arguments.wants(shape.size));
    compare(
        arguments,
        &["vector", "n", "k", "P"],
        shapes.map(|shape| (shape.to_string(), move |seed| Problem::new(shape, seed))),
    )
}

pub fn unstructured(arguments: &Arguments) -> Outcome {
    let kinds = [
        ("Gaussian", Problem::gaussian as fn(usize, bool, u64) -> Problem),
        ("q-ary", Problem::q_ary),
    ];
    let mut rows = Vec::new();
    for (vector, closest) in [("shortest", false), ("closest", true)] {
        for (kind, make) in kinds {
            for n in [4, 8, 16, 24, 32, 40].into_iter().filter(|&n| arguments.wants(n)) {
                rows.push((format!("| {vector} | {kind} | {n} |"), move |seed| {
                    make(n, closest, seed)
                }));
            }
        }
    }
    compare(arguments, &["vector", "basis", "n"], rows.into_iter())
}

pub fn growth(arguments: &Arguments) -> Outcome {
    header(&[&["n"], &TIMES[..], &["latwave's slowest"]].concat());
    let solved = |n| Row::solved(arguments, |seed| Problem::new(Shape::closest(n, 2, 10.0), seed));
    let sizes = [10, 20, 30, 40, 50, 60, 70, 80, 100, 300, 1000, 3000, 10_000, 30_000, 100_000];
    let mut fplll_goes_on = true;
    for n in sizes.into_iter().filter(|&n| arguments.wants(n)) {
        let Some(row) = solved(n)? else {
            println!("| {n} | stopped | | | | |");
            break;
        };
        let mut cells = "| |".to_owned();
        if fplll_goes_on {
            let times = row.time_fplll(arguments)?;
            (cells, fplll_goes_on) = (row.cells(&times, &mut Vec::new()), times != [None; 2]);
        }
        println!("| {n} | {} | {cells} | {} |", duration(row.time), duration(row.slowest));
    }
    if arguments.wants(30_000) {
        let time = |n| -> Outcome<f64> { Ok(solved(n)?.ok_or("a search did not finish")?.time) };
        let [small, large] = in_turns(3, || Ok([time(3000)?, time(30_000)?]))?;
        println!(
            "\nFrom n = 3000 to 30000, timed in turns, the time grows {}.",
            ratio(large / small)
        );
    }
    Ok(())
}
