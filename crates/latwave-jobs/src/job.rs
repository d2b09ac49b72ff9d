//! The declaration of a job.

use crate::wording::joined;
use crate::{Columns, Error, Figure, Parameter, Plan, Problems, Report, Request, Search};

/// All that the front ends know of a job.
pub struct Job {
    /// As a function is spelt; the command has dashes instead.
    pub name: &'static str,
    /// One line for the help.
    pub summary: &'static str,
    /// What one problem is called.
    pub item: &'static str,
    /// The arrays and options, in groups that jobs can share.
    pub parameters: &'static [&'static [&'static Parameter]],
    /// Which of them go together.
    pub rules: &'static [Rule],
    /// Every field that a result can have, in groups.
    pub results: &'static [&'static [Output]],
    /// One line that says how the arrays were read.
    pub reading: fn(&Problems) -> String,
    /// How long the problems are likely to take.
    pub pace: fn(&Problems, &Search) -> Pace,
    /// How they are solved.
    pub run: Run,
    /// The command's `--plot`, for one problem.
    pub plot: Option<Plot>,
}

/// The name of a result field or of a list of rows, and its meaning.
pub type Output = (&'static str, &'static str);

/// A condition on what is given. A flag counts as given if it is true.
pub enum Rule {
    /// Exactly one of these.
    OneOf(&'static [&'static Parameter]),
    /// The first with none of the others.
    Excludes(&'static Parameter, &'static [&'static Parameter]),
    /// The first only with one of the others.
    Needs(&'static Parameter, &'static [&'static Parameter]),
    /// An array that has a meaning only beside the second. Otherwise the command leaves it in the file.
    Beside(&'static Parameter, &'static Parameter),
    /// The job's own check. The arrays are arranged, but not yet compared with each other.
    Check(fn(&Request) -> Result<(), Error>),
}

/// How a job's problems are solved.
#[derive(Clone, Copy)]
pub enum Run {
    /// In chunks, with a record for each.
    Batch {
        /// Prepares what all problems share.
        plan: for<'a> fn(&'a Problems, &'a Search) -> Result<Plan<'a>, Error>,
        /// The fields that the command's table shows, in order.
        table: &'static [&'static str],
        /// The field that `--summary` totals.
        summarised: &'static str,
    },
    /// There is one problem, and its result is a report.
    Single(fn(&Problems, &Search) -> Result<Report, Error>),
    /// The arrays are one problem, whatever their batch axes.
    Whole(fn(&Problems, &Search) -> Result<Columns, Error>),
}

/// A picture of one problem and its result.
#[derive(Clone, Copy)]
pub struct Plot {
    /// What it shows.
    pub help: &'static str,
    /// The options that only the picture has.
    pub options: &'static [&'static Parameter],
    /// Makes it.
    pub draw: fn(&Problems, &Columns) -> Result<Figure, Error>,
}

/// Tells a caller who must stay responsive whether to try a job on its own thread first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// It usually ends sooner than a thread starts, and it heeds a time limit from the outset.
    Small,
    /// Many searches that are each quick, which usually end within a few thread starts in all.
    Modest,
    /// It may take any time.
    Long,
}

impl Pace {
    /// The most doubles in any array of a job that is [`Small`](Self::Small).
    pub const SMALL: usize = 256;

    /// Small if every array is.
    pub fn by_size(problems: &Problems, _: &Search) -> Self {
        if problems.most_doubles() <= Self::SMALL { Self::Small } else { Self::Long }
    }
}

impl Job {
    /// The job of this name.
    pub fn named(name: &str) -> Result<&'static Self, Error> {
        let all = crate::jobs::ALL;
        all.iter().copied().find(|job| job.name == name).ok_or_else(|| {
            let valid = joined(&all.iter().map(|job| job.name).collect::<Vec<_>>(), ", ");
            Error::Usage(format!("there is no job named '{name}'; the jobs are {valid}"))
        })
    }

    /// Whether any job lets entries of an array of this name be absent.
    pub fn any_allows_gaps_in(name: &str) -> bool {
        let mut all = crate::jobs::ALL.iter().flat_map(|job| job.parameters());
        all.any(|known| known.name == name && known.axes().is_some_and(|axes| axes.gaps))
    }

    /// The arrays and options, in order.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> + Clone + use<> {
        self.parameters.iter().copied().flatten().copied()
    }

    /// The array or option of this name.
    pub fn parameter(&self, name: &str) -> Result<&'static Parameter, Error> {
        // The first letter spares most comparisons, which add up over the keywords of a small call.
        let first = name.as_bytes().first();
        let is_it =
            |known: &&Parameter| known.name.as_bytes().first() == first && known.name == name;
        self.parameters().find(is_it).ok_or_else(|| {
            let valid = joined(&self.parameters().map(|p| p.name).collect::<Vec<_>>(), ", ");
            Error::Usage(format!("{} has no option '{name}'; it takes {valid}", self.name))
        })
    }

    /// The result fields, in order.
    pub fn results(&self) -> impl Iterator<Item = Output> + use<> {
        self.results.iter().copied().flatten().copied()
    }

    /// The parameters of which exactly one must be given, if this is one of them.
    pub fn choice_of(&self, parameter: &Parameter) -> Option<&'static [&'static Parameter]> {
        self.rules.iter().find_map(|rule| match *rule {
            Rule::OneOf(rivals) if rivals.contains(&parameter) => Some(rivals),
            _ => None,
        })
    }
}
