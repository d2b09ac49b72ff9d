//! The benchmarks. Each prints Markdown tables, and fails if two solvers disagree on an optimum.

mod baselines;
mod fit_costs;
mod measure;
mod peers;
mod problem;
mod tables;

use clap::Parser;
use clap::builder::PossibleValuesParser;
use latwave::{Options, SimdLevel};
use tables::{
    approximation, avx2, bounded, channels, command, detection, gnss, jobs, lattices, python,
    receivers, simulation, single, soft, tone_error, unfitted, unwrap, versus,
};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// A table's name, what prints it, and its threads, set-up and language boundaries.
type Table = (&'static str, fn(&Arguments) -> Outcome, &'static str);

const CHANNELS: &str =
    "One thread. Each channel's set-up is included, and storage is reused. No language boundary.";
const JOBS: &str = "One thread. Checks, set-up and allocation are included. No language boundary.";
const LATTICES: &str = "One thread. Set-up is included. No language boundary.";
const PEERS: &str = "One thread. latwave's set-up is included; the peers get their integer input for free. fplll's time \
includes a few calls from Python, and PARI's one from its interpreter.";

const TABLES: &[Table] = &[
    (
        "avx2",
        avx2::headlines,
        "One thread. Set-up is included as in each job's own table. No language boundary.",
    ),
    ("cof", channels::rank_one, CHANNELS),
    ("one-channel", single::one_channel, CHANNELS),
    ("powers", jobs::own_powers, JOBS),
    ("complex", channels::complex, CHANNELS),
    ("mimo", channels::other_shapes, CHANNELS),
    ("square", tables::square::beside_release, CHANNELS),
    ("command", command::streaming, "Threads as shown. Everything from start to exit is included."),
    (
        "python",
        python::overhead,
        "One thread. Set-up and allocation are included on both sides, and the boundary on Python's.",
    ),
    (
        "growth",
        versus::growth,
        "One thread. latwave's set-up is included; fplll gets its integer basis for free, and its time includes a few calls from Python.",
    ),
    ("fplll", versus::structured, PEERS),
    ("unstructured", versus::unstructured, PEERS),
    (
        "gnss",
        gnss::beside_rtklib,
        "One thread. Set-up is included on both sides; latwave reuses one `Solver`. RTKLIB is called from Python, and the time of a call that does nothing is taken off.",
    ),
    (
        "bounded",
        bounded::beside_scipy_and_scip,
        "One thread. latwave's set-up is included. SciPy's time is that of one call from Python, and SCIP's leaves out building its model.",
    ),
    (
        "large",
        lattices::large,
        "One thread unless shown. Set-up is included. No language boundary.",
    ),
    ("planner", lattices::planner, LATTICES),
    ("unfitted", unfitted::auto_against_forced, LATTICES),
    #[cfg(feature = "kernels")]
    (
        "kernels",
        tables::kernels::limits,
        "One thread. The first table has no set-up, and the second has each channel's. No language boundary.",
    ),
    ("approximate", approximation::by_rank, LATTICES),
    ("gamma", approximation::gamma, LATTICES),
    ("forcing", receivers::integer_forcing, CHANNELS),
    ("forcing-job", jobs::whole_forcing, JOBS),
    (
        "detection",
        detection::beside_itpp,
        "One thread. Each channel's set-up is included on both sides. IT++ is timed inside its own C++ program.",
    ),
    ("tails", detection::tails, CHANNELS),
    ("soft", soft::beside_release, CHANNELS),
    ("soft-options", soft::options, CHANNELS),
    ("simulation", simulation::overhead, CHANNELS),
    (
        "arcs",
        unwrap::arcs,
        "One thread. latwave's set-up is included, and NumPy's table is not. No language boundary.",
    ),
    ("arc-stream", command::arcs, "Threads as shown. Everything from start to exit is included."),
    ("tones", unwrap::tones, "One thread. No language boundary."),
    ("shapes", unwrap::shapes, LATTICES),
    ("tone-error", tone_error::against_snr, "Nothing is timed."),
];

#[derive(Clone, Parser)]
struct Arguments {
    /// The tables to print [default: all]
    #[arg(value_parser = PossibleValuesParser::new(TABLES.iter().map(|table| table.0)))]
    tables: Vec<String>,
    /// Force a SIMD level
    #[arg(long, default_value_t = SimdLevel::best())]
    simd: SimdLevel,
    /// Keep only the rows of this dimension
    #[arg(long)]
    size: Option<usize>,
    /// The first seed of the `unfitted` table. Tune on another, so that the default stays unseen
    #[arg(long, default_value_t = 0)]
    first_seed: u64,
    /// Instead of any table, measure the searches' operations and rewrite their costs in this file
    #[arg(long, value_name = "FILE")]
    fit_costs: Option<std::path::PathBuf>,
    /// The Python that has the peers and latwave
    #[arg(long, default_value = "target/bench-venv/bin/python")]
    python: String,
    /// The program built from itpp_peer.cpp
    #[arg(long, default_value = "target/itpp-peer")]
    itpp: String,
    /// The program built from release_peer.rs
    #[arg(long, default_value = "target/earlier/target/release/examples/release_peer")]
    release: String,
}

impl Arguments {
    fn options(&self) -> Options {
        Options::default().simd(self.simd)
    }

    fn wants(&self, size: usize) -> bool {
        self.size.is_none_or(|wanted| wanted == size)
    }
}

fn main() -> Outcome {
    let arguments = Arguments::parse();
    if let Some(path) = &arguments.fit_costs {
        return fit_costs::rewrite(path);
    }
    let is_named = |name: &str| arguments.tables.iter().any(|table| table == name);
    for (name, print, conditions) in
        TABLES.iter().filter(|table| arguments.tables.is_empty() || is_named(table.0))
    {
        // These marks are where `publish.py` puts the table in the manual.
        println!("<!-- table {name} -->");
        print(&arguments)?;
        println!("\n*latwave's SIMD level: {}. {conditions}*\n\n<!-- end -->", arguments.simd);
    }
    Ok(())
}
