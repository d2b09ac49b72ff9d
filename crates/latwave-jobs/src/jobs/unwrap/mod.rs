//! Fits to wrapped phases.

mod figure;
mod worker;

use crate::search::{METHOD, RUN, TOP};
use crate::wording::{counted, field_name, listed, with_any};
use crate::{Arrangement, Array, Axes, Error, Fallback, Job, Kind, Pace, Parameter, Place, Plot};
use crate::{Problems, Range, Request, Rule, Run};
use latwave::Unwrapper;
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
        plan: worker::plan,
        table: &["parameters", "offset", "objective", "coherence", "tied", "status"],
        summarised: "coherence",
    },
    plot: Some(Plot {
        help: "Draw one problem's wrapped samples, the unwrapped ones and the fitted model",
        options: &[],
        draw: figure::draw,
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

fn period(request: &Request) -> f64 {
    request.number(&PERIOD).unwrap_or(TAU)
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
    let with = with_any(&used);
    format!(
        "{} of {samples}; {}{with}",
        counted(problems.count(), "problem"),
        listed(&fitted, "and")
    )
}
