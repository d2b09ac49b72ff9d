//! `latwave svp` and `latwave cvp`.

use crate::failure::{Failure, Outcome};
use crate::input::{Axis, LatticeFlags, LatticeInput, Role, TextFlags, source_parser};
use crate::job::{Job, SearchFlags, rank};
use crate::output::{Block, Field, Layout, OutputFlags, Record, Value};
use latwave::{Options, Ring, Solution, Solver, Status};
use latwave_io::Source;

const LAYOUT: Layout = Layout {
    item: "problem",
    summarised: "objective",
    table: &[
        "objective",
        "lower_bound",
        "factor",
        "rank",
        "status",
        "certified",
        "method",
        "a",
        "point",
    ],
};

#[derive(clap::Args)]
struct Shared {
    #[command(flatten)]
    search: SearchFlags,
    /// Solve the approximation of rank K, and report the factor that is proved
    #[arg(long, value_name = "K", group = "goal", allow_hyphen_values = true, value_parser = rank)]
    rank: Option<usize>,
    /// Solve the approximation of the smallest rank that guarantees C times the optimum
    #[arg(long, value_name = "C", group = "goal", allow_hyphen_values = true)]
    factor: Option<f64>,
    /// Before approximating, search for a basis that is nearer to that rank
    #[arg(long, requires = "goal")]
    reduce: bool,
    /// Prove the result in exact arithmetic, taking the input's doubles as exact
    #[arg(long, conflicts_with = "goal")]
    certify: bool,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    text: TextFlags,
}

#[derive(clap::Args)]
pub struct Shortest {
    #[command(flatten)]
    lattice: LatticeFlags,
    #[command(flatten)]
    shared: Shared,
}

#[derive(clap::Args)]
pub struct Closest {
    #[command(flatten)]
    lattice: LatticeFlags,
    /// t of (a − t)'G(a − t); a matrix holds one in each row
    #[arg(long, value_name = "FILE", value_parser = source_parser())]
    center: Option<Source>,
    /// y of |Aa − y|², beside a basis; a matrix holds one in each row
    #[arg(long, value_name = "FILE", value_parser = source_parser(), conflicts_with = "center")]
    target: Option<Source>,
    /// The axis along which centers or targets follow each other: first, last, or a number from 0
    #[arg(long, value_name = "AXIS", allow_hyphen_values = true)]
    batch_axis: Option<Axis>,
    #[command(flatten)]
    shared: Shared,
}

impl Shortest {
    pub fn run(&self) -> Outcome {
        self.shared.run(self.lattice.open(&self.shared.text, &self.shared.search.ring, None)?)
    }
}

impl Closest {
    pub fn run(&self) -> Outcome {
        let aims = ([&self.center, &self.target], self.batch_axis);
        self.shared.run(self.lattice.open(
            &self.shared.text,
            &self.shared.search.ring,
            Some(aims),
        )?)
    }
}

impl Shared {
    fn run(&self, input: LatticeInput<'_>) -> Outcome {
        let LatticeInput { lattice, place, sources, aim, items, item_length, .. } = input;
        let (lattice, ring, count, complex) =
            (&lattice, lattice.ring(), items.count, items.complex);
        let stride = item_length * (1 + usize::from(complex));
        // Beyond a few dozen dimensions, one problem can take any time.
        let chunk_length = 8192 / (lattice.dimension() * ring.width()).saturating_pow(2);
        let job = Job {
            search: &self.search,
            output: &self.output,
            layout: LAYOUT,
            sources,
            items,
            chunk_length,
        };
        job.run(|options| {
            let options = self
                .rank
                .into_iter()
                .fold(options.reduce(self.reduce).certify(self.certify), Options::rank);
            let options = self.factor.into_iter().fold(options, Options::factor);
            let (mut solver, mut promoted) = (Solver::for_targets(count), Vec::new());
            move |values: &[f64], block: &mut Block| {
                for item in 0..values.len().checked_div(stride).unwrap_or(1) {
                    let mut vector = &values[item * stride..][..stride];
                    if ring.is_complex() && !complex {
                        promoted.clear();
                        promoted.extend(vector.iter().flat_map(|&re| [re, 0.0]));
                        vector = &promoted;
                    }
                    let solution = match aim {
                        None => solver.shortest(lattice, &options),
                        Some(Role::Target) => solver.closest_to_target(lattice, vector, &options),
                        Some(_) => solver.closest(lattice, vector, &options),
                    };
                    let solution = solution.map_err(|error| match aim.filter(|_| count > 1) {
                        Some(aim) => Failure::bad_input(
                            place,
                            format!("{} {}: {error}", aim.name(), block.next_index() + 1),
                        ),
                        None => Failure::bad_input(place, error),
                    })?;
                    self.record(solution, ring, block);
                }
                Ok(())
            }
        })
    }

    fn record(&self, solution: &Solution, ring: Ring, block: &mut Block) {
        if solution.status() == Status::Approximate {
            block.count_approximate();
        }
        if !block.count(solution.objective(), solution.limit()) {
            return;
        }
        let ranked = |a, objective| -> [Field<'_>; 2] {
            [("a", Value::Integers(a, ring)), ("objective", Value::Number(objective))]
        };
        let mut fields = Vec::with_capacity(8);
        fields.extend(ranked(solution.a(), solution.objective()));
        fields.extend(
            solution.point().map(|point| ("point", Value::Numbers(point, ring.is_complex()))),
        );
        fields.extend([
            ("lower_bound", Value::Number(solution.lower_bound())),
            ("factor", Value::Number(solution.factor())),
            ("status", Value::Text(solution.status().name())),
            ("method", Value::Text(solution.method().name())),
        ]);
        fields.extend(solution.rank().map(|rank| ("rank", Value::Count(rank as u64))));
        fields.extend(self.certify.then_some(("certified", Value::Flag(solution.is_certified()))));
        let list: Vec<Field<'_>> =
            solution.candidates().flat_map(|c| ranked(c.a, c.objective)).collect();
        block.push(&Record {
            fields: &fields,
            list: self.search.wants_list().then_some((&list, 2)),
        });
    }
}
