//! A better basis.

use super::lattices::{self, BASIS, DIAGONAL, GRAM, LATTICE, ONE_FORM, V};
use crate::{Entry, Error, Fallback, Job, Kind, Pace, Parameter, Problems, Range, Report, Run};
use crate::{Rule, Search, Value};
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
static OUTPUT_ROWS: Parameter = Parameter::flag(
    "output_rows",
    "Give the new basis with its vectors in the rows, as basis_rows and transform_rows",
);

pub static REDUCE: Job = Job {
    name: "reduce",
    summary: "A better basis: by LLL, or by a search for one that is nearer to low rank",
    item: "lattice",
    parameters: &[LATTICE, &[&DELTA, &RANK, &TIME_LIMIT, &OUTPUT_ROWS]],
    rules: &[ONE_FORM, DIAGONAL, Rule::Needs(&OUTPUT_ROWS, &[&BASIS])],
    results: &[&[
        ("delta", "LLL's δ"),
        ("rank", "the rank at which γ is measured"),
        ("gamma_before", "the distance from that rank in the given basis"),
        ("gamma_after", "the same in the new one"),
        ("finished", "whether the search ended within its time limit"),
        ("vectors_in", "where the new basis has its vectors: columns or rows"),
        ("basis", "the new basis AT, if a basis was given"),
        ("gram", "the new Gram matrix, if one or V was given"),
        ("covariance", "the new covariance, if one was given"),
        ("transform", "the unimodular T; new coefficients z stand for a = Tz"),
        ("basis_rows", "with output_rows, the transpose of basis, in its place"),
        ("transform_rows", "likewise of transform: it takes the old rows to the new ones"),
    ]],
    reading: describe,
    pace: |_, _| Pace::Long,
    run: Run::Single(reduce),
    plot: None,
};

/// Whoever gives rows may expect them back.
fn describe(problems: &Problems) -> String {
    let given = lattices::describe(problems);
    if !lattices::by_rows(problems) || problems.flag(&OUTPUT_ROWS) {
        return given;
    }
    format!(
        "{given}; the result has them in the columns, unless you add {}",
        problems.spell(OUTPUT_ROWS.name)
    )
}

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
    let (by_rows, complex) = (problems.flag(&OUTPUT_ROWS), ring.is_complex());
    // Rows go under names of their own, so that a saved result is never read back as columns.
    let matrices = if by_rows {
        let basis = lattices::transposed(&reduction.matrix, n, ring.width());
        let transform = lattices::transposed(&reduction.transform, n, ring.width());
        [
            ("basis_rows", Entry::Numbers(n, basis, complex)),
            ("transform_rows", Entry::Integers(n, transform, ring)),
        ]
    } else {
        [
            (form.name, Entry::Numbers(rows, reduction.matrix, complex)),
            ("transform", Entry::Integers(n, reduction.transform, ring)),
        ]
    };
    let side = Value::Text(if by_rows { "rows" } else { "columns" });
    let singles = singles.into_iter().chain((form == &BASIS).then_some(("vectors_in", side)));
    let entries =
        singles.map(|(name, value)| (name, Entry::Single(value))).chain(matrices).collect();
    Ok(Report { entries, limit: reduction.limit, ..Report::default() })
}
