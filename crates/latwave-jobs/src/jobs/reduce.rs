//! A better basis.

use super::exact::{as_doubles, as_integers, written};
use super::lattice_source::{Built, LatticeSource};
use super::lattices::{self, BASIS, DIAGONAL, GRAM, LATTICE, ONE_FORM, V};
use super::matrices::transposed;
use crate::{Entry, Error, Fallback, Job, Kind, Pace, Parameter, Problems, Range, Report, Run};
use crate::{Rule, Search, Value};
use latwave::{ExactLattice, ExactReduction, Lattice, Limit, Reduction, ReductionOptions, Ring};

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
        ("transform", "T, unimodular unless of generators; new coefficients z stand for a = Tz"),
        ("basis_rows", "with output_rows, the transpose of basis, in its place"),
        ("transform_rows", "likewise of transform: it takes the old rows to the new ones"),
    ]],
    reading: describe,
    pace: |_, _| Pace::Long,
    run: Run::Single(reduce),
    plot: None,
};

/// Whoever gives a basis by rows may expect it back so, and is told that it comes by columns.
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
    let (source, by_rows) = (LatticeSource::only(problems), problems.flag(&OUTPUT_ROWS));
    // Exact reduction is for real lattices.
    let is_real = !lattices::ring(problems)?.is_complex();
    let exactly = |lattice: ExactLattice| Ok(Reduced::exact(lattice.reduce(&options)?, by_rows));
    let reduced = match source.is_exact(!is_real) {
        true => exactly(source.exact(None, false)?),
        false => match source.lattice()? {
            Built::Generators(lattice) => exactly(lattice),
            Built::Doubles(lattice) => match (lattice.reduce(&options), source.is_within_reach()) {
                (Err(latwave::Error::Precision { .. }), true) if is_real => {
                    exactly(source.exact(None, false)?)
                }
                (reduction, _) => Ok::<_, Error>(Reduced::new(reduction?, &lattice, by_rows)),
            },
        },
    }?;
    let singles = [
        ("delta", Value::Number(delta)),
        ("rank", Value::Count(rank.unwrap_or(0) as u64)),
        ("gamma_before", Value::Number(reduced.gammas[0])),
        ("gamma_after", Value::Number(reduced.gammas[1])),
        ("finished", Value::Flag(reduced.limit.is_none())),
    ];
    let form = if problems.has(&V) { &GRAM } else { lattices::form(problems) };
    // Rows go under names of their own, so that a saved result is never read back as columns.
    let names = if by_rows { ["basis_rows", "transform_rows"] } else { [form.name, "transform"] };
    let side = Value::Text(if by_rows { "rows" } else { "columns" });
    let singles = singles.into_iter().chain((form == &BASIS).then_some(("vectors_in", side)));
    let singles = singles.map(|(name, value)| (name, Entry::Single(value)));
    let entries = singles.chain(names.into_iter().zip(reduced.matrices)).collect();
    Ok(Report { entries, limit: reduced.limit, ..Report::default() })
}

/// A reduction in either arithmetic.
struct Reduced {
    /// Before and after.
    gammas: [f64; 2],
    limit: Option<Limit>,
    /// The lattice, and the transform.
    matrices: [Entry; 2],
}

/// A matrix with its vectors in its `columns`, or else transposed, and the number of its rows then.
fn oriented<T: Clone>(
    matrix: Vec<T>,
    (columns, width): (usize, usize),
    by_rows: bool,
) -> (usize, Vec<T>) {
    match by_rows {
        true => (columns, transposed(&matrix, columns, width)),
        false => (matrix.len() / (columns * width), matrix),
    }
}

impl Reduced {
    fn new(reduction: Reduction, lattice: &Lattice, by_rows: bool) -> Self {
        let (ring, shape) = (lattice.ring(), (lattice.dimension(), lattice.ring().width()));
        let (rows, matrix) = oriented(reduction.matrix, shape, by_rows);
        let (n, transform) = oriented(reduction.transform, shape, by_rows);
        let matrices =
            [Entry::Numbers(rows, matrix, ring.is_complex()), Entry::Integers(n, transform, ring)];
        Self {
            gammas: [reduction.gamma_before, reduction.gamma_after],
            limit: reduction.limit,
            matrices,
        }
    }

    /// A matrix keeps the ordinary type if that holds it.
    fn exact(reduction: ExactReduction, by_rows: bool) -> Self {
        let (rows, matrix) = oriented(reduction.matrix, (reduction.vectors, 1), by_rows);
        let (n, transform) = oriented(reduction.transform, (reduction.vectors, 1), by_rows);
        let matrices = [
            as_doubles(&matrix).map_or_else(
                || Entry::Exact(rows, written(&matrix)),
                |all| Entry::Numbers(rows, all, false),
            ),
            as_integers(&transform).map_or_else(
                || Entry::Exact(n, written(&transform)),
                |all| Entry::Integers(n, all, Ring::Integers),
            ),
        ];
        Self {
            gammas: [reduction.gamma_before, reduction.gamma_after],
            limit: reduction.limit,
            matrices,
        }
    }
}
