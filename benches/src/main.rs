//! The benchmarks. Each prints a Markdown table, and fails if two solvers disagree on an optimum.

mod algorithm_one;
mod approximation;
mod channels;
mod command;
mod fplll;
mod lattices;
mod measure;
mod problem;
mod receivers;
mod simulation;
mod sorted_enumeration;

use clap::{Parser, ValueEnum};
use latwave::{Options, SimdLevel};

#[derive(Clone, Copy, ValueEnum)]
enum Table {
    /// Real single-antenna channels, beside Algorithm 1 and sorted Schnorr-Euchner
    Cof,
    /// Complex and multi-antenna channels
    Mimo,
    /// The cof command on large .npy files: threads and memory
    Command,
    /// Shortest and closest vectors beside fplll; needs Python with fpylll
    Fplll,
    /// Closest vectors in large dimensions, on one and two threads
    Large,
    /// auto beside every method that can be forced
    Planner,
    /// Time and factor against the rank of the approximation
    Approximate,
    /// The gamma that the search for a basis reaches, beside LLL's
    Gamma,
    /// An outage simulation beside the bare solver
    Simulation,
    /// Exact integer forcing beside the LLL receiver
    Forcing,
    /// 16-QAM detection beside IT++; needs the program built from itpp_peer.cpp
    Detection,
}

#[derive(Parser)]
struct Arguments {
    #[arg(required = true)]
    tables: Vec<Table>,
    /// Force a SIMD level
    #[arg(long, default_value_t = SimdLevel::best())]
    simd: SimdLevel,
    /// Keep only the rows of this dimension
    #[arg(long)]
    size: Option<usize>,
    /// The Python that has fpylll
    #[arg(long, default_value = "python3")]
    python: String,
    /// The program built from itpp_peer.cpp
    #[arg(long, default_value = "target/itpp-peer")]
    itpp: String,
}

impl Arguments {
    fn options(&self) -> Options {
        Options::default().simd(self.simd)
    }

    fn wants(&self, size: usize) -> bool {
        self.size.is_none_or(|wanted| wanted == size)
    }
}

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn main() -> Outcome {
    let arguments = Arguments::parse();
    println!("SIMD level: {}", arguments.simd);
    for table in &arguments.tables {
        match table {
            Table::Cof => channels::rank_one(&arguments),
            Table::Mimo => channels::other_shapes(&arguments),
            Table::Command => command::streaming(&arguments),
            Table::Fplll => lattices::beside_fplll(&arguments),
            Table::Approximate => approximation::by_rank(&arguments),
            Table::Gamma => approximation::gamma(&arguments),
            Table::Simulation => simulation::overhead(&arguments),
            Table::Large => lattices::large(&arguments),
            Table::Planner => lattices::planner(&arguments),
            Table::Forcing => receivers::integer_forcing(&arguments),
            Table::Detection => receivers::detection(&arguments),
        }?;
    }
    Ok(())
}
