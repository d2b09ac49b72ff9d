//! The options of a search, which the jobs share, and the declarations of the fields that describe one.

use crate::parameter::word_of;
use crate::{Error, Fallback, Kind, Output, Parameter, Range, Request};
use latwave::{Method, Monitor, Options, Ring, SimdLevel};
use std::num::NonZero;
use std::sync::Arc;
use std::time::{Duration, Instant};

const HEADING: &str = "Search";

pub static RING: Parameter = Parameter::new(
    "ring",
    "RING",
    word_of!(Ring),
    "The coefficients' ring [default: z for real input, gaussian for complex]",
);
pub static TOP: Parameter =
    Parameter::new("top", "L", Kind::Whole(Range::WHOLE), "List the L best vectors, in order")
        .under(HEADING);
static WITHIN: Parameter = Parameter::new(
    "within",
    "R",
    Kind::Number(Range { said: "finite and not negative", holds: |r| r.is_finite() && r >= 0.0 }),
    "List all vectors whose objective is at most R",
)
.under(HEADING);
static TIES: Parameter = Parameter::flag("ties", "List all optimal vectors").under(HEADING);
pub static METHOD: Parameter =
    Parameter::new("method", "METHOD", word_of!(Method), "The search; all are exact")
        .or(Fallback::Word("auto"))
        .under(HEADING);
static TIME_LIMIT: Parameter = Parameter::new(
    "time_limit",
    "S",
    Kind::Seconds,
    "Stop each search after S seconds, with the best result so far",
)
.under(HEADING);
pub static THREADS: Parameter = Parameter::new(
    "threads",
    "N",
    // More than these are surely a slip.
    Kind::Whole(Range {
        said: "a whole number from 1 to 4096",
        holds: |threads| (1.0..=4096.0).contains(&threads),
    }),
    "The number of threads, which changes no result [default: all cores]",
);
static SIMD: Parameter = Parameter::new(
    "simd",
    "LEVEL",
    word_of!(SimdLevel),
    "Force a set of vector instructions [default: the widest there is]",
)
.under(HEADING);
static STATS: Parameter =
    Parameter::flag("stats", "Give the steps of each search, with their work and their time")
        .under(HEADING);

/// The options of a job that can list vectors, and that has several searches to choose from.
pub static LISTS: &[&Parameter] = &[&TOP, &WITHIN, &TIES, &METHOD];
/// The options of every job that solves a batch.
pub static RUN: &[&Parameter] = &[&TIME_LIMIT, &SIMD, &THREADS];
/// The options of a job whose results can have the steps of their search.
pub static SEARCHED: &[&Parameter] = &[&STATS, &TIME_LIMIT, &SIMD, &THREADS];

/// The last fields of every result of a batch.
pub const ENDING: &[Output] =
    &[("status", "optimal, approximate or limit"), ("method", "the search that ran last")];
/// The same for a job with the options [`SEARCHED`].
pub const SEARCHED_FIELDS: &[Output] =
    &[ENDING[0], ENDING[1], ("steps", "what each search did, with stats")];

/// The ring that was asked for, or the default for this input.
pub fn ring_for(ring: Option<Ring>, complex_input: bool) -> Result<Ring, Error> {
    match ring {
        Some(Ring::Integers) if complex_input => {
            Err(Error::setting("ring z", "the input is complex; use gaussian or eisenstein"))
        }
        Some(ring) => Ok(ring),
        None => Ok(if complex_input { Ring::Gaussian } else { Ring::Integers }),
    }
}

/// What to list, how to search, and when to stop.
#[derive(Clone, Debug, Default)]
pub struct Search {
    /// What the request says of the search, less what a front end may change below.
    options: Options,
    /// About how many candidates each result has, if it has any.
    pub(crate) candidates: Option<usize>,
    /// Whether each result has the steps of its search.
    pub(crate) stats: bool,
    /// As [`Options::time_limit`].
    pub time_limit: Option<Duration>,
    /// All cores by default. No result depends on it.
    pub threads: Option<usize>,
    /// Cancelling it ends a job with [`Error::Cancelled`].
    pub monitor: Option<Arc<Monitor>>,
    /// So does the passing of this time, but only between searches.
    pub deadline: Option<Instant>,
    /// Whether a cancelled job goes on to record the best that it has, instead.
    pub keeps_best: bool,
}

impl Request {
    /// The search that it asks for.
    pub fn search(&self) -> Search {
        let (top, within, ties) = (self.size(&TOP), self.number(&WITHIN), self.flag(&TIES));
        let mut options = Options::default().ties(ties).stats(self.flag(&STATS));
        options = options.method(self.word(&METHOD).unwrap_or_default());
        if let Some(level) = self.word(&SIMD) {
            options = options.simd(level);
        }
        if let Some(top) = top {
            options = options.top(top);
        }
        if let Some(within) = within {
            options = options.within(within);
        }
        Search {
            options,
            candidates: top.or(within.map(|_| 256)).or(ties.then_some(1)),
            stats: self.flag(&STATS),
            time_limit: self.seconds(&TIME_LIMIT),
            threads: self.size(&THREADS),
            ..Search::default()
        }
    }
}

impl Search {
    /// Whether results have lists that were asked for.
    pub fn wants_lists(&self) -> bool {
        self.candidates.is_some() || self.stats
    }

    /// How many problems make a chunk, given how many would without lists. A list is long to hold.
    pub(crate) fn chunk_length(&self, without_lists: usize) -> usize {
        (without_lists / self.candidates.unwrap_or(1).max(1)).max(1)
    }

    /// The number of threads. Counting the cores reads several files, which outlasts a small job.
    pub fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, NonZero::get))
    }

    /// The options of a search that may use this many threads.
    pub fn options(&self, threads: usize) -> Options {
        let options = self.options.clone().threads(threads);
        let options = self.time_limit.into_iter().fold(options, Options::time_limit);
        self.monitor.clone().into_iter().fold(options, Options::monitor)
    }

    /// Fails once the job has been cancelled or its deadline has passed. Workers ask between problems.
    pub(crate) fn go_on(&self) -> Result<(), Error> {
        let cancelled = self.monitor.as_ref().is_some_and(|monitor| monitor.is_cancelled());
        let late = self.deadline.is_some_and(|deadline| Instant::now() > deadline);
        if (cancelled || late) && !self.keeps_best { Err(Error::Cancelled) } else { Ok(()) }
    }
}
