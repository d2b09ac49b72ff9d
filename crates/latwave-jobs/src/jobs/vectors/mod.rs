//! Shortest and closest vectors. A problem's *aim* is its center or its target, and `svp` has none.

mod records;
mod worker;

use super::Prepared;
use super::bounds::{self, REAL_BASIS, SIDES};
use super::lattices::{self, BASIS, DIAGONAL, LATTICE, ONE_FORM};
use crate::search::{LISTS, SEARCHED, SEARCHED_FIELDS};
use crate::wording::counted;
use crate::{Arrangement, Array, Axes, Error, Job, Kind, Output, Pace, Parameter, Problems, Range};
use crate::{Request, Rule, Run, Search};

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
        plan: worker::plan,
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

/// A prepared lattice is small up to this many real dimensions.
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
