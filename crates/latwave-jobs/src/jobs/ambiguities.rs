//! GNSS ambiguities.

use super::lattices::{ONE_TRIANGLE, batch_axis};
use super::matrices::mirrored;
use crate::parameter::word_of;
use crate::search::{ENDING, RUN, TOP};
use crate::searched::Searched;
use crate::wording::{counted, with_any};
use crate::{Arrangement, Array, Axes, Chunk, Error, Fallback, Field, Job, Kind, Pace, Parameter};
use crate::{Plan, Problems, Range, Recorder, Request, Rule, Run, Search, Value};
use latwave::{AmbiguityResolver, Estimator, FixedSolution, FloatSolution, Matrix, Ring};
use std::borrow::Cow;

const fn real_matrix(names: &'static [&'static str]) -> Axes {
    Axes { real: true, arrange: arrange_matrices, ..Axes::of(names) }
}

static COVARIANCE: Parameter = Parameter::array(
    "covariance",
    real_matrix(&["rows", "rows"]),
    "The covariance of the float ambiguities, or one for each epoch",
)
.required();
static CENTER: Parameter = Parameter::array(
    "center",
    Axes { real: true, arrange: arrange_centers, ..Axes::of(&["rows"]) },
    "The float ambiguities in cycles, with a row for each epoch",
)
.required();
static PARAMETERS: Parameter = Parameter::array(
    "parameters",
    Axes { real: true, ..Axes::of(&["unknowns"]) },
    "The other unknowns of the float solution, such as a position, with a row for each epoch",
);
static CROSS_COVARIANCE: Parameter = Parameter::array(
    "cross_covariance",
    real_matrix(&["unknowns", "rows"]),
    "Their covariance with the ambiguities: parameters × ambiguities",
);
static PARAMETER_COVARIANCE: Parameter = Parameter::array(
    "parameter_covariance",
    real_matrix(&["unknowns", "unknowns"]),
    "Their own covariance",
);

static ESTIMATOR: Parameter = Parameter::new(
    "estimator",
    "NAME",
    word_of!(Estimator),
    "Least squares, bootstrapping, rounding, or the best integer equivariant estimate",
)
.or(Fallback::Word("ils"));
static SUCCESS_RATE: Parameter = Parameter::new(
    "success_rate",
    "P",
    Kind::Number(Range { said: "from 0 to 1", holds: |rate| (0.0..=1.0).contains(&rate) }),
    "Fix only as many decorrelated ambiguities as keep the success rate at P or above",
);
static FAILURE_RATE: Parameter = Parameter::new(
    "failure_rate",
    "P",
    Kind::Number(Range { said: "from 1e-6 to 1", holds: |rate| (1e-6..=1.0).contains(&rate) }),
    "Find the threshold at which the ratio test accepts wrong integers with the probability P",
);

static OTHER_UNKNOWNS: &[&Parameter] = &[&PARAMETERS, &CROSS_COVARIANCE, &PARAMETER_COVARIANCE];

pub static AMBIGUITIES: Job = Job {
    name: "ambiguities",
    summary: "Fix the float ambiguities of GNSS, with the ratio test and the success rate",
    item: "epoch",
    parameters: &[
        &[&COVARIANCE, &CENTER],
        OTHER_UNKNOWNS,
        &[&ONE_TRIANGLE, &ESTIMATOR, &SUCCESS_RATE, &FAILURE_RATE, &TOP],
        RUN,
    ],
    rules: &[
        Rule::Needs(&PARAMETERS, &[&CROSS_COVARIANCE]),
        Rule::Needs(&CROSS_COVARIANCE, &[&PARAMETERS]),
        Rule::Needs(&PARAMETER_COVARIANCE, &[&PARAMETERS]),
        Rule::Check(require_a_bounded_rate),
    ],
    results: &[
        &[
            ("a", "the least-squares integers, whatever the estimator"),
            ("objective", "their squared distance from the center, in the covariance's metric"),
            ("ratio", "the second best vector's objective over the best's"),
            ("adop", "the ambiguity dilution of precision, in cycles"),
            ("success_rate", "that of bootstrapping what was fixed, if the covariance is true"),
            ("estimate", "the ambiguities after fixing, as reals"),
            ("fixed", "how many integer combinations were fixed"),
            ("partial_ratio", "the ratio of those alone, with a success rate"),
            ("threshold", "the least ratio that keeps the failure rate, if one is given"),
            ("accepted", "whether the ratio, or the partial one, reaches it"),
            ("parameters", "the given ones, moved to agree with the estimate"),
            ("parameter_covariance", "the given one, after fixing"),
            ("candidates", "the best vectors in order, with top"),
        ],
        ENDING,
    ],
    reading,
    pace: |problems, search| {
        if is_slow(problems) { Pace::Long } else { Pace::by_size(problems, search) }
    },
    run: Run::Batch {
        plan,
        table: &[
            "objective",
            "ratio",
            "partial_ratio",
            "threshold",
            "accepted",
            "adop",
            "success_rate",
            "fixed",
            "status",
            "parameters",
            "estimate",
        ],
        summarised: "success_rate",
    },
    plot: None,
};

fn arrange_matrices(array: &Array, own: usize, request: &Request) -> Result<Arrangement, Error> {
    array.split(own, batch_axis(array, request))
}

fn arrange_centers(centers: &Array, _: usize, request: &Request) -> Result<Arrangement, Error> {
    let n = request.array(&COVARIANCE).map_or(0, |covariance| covariance.lengths()[2]);
    match (&centers.shape[..], request.batch_axis) {
        ([_, 1], None) if centers.is_flat() && n == 1 => centers.as_usual(0, request),
        (&[rows @ (2..), columns @ (2..)], None) if rows == n && columns != n => {
            let (shape, flag) = (centers.describe_shape(), request.spell("batch_axis"));
            let remedy = format!("if the epochs are its columns, set {flag} to last");
            let cause = format!("it is {shape}, but each row needs {n} ambiguities; {remedy}");
            Err(Error::setting(CENTER.name, cause))
        }
        _ => super::channels::vectors(centers, request),
    }
}

fn require_a_bounded_rate(request: &Request) -> Result<(), Error> {
    match request.word(&ESTIMATOR) {
        Some(Estimator::Round | Estimator::BestEquivariant) if request.has(&SUCCESS_RATE) => {
            let cause = "it applies only with the estimators ils and bootstrap";
            Err(Error::setting(SUCCESS_RATE.name, cause))
        }
        _ => Ok(()),
    }
}

/// Whether even a small epoch can take long.
fn is_slow(request: &Request) -> bool {
    request.has(&FAILURE_RATE) || request.word(&ESTIMATOR) == Some(Estimator::BestEquivariant)
}

fn reading(problems: &Problems) -> String {
    let covariance = problems.required(&COVARIANCE);
    let ambiguities = match covariance.lengths()[2] {
        1 => "1 float ambiguity".into(),
        n => format!("{n} float ambiguities"),
    };
    let used = OTHER_UNKNOWNS.iter().filter(|array| problems.has(array)).map(|array| array.name);
    let with = with_any(&used.collect::<Vec<_>>());
    let covariances = counted(covariance.count(), "covariance");
    format!("{} of {ambiguities}, {covariances}{with}", counted(problems.count(), "epoch"))
}

fn plan<'a>(problems: &'a Problems, search: &'a Search) -> Result<Plan<'a>, Error> {
    let n = problems.required(&CENTER).lengths()[2];
    let resolver =
        AmbiguityResolver::new().estimator(problems.word(&ESTIMATOR).unwrap_or_default());
    let resolver =
        problems.number(&SUCCESS_RATE).into_iter().fold(resolver, AmbiguityResolver::success_rate);
    let resolver =
        problems.number(&FAILURE_RATE).into_iter().fold(resolver, AmbiguityResolver::failure_rate);
    let chunk_length = if is_slow(problems) { 1 } else { 4096 / n.saturating_pow(2) };
    Ok(Plan::new(chunk_length, n, move |options| {
        let mut resolver = resolver.clone().options(options);
        move |chunk: &Chunk, out: &mut dyn Recorder| {
            for epoch in chunk.range.clone() {
                search.go_on()?;
                let array = |array: &Parameter| Some(chunk.optional(problems, array)?.get(epoch));
                let fixed = solve(&mut resolver, array, problems).map_err(|error| {
                    if problems.count() > 1 { error.at("epoch", epoch) } else { error }
                })?;
                record(&fixed, search, out);
            }
            Ok(())
        }
    }))
}

/// One epoch, whose values `array` gives.
fn solve<'a>(
    resolver: &mut AmbiguityResolver,
    array: impl Fn(&Parameter) -> Option<&'a [f64]>,
    request: &Request,
) -> Result<FixedSolution, Error> {
    let from_triangle =
        |name: &Parameter| array(name).and_then(|given| mirrored(given, given.len().isqrt(), 1));
    let [covariance, of_parameters] = [&COVARIANCE, &PARAMETER_COVARIANCE].map(|name| {
        let whole = request.flag(&ONE_TRIANGLE).then(|| from_triangle(name)).flatten();
        whole.map(Cow::Owned).or(array(name).map(Cow::Borrowed)).unwrap_or_default()
    });
    let [center, parameters] = [&CENTER, &PARAMETERS].map(|name| array(name).unwrap_or_default());
    let (n, p) = (center.len(), parameters.len());
    let mut float = FloatSolution::new(center, Matrix::real(n, n, &covariance)?);
    if let Some(cross) = array(&CROSS_COVARIANCE) {
        float = float.parameters(parameters, Matrix::real(p, n, cross)?);
    }
    if !of_parameters.is_empty() {
        float = float.parameter_covariance(Matrix::real(p, p, &of_parameters)?);
    }
    let is_triangle = |name| request.job.parameter(name).ok().and_then(from_triangle).is_some();
    resolver.solve(float).map_err(|error| match error {
        latwave::Error::NotSymmetric { array, .. } if is_triangle(array) => {
            let flag = request.spell(ONE_TRIANGLE.name);
            Error::input(format!("{error}; if only one triangle is filled, add {flag}"))
        }
        error => error.into(),
    })
}

fn record(fixed: &FixedSolution, search: &Search, out: &mut dyn Recorder) {
    if !fixed.count(fixed.success_rate(), out) {
        return;
    }
    let ranked = |a, objective| -> [Field<'_>; 2] {
        [("a", Value::Integers(a, Ring::Integers)), ("objective", Value::Number(objective))]
    };
    let mut fields = Vec::from(ranked(fixed.a(), fixed.objective()));
    fields.extend([
        ("ratio", Value::Number(fixed.ratio())),
        ("adop", Value::Number(fixed.adop())),
        ("success_rate", Value::Number(fixed.success_rate())),
        ("estimate", Value::Numbers(fixed.estimate(), false)),
        ("fixed", Value::Count(fixed.fixed() as u64)),
    ]);
    fields.extend(fixed.partial_ratio().map(|ratio| ("partial_ratio", Value::Number(ratio))));
    fields.extend(fixed.threshold().map(|threshold| ("threshold", Value::Number(threshold))));
    fields.extend(fixed.is_accepted().map(|accepted| ("accepted", Value::Flag(accepted))));
    let (parameters, p) = (fixed.parameters(), fixed.parameters().len());
    fields.extend((p > 0).then_some(("parameters", Value::Numbers(parameters, false))));
    let covariance = fixed.parameter_covariance();
    fields.extend(covariance.map(|entries| ("parameter_covariance", Value::Matrix(entries, p))));
    fields.extend(fixed.ending());
    let candidates: Vec<_> = fixed.candidates().flat_map(|c| ranked(c.a, c.objective)).collect();
    fixed.record(&fields, (&candidates, 2), search, out);
}
