//! Shortest and closest vectors.

use super::lattices::{self, D, DIAGONAL, LATTICE, ONE_FORM, Prepared};
use crate::plan::held_for;
use crate::search::{LISTS, SEARCHED, SEARCHED_FIELDS, Searched};
use crate::wording::counted;
use crate::{Arrangement, Array, Axes, Chunk, Error, Field, Items, Job, Kind, Pace, Parameter};
use crate::{Plan, Problems, Range, Recorder, Request, Rule, Run, Search, Value};
use latwave::{Lattice, Options, Ring, Solution, Solver};

static CENTER: Parameter = Parameter::array(
    "center",
    Axes { arrange, ..Axes::of(&["coefficients"]) },
    "t of (a − t)'G(a − t); a matrix holds one in each row",
);
static TARGET: Parameter = Parameter::array(
    "target",
    Axes { arrange, ..Axes::of(&["entries"]) },
    "y of |Aa − y|², beside a basis; a matrix holds one in each row",
);
static RANK: Parameter = Parameter::new(
    "rank",
    "K",
    lattices::RANK,
    "Solve the approximation of rank K, and report the factor that is proved",
);
static FACTOR: Parameter = Parameter::new(
    "factor",
    "C",
    Kind::Number(Range { said: "at least 1", holds: |factor| factor >= 1.0 }),
    "Solve the approximation of the smallest rank that guarantees C times the optimum",
);
static REDUCE: Parameter = Parameter::flag(
    "reduce",
    "Before approximating, search for a basis that is nearer to that rank",
);
static CERTIFY: Parameter = Parameter::flag(
    "certify",
    "Prove the result in exact arithmetic, taking the input's doubles as exact",
);

static AIMS: &[&Parameter] = &[&CENTER, &TARGET];
static ACCURACY: &[&Parameter] = &[&RANK, &FACTOR, &REDUCE, &CERTIFY];
const ONE_GOAL: Rule = Rule::Excludes(&RANK, &[&FACTOR]);
const A_GOAL: Rule = Rule::Needs(&REDUCE, &[&RANK, &FACTOR]);

pub static SVP: Job = Job {
    name: "svp",
    summary: "The shortest nonzero vector of each lattice",
    parameters: &[LATTICE, ACCURACY, LISTS, SEARCHED],
    rules: &[ONE_FORM, DIAGONAL, ONE_GOAL, A_GOAL],
    reading: lattices::describe,
    ..CVP
};

pub static CVP: Job = Job {
    name: "cvp",
    summary: "The lattice vector closest to each center or target",
    item: "problem",
    parameters: &[LATTICE, AIMS, ACCURACY, LISTS, SEARCHED],
    rules: &[ONE_FORM, DIAGONAL, Rule::OneOf(AIMS), ONE_GOAL, A_GOAL],
    results: &[
        &[
            ("a", "the coefficients of the best vector"),
            ("objective", "its squared length or distance, on the input as given"),
            ("point", "the lattice point Aa, with a basis"),
            ("lower_bound", "the optimum is at least this"),
            ("factor", "the objective is at most this times the optimum"),
            ("rank", "that of the approximation, with a rank or a factor"),
            ("certified", "whether the proof was completed, if one was asked for"),
            ("candidates", "the best vectors in order, with a list"),
        ],
        SEARCHED_FIELDS,
    ],
    reading: |problems| {
        let aim = problems.chosen(AIMS).unwrap_or(&CENTER);
        let aims = counted(problems.required(aim).count(), aim.name);
        format!("{}, {aims}", lattices::describe(problems))
    },
    pace,
    run: Run::Batch {
        plan,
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
        summarised: "objective",
    },
    plot: None,
};

/// A lattice that is ready is small up to this many real dimensions.
const SMALL_DIMENSION: usize = 64;

fn arrange(aims: &Array, _: usize, request: &Request) -> Result<Arrangement, Error> {
    let aim = request.chosen(AIMS).unwrap_or(&CENTER);
    let basis = request.array(lattices::form(request)).filter(|_| aim == &TARGET);
    let length = basis.map_or_else(|| lattices::dimension(request), |basis| basis.lengths()[1]);
    match (&aims.shape[..], request.batch_axis) {
        // In dimension 1, a column has an entry for each problem.
        ([_, 1], None) if aims.is_flat() && length == 1 => aims.as_usual(0, request),
        (&[rows @ (2..), columns @ (2..)], None)
            if aims.dialect.batch_last && rows == length && columns != length =>
        {
            Err(Error::input(format!(
                "{} is {}, but each of its rows needs {length} entries; if the vectors are its \
                 columns, set {} to last",
                aim.name,
                aims.describe_shape(),
                request.spell("batch_axis")
            )))
        }
        _ => super::channels::vectors(aims, request),
    }
}

/// Exact arithmetic and the search for a basis may prepare for long before they look at the time.
fn pace(problems: &Problems, search: &Search) -> Pace {
    let dimensions = |lattice: &Lattice| lattice.dimension() * lattice.ring().width();
    let large =
        lattices::prepared(problems).is_some_and(|p| dimensions(p.lattice()) > SMALL_DIMENSION);
    match large || problems.flag(&CERTIFY) || problems.flag(&REDUCE) {
        true => Pace::Long,
        false => Pace::by_size(problems, search),
    }
}

fn plan<'a>(problems: &'a Problems, search: &'a Search) -> Result<Plan<'a>, Error> {
    let (ring, shared, form) =
        (lattices::ring(problems)?, lattices::count(problems), lattices::form(problems));
    let (aim, targets) = (problems.chosen(AIMS), problems.count() / shared);
    let (rank, factor) = (problems.size(&RANK), problems.number(&FACTOR));
    let (reduce, certify) = (problems.flag(&REDUCE), problems.flag(&CERTIFY));
    // What an approximation has prepared depends on its settings and on its time.
    let owner = lattices::prepared(problems).filter(|_| rank.is_none() && factor.is_none());
    let only = (shared == 1).then(|| lattices::only(problems)).transpose()?;
    let dimensions = lattices::dimension(problems) * ring.width();
    // Beyond a few dozen dimensions, one problem can take any time.
    Ok(Plan::new(8192 / dimensions.saturating_pow(2), dimensions, move |options: Options| {
        let options = rank.into_iter().fold(options.reduce(reduce).certify(certify), Options::rank);
        let options = factor.into_iter().fold(options, Options::factor);
        let kept = owner.and_then(|owner| owner.take_solver(targets));
        let solver = kept.unwrap_or_else(|| Solver::for_targets(targets));
        let mut worker = Worker { solver, options, targets, promoted: Vec::new(), owner };
        let mut held = only.clone().map(|lattice| (0, lattice));
        move |chunk: &Chunk, out: &mut dyn Recorder| {
            let aims = aim.map(|aim| (aim, chunk.items(problems, aim)));
            for index in chunk.range.clone() {
                let which = index / targets;
                let name =
                    |error: Error| if shared > 1 { error.at("lattice", which) } else { error };
                let lattice = held_for(which, &mut held, || {
                    let arrays = (chunk.items(problems, form), chunk.optional(problems, &D));
                    lattices::lattice(problems, arrays, index).map_err(name)
                })?;
                search.go_on()?;
                let solution = worker.solve(lattice, aims, index).map_err(|error| match aim {
                    Some(aim) if problems.count() > 1 => error.at(aim.name, index).about(aim.name),
                    Some(aim) => error.about(aim.name),
                    None => name(error),
                })?;
                record(solution, ring, certify, search, out);
            }
            Ok(())
        }
    }))
}

/// One thread's solver.
struct Worker<'a> {
    solver: Solver,
    options: Options,
    /// Closest vectors on each lattice.
    targets: usize,
    promoted: Vec<f64>,
    /// Who gets the solver in the end. Nobody does after a limit, which may have cut its preparation short.
    owner: Option<&'a Prepared>,
}

impl Worker<'_> {
    /// With no aims, the shortest vector.
    fn solve(
        &mut self,
        lattice: &Lattice,
        aims: Option<(&Parameter, Items<'_>)>,
        problem: usize,
    ) -> Result<&Solution, Error> {
        let (options, owner) = (&self.options, self.owner.take());
        let solution = match aims {
            None => self.solver.shortest(lattice, options)?,
            Some((aim, aims)) => {
                let mut values = aims.get(problem);
                if lattice.ring().is_complex() && !aims.complex {
                    self.promoted.clear();
                    self.promoted.extend(values.iter().flat_map(|&re| [re, 0.0]));
                    values = &self.promoted;
                }
                match aim == &CENTER {
                    true => self.solver.closest(lattice, values, options)?,
                    false => self.solver.closest_to_target(lattice, values, options)?,
                }
            }
        };
        self.owner = owner.filter(|_| solution.limit().is_none());
        Ok(solution)
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        if let Some(owner) = self.owner {
            owner.keep_solver(self.targets, std::mem::take(&mut self.solver));
        }
    }
}

fn record(solution: &Solution, ring: Ring, certify: bool, search: &Search, out: &mut dyn Recorder) {
    if !solution.count(solution.objective(), out) {
        return;
    }
    let ranked = |a, objective| -> [Field<'_>; 2] {
        [("a", Value::Integers(a, ring)), ("objective", Value::Number(objective))]
    };
    let mut fields = Vec::with_capacity(9);
    fields.extend(ranked(solution.a(), solution.objective()));
    fields
        .extend(solution.point().map(|point| ("point", Value::Numbers(point, ring.is_complex()))));
    fields.push(("lower_bound", Value::Number(solution.lower_bound())));
    fields.push(("factor", Value::Number(solution.factor())));
    fields.extend(solution.ending());
    fields.extend(solution.rank().map(|rank| ("rank", Value::Count(rank as u64))));
    fields.extend(certify.then_some(("certified", Value::Flag(solution.is_certified()))));
    let candidates: Vec<Field<'_>> =
        solution.candidates().flat_map(|c| ranked(c.a, c.objective)).collect();
    solution.record(&fields, (&candidates, 2), search, out);
}
