//! Shortest and closest vectors.

use super::Prepared;
use super::bounds::{self, Limits, REAL_BASIS, SIDES};
use super::exact::{are_integers, rationals, rounded};
use super::lattices::{self, BASIS, DIAGONAL, LATTICE, ONE_FORM};
use super::source::{Held, Source};
use super::vector_records::Recording;
use crate::plan::held_for;
use crate::search::{LISTS, METHOD, SEARCHED, SEARCHED_FIELDS};
use crate::wording::counted;
use crate::{Arrangement, Array, Axes, Chunk, Error, Job, Kind, Pace, Parameter};
use crate::{Output, Plan, Problems, Range, Recorder, Request, Rule, Run, Search};
use latwave::{ExactLattice, Lattice, LeastSquares, Method, Options, Solver};

static CENTER: Parameter = Parameter::array(
    "center",
    Axes { exact: true, arrange, ..Axes::of(&["coefficients"]) },
    "t of (a − t)'G(a − t); a matrix holds one in each row",
);
pub static TARGET: Parameter = Parameter::array(
    "target",
    Axes { exact: true, arrange, ..Axes::of(&["entries"]) },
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

const BEST: &[Output] = &[
    ("a", "the coefficients of the best vector"),
    ("objective", "its squared length or distance, on the input as given"),
];
const FOUND: &[Output] = &[
    ("point", "the lattice point Aa, with a basis"),
    ("exact_objective", "the objective unrounded, if the input has large integers or fractions"),
    ("exact_point", "likewise the point"),
    ("lower_bound", "the optimum is at least this"),
    ("factor", "the objective is at most this times the optimum"),
    ("rank", "that of the approximation, with a rank or a factor"),
    ("certified", "whether the proof was completed, if one was asked for"),
    ("candidates", "the best vectors in order, with a list"),
];

pub static SVP: Job = Job {
    name: "svp",
    summary: "The shortest nonzero vector of each lattice",
    parameters: &[LATTICE, ACCURACY, LISTS, SEARCHED],
    rules: &[ONE_FORM, DIAGONAL, ONE_GOAL, A_GOAL],
    results: &[BEST, FOUND, SEARCHED_FIELDS],
    reading: lattices::describe,
    ..CVP
};

pub static CVP: Job = Job {
    name: "cvp",
    summary: "The lattice vector closest to each center or target",
    item: "problem",
    parameters: &[LATTICE, AIMS, SIDES, &[&REAL_BASIS], ACCURACY, LISTS, SEARCHED],
    rules: &[
        ONE_FORM,
        DIAGONAL,
        Rule::OneOf(AIMS),
        Rule::Needs(&REAL_BASIS, &[&BASIS]),
        Rule::Needs(&REAL_BASIS, &[&TARGET]),
        ONE_GOAL,
        A_GOAL,
    ],
    results: &[BEST, &[("real", "the real unknowns x, with real_basis")], FOUND, SEARCHED_FIELDS],
    reading: |problems| {
        let aim = problems.chosen(AIMS).unwrap_or(&CENTER);
        let aims = counted(problems.required(aim).count(), aim.name);
        format!("{}, {aims}{}", lattices::describe(problems), bounds::describe(problems))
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
            "real",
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
    let dimensions = |prepared: &Prepared| prepared.dimension() * prepared.ring().width();
    let large = lattices::prepared(problems).is_some_and(|p| dimensions(p) > SMALL_DIMENSION);
    let is_exact = problems.arrays().any(|(_, array)| !array.exact.is_empty());
    match large || is_exact || problems.flag(&CERTIFY) || problems.flag(&REDUCE) {
        true => Pace::Long,
        false => Pace::by_size(problems, search),
    }
}

/// One lattice, in the form that suits the request.
#[derive(Clone)]
enum Engine {
    Plain(Lattice),
    LeastSquares(Box<LeastSquares>),
    Exact(ExactLattice),
}

impl Engine {
    fn new(problems: &Problems, source: &Source<'_>, is_exact: bool) -> Result<Self, Error> {
        let has_bounds = problems.chosen(SIDES).is_some();
        Ok(if is_exact {
            Self::Exact(source.exact(source.real_basis(), has_bounds)?)
        } else if has_bounds || problems.has(&REAL_BASIS) {
            Self::LeastSquares(Box::new(source.least_squares()?))
        } else {
            match source.lattice()? {
                Held::Doubles(lattice) => Self::Plain(lattice),
                Held::Generators(lattice) => Self::Exact(lattice),
            }
        })
    }
}

fn plan<'a>(problems: &'a Problems, search: &'a Search) -> Result<Plan<'a>, Error> {
    let (ring, shared) = (lattices::ring(problems)?, lattices::count(problems));
    let (aim, targets) = (problems.chosen(AIMS), problems.count() / shared);
    let (rank, factor) = (problems.size(&RANK), problems.number(&FACTOR));
    let (reduce, certify) = (problems.flag(&REDUCE), problems.flag(&CERTIFY));
    let is_approximate = rank.is_some() || factor.is_some();
    // What an approximation has prepared depends on its settings and on its time.
    let owner = lattices::prepared(problems).filter(|_| !is_approximate);
    // The other searches need the structure of the given basis, which exact arithmetic reduces away.
    let is_general =
        matches!(problems.word(&METHOD), None | Some(Method::Auto | Method::Enumeration));
    let source = Source::only(problems);
    let is_exact = source.is_exact(is_general && !is_approximate);
    if certify && !is_exact && source.would_round() {
        return Err(Error::setting(
            CERTIFY.name,
            "fractions would have to be rounded first, so nothing is proved",
        ));
    }
    let only = (shared == 1).then(|| Engine::new(problems, &source, is_exact)).transpose()?;
    let dimensions = lattices::dimension(problems) * ring.width();
    let recording = Recording { ring, certify, is_exact, search };
    // Beyond a few dozen dimensions, one problem can take any time.
    Ok(Plan::new(8192 / dimensions.saturating_pow(2), dimensions, move |options: Options| {
        let options = rank.into_iter().fold(options.reduce(reduce).certify(certify), Options::rank);
        let options = factor.into_iter().fold(options, Options::factor);
        let kept = owner.and_then(|owner| owner.take_solver(targets));
        let solver = kept.unwrap_or_else(|| Solver::for_targets(targets));
        let (promoted, limits) = Default::default();
        let mut worker =
            Worker { problems, solver, options, targets, promoted, limits, owner, recording };
        let mut held = only.clone().map(|engine| (0, engine));
        move |chunk: &Chunk, out: &mut dyn Recorder| {
            for index in chunk.range.clone() {
                let which = index / targets;
                let name =
                    |error: Error| if shared > 1 { error.at("lattice", which) } else { error };
                let engine = held_for(which, &mut held, || {
                    Engine::new(problems, &Source::at(problems, chunk, index), is_exact)
                        .map_err(name)
                })?;
                search.go_on()?;
                worker.solve(engine, (aim, chunk, index), out).map_err(|error| match aim {
                    Some(aim) if problems.count() > 1 => error.at(aim.name, index).about(aim.name),
                    Some(aim) => error.about(aim.name),
                    None => name(error),
                })?;
            }
            Ok(())
        }
    }))
}

/// One thread's solver.
struct Worker<'a> {
    problems: &'a Problems,
    solver: Solver,
    options: Options,
    /// Closest vectors on each lattice.
    targets: usize,
    promoted: Vec<f64>,
    limits: Limits,
    /// Who gets the solver in the end. Nobody does after a limit, which may have cut its preparation short.
    owner: Option<&'a Prepared>,
    recording: Recording<'a>,
}

impl Worker<'_> {
    /// Solves and records one problem. With no aim, that is for the shortest vector.
    fn solve(
        &mut self,
        engine: &mut Engine,
        (aim, chunk, index): (Option<&'static Parameter>, &Chunk, usize),
        out: &mut dyn Recorder,
    ) -> Result<(), Error> {
        let (problems, options, owner) = (self.problems, &self.options, self.owner.take());
        let (ring, is_center) = (self.recording.ring, aim == Some(&CENTER));
        let aims = aim.map(|aim| chunk.items(problems, aim));
        let mut values = aims.map_or(&[][..], |aims| aims.get(index));
        if ring.is_complex() && aims.is_some_and(|aims| !aims.complex) {
            self.promoted.clear();
            self.promoted.extend(values.iter().flat_map(|&re| [re, 0.0]));
            values = &self.promoted;
        }
        let bounds = self.limits.read(problems, (chunk, index), ring);
        let doubles =
            || aim.map(|aim| rounded(problems, (aim, problems.required(aim)), values)).transpose();
        let exactly = |lattice: &ExactLattice| {
            let row = (values.len(), ring.width());
            let aim = aim.map(|aim| rationals((aim, problems.required(aim)), values, row));
            Ok::<_, Error>(match aim.transpose()? {
                None => lattice.shortest(options),
                Some(t) if is_center => lattice.closest(&t, bounds, options),
                Some(y) => lattice.closest_to_target(&y, bounds, options),
            }?)
        };
        let (mut is_limited, recording) = (false, self.recording);
        match engine {
            Engine::Plain(lattice) => {
                let found = match doubles()? {
                    None => self.solver.shortest(lattice, options),
                    Some(t) if is_center => self.solver.closest(lattice, &t, options),
                    Some(y) => self.solver.closest_to_target(lattice, &y, options),
                };
                let source = || Source::at(problems, chunk, index);
                match found {
                    // A problem in integers has its answer, however large the coefficients.
                    Err(latwave::Error::Precision { .. })
                        if aim.is_none_or(|aim| are_integers(problems.required(aim), values))
                            && source().is_of_integers() =>
                    {
                        recording.record_exact(&exactly(&source().exact(None, false)?)?, out)
                    }
                    found => {
                        is_limited =
                            found.as_ref().is_ok_and(|solution| solution.limit().is_some());
                        recording.record(found?, out)
                    }
                }
            }
            Engine::LeastSquares(problem) => {
                let solve =
                    if is_center { LeastSquares::closest } else { LeastSquares::closest_to_target };
                recording.record(
                    &solve(problem, &doubles()?.unwrap_or_default(), bounds, options)?,
                    out,
                );
            }
            Engine::Exact(lattice) => recording.record_exact(&exactly(lattice)?, out),
        }
        self.owner = owner.filter(|_| !is_limited);
        Ok(())
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        if let Some(owner) = self.owner {
            owner.keep_solver(self.targets, std::mem::take(&mut self.solver));
        }
    }
}
