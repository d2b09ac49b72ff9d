//! `latwave analyze`.

use crate::failure::{Failure, Outcome};
use crate::input::{LatticeFlags, TextFlags};
use crate::job::{RingFlag, rank};
use crate::output::{
    DestinationFlags, Entry, Figure, PlotFile, Report, Series, Value, significant,
};
use latwave::{Analysis, Class, Estimate, RankAnalysis};
use std::path::PathBuf;

/// The table shows the ranks up to the first exact one, but no more than this.
const MOST_ROWS_SHOWN: usize = 21;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    lattice: LatticeFlags,
    #[command(flatten)]
    ring: RingFlag,
    /// Draw the eigenvalues beside those of an approximation, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// The rank of that approximation [default: at the widest gap between eigenvalues]
    #[arg(long, value_name = "K", requires = "plot", allow_hyphen_values = true, value_parser = rank)]
    rank: Option<usize>,
    #[command(flatten)]
    destination: DestinationFlags,
    #[command(flatten)]
    text: TextFlags,
}

impl Arguments {
    pub fn run(&self) -> Outcome {
        let input = self.lattice.open(&self.text, &self.ring, None)?;
        let n = input.lattice.dimension();
        if let Some(rank) = self.rank.filter(|&rank| rank > n) {
            return Err(Failure::bad_input(
                "--rank",
                format!("it is {rank}, but must be from 0 to {n}, the dimension"),
            ));
        }
        let destination = self.destination.open(&input.sources)?;
        let plot =
            self.plot.as_deref().map(|path| PlotFile::create(path, &input.sources)).transpose()?;
        let analysis =
            input.lattice.analyze().map_err(|error| Failure::bad_input(input.place, error))?;
        if let Some(plot) = plot {
            plot.draw(figure(&analysis, self.rank))?;
        }
        report(&analysis).write(destination)
    }
}

/// A forecast is good to its order of magnitude, so two digits are plenty.
fn seconds(estimate: Estimate) -> f64 {
    format!("{:.1e}", estimate.seconds).parse().unwrap_or(estimate.seconds)
}

fn report(analysis: &Analysis) -> Report<'_> {
    let (class, rank) = match analysis.class {
        Class::IdentityMinusRank(rank) => (if rank == 1 { "IP1" } else { "IPk" }, Some(rank)),
        Class::DiagonalMinusRank(rank) => (if rank == 1 { "DP1" } else { "DPk" }, Some(rank)),
        _ => ("none", None),
    };
    let n = analysis.spectrum.len();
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
    Report {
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
    }
}

/// The paper's picture of a lattice's eigenvalues and its approximation's.
fn figure(analysis: &Analysis, rank: Option<usize>) -> Figure {
    let (values, n) = (&analysis.spectrum, analysis.spectrum.len());
    let gap = |k: &usize| values[*k] - values[k - 1];
    let rank = rank.or_else(|| (1..=n / 2).max_by(|j, k| gap(j).total_cmp(&gap(k)))).unwrap_or(0);
    // More points than this would only paint over each other.
    let shown = || (0..n).filter(move |i| *i < 200 || i % n.div_ceil(800) == 0 || i + 1 == n);
    let points = |raised_from: usize| {
        shown()
            .map(|i| {
                ((i + 1) as f64, if i < raised_from { values[i] / values[n - 1] } else { 1.0 })
            })
            .collect()
    };
    Figure {
        title: format!(
            "Rank {rank}: γ = {}",
            significant((analysis.ranks[rank].gamma * 1e4).round() / 1e4)
        ),
        x_label: "index",
        y_label: "eigenvalue ÷ greatest eigenvalue",
        log_y: false,
        series: vec![
            Series {
                label: if analysis.spectrum_is_scaled { "scaled lattice" } else { "lattice" }
                    .into(),
                points: points(n),
                ..Series::default()
            },
            Series {
                label: format!("rank-{rank} approximation"),
                points: points(rank),
                ..Series::default()
            },
        ],
    }
}
