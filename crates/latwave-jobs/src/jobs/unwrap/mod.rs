//! Fits to wrapped phases.

use crate::plan::runs;
use crate::search::{METHOD, RUN, Searched, TOP};
use crate::wording::{counted, field_name, listed};
use crate::{Arrangement, Array, Axes, Chunk, Columns, Error, Fallback, Field, Figure, Items, Job};
use crate::{Kind, Pace, Parameter, Place, Plan, Plot, Problems, Range, Recorder, Request, Rule};
use crate::{Run, Search, Series, Value};
use latwave::{Fit, Fits, Limit, Matrix, Method, Phases, Ring, Status, Unwrapper};
use std::f64::consts::TAU;

static PHASE: Parameter = Parameter::array(
    "phase",
    Axes { place: Place::Main, gaps: true, ..Axes::of(&["samples"]) },
    "The wrapped phases, with a row for each problem. NaN is a missing sample, and of a complex one \
     the angle is taken",
)
.required();
static DESIGN: Parameter = Parameter::array(
    "design",
    Axes { real: true, arrange: arrange_design, ..Axes::of(&["samples", "parameters"]) },
    "How far each parameter moves each phase: samples × parameters, or one for each problem",
);
static SIGMA: Parameter = Parameter::new(
    "sigma",
    "S",
    Kind::Array(Axes { names: &["samples"], ..FOR_EACH_PARAMETER }),
    "The noise's standard deviation: a number, one for each sample, or a row for each problem",
)
.or(Fallback::Number(1.0));

const FOR_EACH_PARAMETER: Axes =
    Axes { real: true, gaps: true, inline: true, ..Axes::of(&["parameters"]) };
const fn for_each_parameter(name: &'static str, help: &'static str) -> Parameter {
    Parameter::new(name, "LIST", Kind::Array(FOR_EACH_PARAMETER), help)
}
static LOWER: Parameter =
    for_each_parameter("lower", "Each parameter's least value; nan sets none");
static UPPER: Parameter =
    for_each_parameter("upper", "Each parameter's greatest value; nan sets none");
static PRIOR_SIGMA: Parameter = for_each_parameter(
    "prior_sigma",
    "The standard deviation of each parameter's Gaussian prior; nan sets none. A parameter needs a \
     prior or both bounds",
);
static PRIOR_MEAN: Parameter =
    for_each_parameter("prior_mean", "The mean of each parameter's prior [default: 0]");

static OFFSET: Parameter =
    Parameter::flag("offset", "Also fit a constant that is added to all of a problem's phases");
static PERIOD: Parameter = Parameter::new(
    "period",
    "P",
    Kind::Number(Range { said: "positive and finite", holds: |p| p.is_finite() && p > 0.0 }),
    "The period of the phases, such as 1 or 360 [default: 2π]",
);

type Setter = fn(Unwrapper, &[f64]) -> Unwrapper;

/// What is known of the parameters, and how the library takes each.
static KNOWN: [(&Parameter, Setter); 4] = [
    (&LOWER, Unwrapper::lower),
    (&UPPER, Unwrapper::upper),
    (&PRIOR_SIGMA, Unwrapper::prior_sigma),
    (&PRIOR_MEAN, Unwrapper::prior_mean),
];

pub static UNWRAP: Job = Job {
    name: "unwrap",
    summary: "The exact fit of a few parameters to wrapped phases",
    item: "problem",
    parameters: &[
        &[&PHASE, &DESIGN, &SIGMA, &LOWER, &UPPER, &PRIOR_SIGMA, &PRIOR_MEAN],
        &[&OFFSET, &PERIOD, &TOP, &METHOD],
        RUN,
    ],
    rules: &[Rule::Check(require_something_to_fit)],
    results: &[&[
        ("parameters", "the fitted parameters, with a design"),
        ("offset", "the fitted constant, within half a period of 0, if asked for"),
        ("a", "the whole periods that are added to each phase"),
        ("unwrapped", "phase + period × a"),
        ("objective", "the sum of the squared residuals over their variances, with the priors'"),
        ("coherence", "the length of the residuals' weighted mean phasor, from 0 to 1"),
        ("covariance", "of the parameters, if the integers and deviations are right"),
        ("tied", "whether other parameters fit as well, as aliases do"),
        ("lower_bound", "the optimum is at least this"),
        ("status", "optimal, limit or underdetermined"),
        ("method", "the search that ran last"),
        ("candidates", "the best fits in order, with top"),
    ]],
    reading,
    pace: Pace::by_size,
    run: Run::Batch {
        plan,
        table: &["parameters", "offset", "objective", "coherence", "tied", "status"],
        summarised: "coherence",
    },
    plot: Some(Plot {
        help: "Draw one problem's wrapped samples, the unwrapped ones and the fitted model",
        options: &[],
        draw,
    }),
};

/// A vector, or a single row that stands for one, is the column of one parameter.
fn arrange_design(design: &Array, own: usize, request: &Request) -> Result<Arrangement, Error> {
    let samples = request.array(&PHASE).map_or(0, |phase| phase.lengths()[2]);
    let is_vector = design.shape.len() == 1 || (design.is_flat() && design.shape[0] == 1);
    let arrangement = design.as_usual(own, request)?;
    Ok(if is_vector && samples > 1 { arrangement.transposed() } else { arrangement })
}

fn require_something_to_fit(request: &Request) -> Result<(), Error> {
    match request.chosen(&KNOWN.map(|known| known.0)) {
        _ if request.has(&DESIGN) => Ok(()),
        Some(known) => Err(Error::setting(known.name, "it applies only with a design")),
        None if request.flag(&OFFSET) => Ok(()),
        None => Err(Error::input(format!("unwrap needs a design, or {}", request.spell("offset")))),
    }
}

fn reading(problems: &Problems) -> String {
    let (phase, design) = (problems.required(&PHASE), problems.array(&DESIGN));
    let samples = counted(phase.lengths()[2], &format!("{} sample", field_name(phase.complex)));
    let mut fitted = Vec::from_iter(design.map(|design| {
        let each = if design.count() > 1 {
            counted(design.count(), "design")
        } else {
            "one design".into()
        };
        format!("{} on {each}", counted(design.lengths()[2], "parameter"))
    }));
    fitted.extend(problems.flag(&OFFSET).then(|| "an offset".into()));
    let sigma = problems.required(&SIGMA);
    let mut used = Vec::from_iter((sigma.values() != [1.0]).then_some(SIGMA.name));
    used.extend(KNOWN.iter().filter(|known| problems.has(known.0)).map(|known| known.0.name));
    let with =
        if used.is_empty() { String::new() } else { format!(", with {}", listed(&used, "and")) };
    format!(
        "{} of {samples}; {}{with}",
        counted(problems.count(), "problem"),
        listed(&fitted, "and")
    )
}

/// A problem's `length` values, of which it may have been given one for all.
fn repeated(items: Items<'_>, problem: usize, length: usize) -> impl Iterator<Item = f64> {
    items.get(problem).iter().copied().cycle().take(length)
}

fn plan<'a>(problems: &'a Problems, search: &'a Search) -> Result<Plan<'a>, Error> {
    let n = problems.required(&PHASE).lengths()[2];
    let k = problems.array(&DESIGN).map_or(0, |design| design.lengths()[2]);
    let varies = KNOWN.iter().any(|known| problems.array(known.0).is_some_and(|a| a.count() > 1));
    let (period, offset) = (problems.number(&PERIOD).unwrap_or(TAU), problems.flag(&OFFSET));
    // A chunk fills a few matrix products of the library, unless its samples would crowd the cache.
    Ok(Plan::new((32_768 / n).min(256), k, move |options| {
        let mut unwrapper = Unwrapper::new().period(period).offset(offset).options(options);
        let (mut known_for, mut fits) = (None, Fits::default());
        let (mut copies, mut sigmas) = (Vec::new(), Vec::new());
        move |chunk: &Chunk, out: &mut dyn Recorder| {
            let [phase, sigma] = [&PHASE, &SIGMA].map(|array| chunk.items(problems, array));
            let design = chunk.optional(problems, &DESIGN);
            let known = KNOWN.map(|known| chunk.optional(problems, known.0));
            let known_key = |index| known.map(|items| items.map(|items| items.index(index)));
            let key = |index| (design.map(|design| design.index(index)), known_key(index));
            for run in runs(chunk.range.clone(), key) {
                let first = run.start;
                if known_for.replace(known_key(first)) != Some(known_key(first)) {
                    for (items, (_, set)) in known.iter().zip(KNOWN) {
                        let Some(items) = *items else { continue };
                        let values: Vec<f64> = repeated(items, first, k).collect();
                        unwrapper = set(std::mem::take(&mut unwrapper), &values);
                    }
                }
                let matrix = if phase.complex { Matrix::complex } else { Matrix::real };
                let mut phases =
                    Phases::new(matrix(run.len(), n, phase.each(run.clone(), &mut copies))?);
                if let Some(design) = design {
                    phases = phases.design(Matrix::real(n, k, design.get(first))?);
                }
                let sigma = if sigma.index(first) == sigma.index(run.end - 1) {
                    sigma.get(first)
                } else if sigma.lengths[2] == n {
                    sigma.each(run, &mut sigmas)
                } else {
                    sigmas.clear();
                    sigmas.extend(run.flat_map(|index| repeated(sigma, index, n)));
                    &sigmas
                };
                let is_own =
                    varies || problems.array(&DESIGN).is_some_and(|design| design.count() > 1);
                unwrapper.solve_into(phases.sigma(sigma), &mut fits).map_err(
                    |error| match error {
                        latwave::Error::InProblem { index, cause, .. } => {
                            Error::from(*cause).at("problem", first + index)
                        }
                        error if is_own => Error::from(error).at("problem", first),
                        error => error.into(),
                    },
                )?;
                fits.iter().for_each(|fit| record(fit, search, out));
            }
            Ok(())
        }
    }))
}

impl Searched for Fit<'_> {
    fn outcome(&self) -> (Status, Option<Limit>, Method) {
        (self.status(), self.limit(), self.method())
    }
}

/// The fields that a candidate has too.
fn own_fields(fit: Fit<'_>) -> impl Iterator<Item = Field<'_>> {
    let parameters = Some(fit.parameters()).filter(|parameters| !parameters.is_empty());
    let parameters = parameters.map(|parameters| ("parameters", Value::Numbers(parameters, false)));
    let offset = fit.offset().map(|offset| ("offset", Value::Number(offset)));
    parameters.into_iter().chain(offset).chain([
        ("a", Value::Integers(fit.a(), Ring::Integers)),
        ("unwrapped", Value::Numbers(fit.unwrapped(), false)),
        ("objective", Value::Number(fit.objective())),
        ("coherence", Value::Number(fit.coherence())),
    ])
}

fn record(fit: Fit<'_>, search: &Search, out: &mut dyn Recorder) {
    // In a summary, a problem without a fit has no coherence.
    if !fit.count(fit.coherence().max(0.0), out) {
        return;
    }
    let mut fields = Vec::with_capacity(11);
    fields.extend(own_fields(fit));
    let (each, k) = (fields.len(), fit.parameters().len());
    fields.extend((k > 0).then(|| ("covariance", Value::Matrix(fit.covariance(), k))));
    fields.push(("tied", Value::Flag(fit.is_tied())));
    fields.push(("lower_bound", Value::Number(fit.lower_bound())));
    fields.extend(fit.ending());
    let candidates: Vec<_> = fit.candidates().flat_map(own_fields).collect();
    fit.record(&fields, (&candidates, each), search, out);
}

/// More points than this would only paint over each other.
const MOST_POINTS_DRAWN: usize = 2000;

fn draw(problems: &Problems, results: &Columns) -> Result<Figure, Error> {
    let (unwrapped, parameters) = (results.reals("unwrapped"), results.reals("parameters"));
    let design = problems.array(&DESIGN).map_or(&[][..], Array::values);
    let (k, period) = (parameters.len(), problems.number(&PERIOD).unwrap_or(TAU));
    let mut shown: Vec<usize> = (0..unwrapped.len()).filter(|&i| !unwrapped[i].is_nan()).collect();
    shown = shown.iter().copied().step_by(shown.len().div_ceil(MOST_POINTS_DRAWN).max(1)).collect();
    // With one parameter the model is a straight line along its column.
    let x = |i: usize| if k == 1 { design[i] } else { (i + 1) as f64 };
    shown.sort_by(|&i, &l| x(i).total_cmp(&x(l)));
    let series = |label: &str, joined: bool, y: &dyn Fn(usize) -> f64| {
        let points = shown.iter().map(|&i| (x(i), y(i))).collect();
        Series { label: label.into(), points, joined, ..Series::default() }
    };
    let offset: f64 = results.reals("offset").iter().sum();
    let model = |i: usize| (0..k).map(|j| design[i * k + j] * parameters[j]).sum::<f64>() + offset;
    let wrapped = |i: usize| unwrapped[i] - period * (unwrapped[i] / period).round();
    Ok(Figure {
        title: match results.reals("coherence") {
            [coherence] if coherence.is_finite() => format!("Coherence {coherence:.3}"),
            _ => "Too few samples for a fit".into(),
        },
        x_label: if k == 1 { "design" } else { "sample" },
        y_label: "phase",
        log_y: false,
        series: vec![
            series("unwrapped", false, &|i| unwrapped[i]),
            series("wrapped", false, &wrapped),
            series("fitted model", true, &model),
        ],
    })
}
