//! A better basis.

use super::lattices::{self, DIAGONAL, GRAM, LATTICE, ONE_FORM, V};
use crate::{Entry, Error, Fallback, Job, Kind, Pace, Parameter, Problems, Range, Report, Run};
use crate::{Search, Value};
use latwave::ReductionOptions;

static DELTA: Parameter = Parameter::new(
    "delta",
    "DELTA",
    Kind::Number(Range { said: "above 0.25 and below 1", holds: |x| x > 0.25 && x < 1.0 }),
    "LLL's δ, above 0.25 and below 1",
)
.or(Fallback::Number(0.99));
static RANK: Parameter = Parameter::new(
    "rank",
    "K",
    lattices::RANK,
    "Search for a basis with a small γ(K), by a heuristic",
);
static TIME_LIMIT: Parameter =
    Parameter::new("time_limit", "S", Kind::Seconds, "End that search after S seconds")
        .or(Fallback::Number(10.0));

pub static REDUCE: Job = Job {
    name: "reduce",
    summary: "A better basis: by LLL, or by a search for one that is nearer to low rank",
    item: "lattice",
    parameters: &[LATTICE, &[&DELTA, &RANK, &TIME_LIMIT]],
    rules: &[ONE_FORM, DIAGONAL],
    results: &[&[
        ("delta", "LLL's δ"),
        ("rank", "the rank at which γ is measured"),
        ("gamma_before", "the distance from that rank in the given basis"),
        ("gamma_after", "the same in the new one"),
        ("finished", "whether the search ended within its time limit"),
        ("basis", "the new basis AT, if a basis was given"),
        ("gram", "the new Gram matrix, if one or V was given"),
        ("covariance", "the new covariance, if one was given"),
        ("transform", "the unimodular T; new coefficients z stand for a = Tz"),
    ]],
    reading: lattices::describe,
    pace: |_, _| Pace::Long,
    run: Run::Single(reduce),
    plot: None,
};

fn reduce(problems: &Problems, search: &Search) -> Result<Report, Error> {
    let (delta, rank) = (problems.number(&DELTA).unwrap_or_default(), problems.size(&RANK));
    let mut options = ReductionOptions::default().delta(delta);
    options = rank.into_iter().fold(options, ReductionOptions::rank);
    options = problems.seconds(&TIME_LIMIT).into_iter().fold(options, ReductionOptions::time_limit);
    options = search.monitor.clone().into_iter().fold(options, ReductionOptions::monitor);
    let lattice = lattices::only(problems)?;
    let (reduction, n, ring) = (lattice.reduce(&options)?, lattice.dimension(), lattice.ring());
    let singles = [
        ("delta", Value::Number(delta)),
        ("rank", Value::Count(rank.unwrap_or(0) as u64)),
        ("gamma_before", Value::Number(reduction.gamma_before)),
        ("gamma_after", Value::Number(reduction.gamma_after)),
        ("finished", Value::Flag(reduction.limit.is_none())),
    ];
    let form = if problems.has(&V) { &GRAM } else { lattices::form(problems) };
    let rows = reduction.matrix.len() / (n * ring.width());
    let matrices = [
        (form.name, Entry::Numbers(rows, reduction.matrix, ring.is_complex())),
        ("transform", Entry::Integers(n, reduction.transform, ring)),
    ];
    let singles = singles.into_iter().map(|(name, value)| (name, Entry::Single(value)));
    let entries = singles.chain(matrices).collect();
    Ok(Report { entries, limit: reduction.limit, ..Report::default() })
}
