//! What the records of all searches share: how the search ended, its candidates and its steps.

use crate::{Field, List, Record, Recorder, Search, Value};
use latwave::{
    Decoded, Detection, Equation, Fit, FixedSolution, Limit, Method, Solution, Status, Step,
};

/// A result of the library that one search has found.
pub trait Searched {
    /// How the search ended, the limit that ended it if one did, and which search it was.
    fn outcome(&self) -> (Status, Option<Limit>, Method);

    /// None, unless the job has the options [`SEARCHED`](crate::search::SEARCHED).
    fn steps(&self) -> &[Step] {
        &[]
    }

    /// Counts the problem, and tells whether its record is wanted.
    fn count(&self, summarised: f64, out: &mut dyn Recorder) -> bool {
        let (status, limit, _) = self.outcome();
        out.count(summarised, status, limit)
    }

    /// The fields of [`ENDING`](crate::search::ENDING).
    fn ending(&self) -> [Field<'static>; 2] {
        let (status, _, method) = self.outcome();
        [("status", Value::Text(status.name())), ("method", Value::Text(method.name()))]
    }

    /// Records the fields, and the lists that were asked for. Each candidate has the first `each` fields.
    fn record(
        &self,
        fields: &[Field<'_>],
        (candidates, each): (&[Field<'_>], usize),
        search: &Search,
        out: &mut dyn Recorder,
    ) {
        let candidates = List { name: List::CANDIDATES, like: &fields[..each], cells: candidates };
        let steps: Vec<_> = self.steps().iter().flat_map(step_fields).collect();
        let like = named_as_a_step([
            Value::Text(""),
            Value::Count(0),
            Value::Count(0),
            Value::Text(""),
            Value::Number(0.0),
        ]);
        let lists = [candidates, List { name: "steps", like: &like, cells: &steps }];
        let asked = usize::from(search.candidates.is_none())..1 + usize::from(search.stats);
        out.push(&Record { fields, lists: &lists[asked] });
    }
}

/// In Python, `count` is the length of a list, so a step's is its `work`.
fn named_as_a_step(values: [Value<'static>; 5]) -> [Field<'static>; 5] {
    let [name, dimension, work, unit, seconds] = values;
    [("name", name), ("dimension", dimension), ("work", work), ("unit", unit), ("seconds", seconds)]
}

fn step_fields(step: &Step) -> [Field<'static>; 5] {
    named_as_a_step([
        Value::Text(step.name),
        Value::Count(step.dimension as u64),
        Value::Count(step.count),
        Value::Text(step.unit),
        Value::Number(step.seconds),
    ])
}

macro_rules! searched {
    ($type:ty $(, $steps:ident)?) => {
        impl Searched for $type {
            fn outcome(&self) -> (Status, Option<Limit>, Method) {
                (self.status(), self.limit(), self.method())
            }

            $(fn $steps(&self) -> &[Step] {
                <$type>::steps(self)
            })?
        }
    };
}
searched!(Solution, steps);
searched!(Equation<'_>, steps);
searched!(Detection<'_>, steps);
searched!(FixedSolution);
searched!(Fit<'_>);

impl Searched for Decoded {
    fn outcome(&self) -> (Status, Option<Limit>, Method) {
        (self.status, self.limit, self.method)
    }
}
