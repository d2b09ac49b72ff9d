//! A lattice's class and spectrum.

use super::lattice_source::LatticeSource;
use super::lattices::{self, DIAGONAL, LATTICE, ONE_FORM};
use crate::{Columns, Data, Entry, Error, Figure, Job, Pace, Parameter, Plot, Problems, Report};
use crate::{Run, Search, Series, Value};
use latwave::{Class, Estimate, RankAnalysis};

static RANK: Parameter = Parameter::new(
    "rank",
    "K",
    lattices::RANK,
    "The rank of that approximation [default: at the widest gap between eigenvalues]",
);

pub static ANALYZE: Job = Job {
    name: "analyze",
    summary: "A lattice's class and spectrum, and the cost and guarantee of each rank",
    item: "lattice",
    parameters: &[LATTICE],
    rules: &[ONE_FORM, DIAGONAL],
    results: &[&[
        ("dimension", "the number of coefficients"),
        ("class", "IP1, IPk, DP1, DPk or none"),
        ("rank", "the rank of the class, if there is one"),
        ("residual", "the distance from the class, if there is one"),
        ("psi", "the bound on the length of a shortest vector's coefficients"),
        ("greatest_eigenvalue", "the last of the spectrum"),
        ("spectrum_is_scaled", "whether the spectrum is of G with its axes scaled"),
        ("svp_method", "the search that an exact svp would start with"),
        ("svp_seconds_exact", "the forecast for it"),
        ("cvp_method", "the search that an exact cvp would start with"),
        ("cvp_seconds_exact", "the forecast for it"),
        ("k", "the ranks, along which the remaining fields run"),
        ("spectrum", "the eigenvalues, ascending"),
        ("gamma", "the distance from each rank"),
        ("scaled_gamma", "the same under the best diagonal scaling that was found"),
        ("factor", "what each rank guarantees"),
        ("svp_seconds", "the forecast for svp at each rank"),
        ("cvp_seconds", "the forecast for cvp at each rank"),
    ]],
    reading: lattices::describe,
    pace: |_, _| Pace::Long,
    run: Run::Single(analyze),
    plot: Some(Plot {
        help: "Draw the eigenvalues beside those of an approximation",
        options: &[&RANK],
        draw,
    }),
};

/// A table shows the ranks up to the first exact one, but no more than this.
const MOST_ROWS_SHOWN: usize = 21;

/// A forecast is good to its order of magnitude, so two digits are plenty.
fn seconds(estimate: Estimate) -> f64 {
    format!("{:.1e}", estimate.seconds).parse().unwrap_or(estimate.seconds)
}

fn analyze(problems: &Problems, _: &Search) -> Result<Report, Error> {
    let n = lattices::dimension(problems);
    if let Some(rank) = problems.size(&RANK).filter(|&rank| rank > n) {
        let cause = format!("it is {rank}, but must be from 0 to {n}, the dimension");
        return Err(Error::setting(RANK.name, cause));
    }
    let analysis = LatticeSource::only(problems).rounded()?.analyze()?;
    let (class, rank) = match analysis.class {
        Class::IdentityMinusRank(rank) => (if rank == 1 { "IP1" } else { "IPk" }, Some(rank)),
        Class::DiagonalMinusRank(rank) => (if rank == 1 { "DP1" } else { "DPk" }, Some(rank)),
        _ => ("none", None),
    };
    let mut entries = vec![("dimension", Value::Count(n as u64)), ("class", Value::Text(class))];
    entries.extend(rank.map(|rank| ("rank", Value::Count(rank as u64))));
    entries.extend(analysis.residual.map(|residual| ("residual", Value::Number(residual))));
    entries.extend([
        ("psi", Value::Number(analysis.psi)),
        ("greatest_eigenvalue", Value::Number(analysis.spectrum[n - 1])),
        ("spectrum_is_scaled", Value::Flag(analysis.spectrum_is_scaled)),
        ("svp_method", Value::Text(analysis.shortest.method.name())),
        ("svp_seconds_exact", Value::Number(seconds(analysis.shortest))),
        ("cvp_method", Value::Text(analysis.closest.method.name())),
        ("cvp_seconds_exact", Value::Number(seconds(analysis.closest))),
    ]);
    // Row k holds the least eigenvalue that rank k raises. Rank n would only repeat rank n − 1.
    let column = |cell: fn(&RankAnalysis) -> f64| analysis.ranks[..n].iter().map(cell).collect();
    let exact = analysis.ranks.iter().position(|rank| rank.factor == 1.0).unwrap_or(n);
    Ok(Report {
        entries: entries.into_iter().map(|(name, value)| (name, Entry::Single(value))).collect(),
        columns: vec![
            ("k", (0..n).map(|k| k as f64).collect()),
            ("spectrum", analysis.spectrum.clone()),
            ("gamma", column(|rank| rank.gamma)),
            ("scaled_gamma", column(|rank| rank.scaled_gamma)),
            ("factor", column(|rank| rank.factor)),
            ("svp_seconds", column(|rank| rank.shortest.map_or(f64::NAN, seconds))),
            ("cvp_seconds", column(|rank| rank.closest.map_or(f64::NAN, seconds))),
        ],
        rows_shown: (exact + 1).min(MOST_ROWS_SHOWN).min(n),
        limit: None,
    })
}

/// The paper's picture of a lattice's eigenvalues and its approximation's.
fn draw(problems: &Problems, results: &Columns) -> Result<Figure, Error> {
    let (values, gammas) = (results.reals("spectrum"), results.reals("gamma"));
    let (n, gap) = (values.len(), |k: &usize| values[*k] - values[k - 1]);
    let widest = || (1..=n / 2).max_by(|j, k| gap(j).total_cmp(&gap(k)));
    let rank = problems.size(&RANK).or_else(widest).unwrap_or(0);
    // More points than this would only paint over each other.
    let shown = || (0..n).filter(move |i| *i < 200 || i % n.div_ceil(800) == 0 || i + 1 == n);
    let series = |label: String, raised_from: usize| {
        let height = |i: usize| if i < raised_from { values[i] / values[n - 1] } else { 1.0 };
        let points = shown().map(|i| ((i + 1) as f64, height(i))).collect();
        Series { label, points, ..Series::default() }
    };
    let scaled = results.get("spectrum_is_scaled") == Some(&Data::Flags(vec![1]));
    Ok(Figure {
        title: format!("Rank {rank}: γ = {}", (gammas[rank.min(n - 1)] * 1e4).round() / 1e4),
        x_label: "index",
        y_label: "eigenvalue ÷ greatest eigenvalue",
        log_y: false,
        series: vec![
            series(if scaled { "scaled lattice" } else { "lattice" }.into(), n),
            series(format!("rank-{rank} approximation"), rank),
        ],
    })
}
