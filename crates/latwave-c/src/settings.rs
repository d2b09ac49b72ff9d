//! The values that a job has been given by name. They are judged when it runs.

use crate::failure::{Failure, Outcome};
use latwave::Monitor;
use latwave_jobs::{
    Array, BatchAxis, Columns, Dialect, Fallback, Given, Job, Kind, Parameter, Request,
};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Every job takes these two, which say how its arrays lie.
const LAYOUT: &str = "layout";
const BATCH_AXIS: &str = "batch_axis";

#[derive(Clone)]
pub(crate) enum Value {
    Array { shape: Vec<usize>, complex: bool, values: Arc<Vec<f64>> },
    Text(String),
}

/// A clone shares the arrays, so a run in the background has its own settings at little cost.
#[derive(Clone)]
pub(crate) struct Settings {
    job: &'static Job,
    values: BTreeMap<&'static str, Value>,
}

impl Settings {
    pub fn new(job: &'static Job) -> Self {
        Self { job, values: BTreeMap::new() }
    }

    pub fn set(&mut self, name: &str, read: impl FnOnce(&str) -> Outcome<Value>) -> Outcome {
        let name = match [LAYOUT, BATCH_AXIS].into_iter().find(|&own| own == name) {
            Some(own) => own,
            None => self.job.parameter(name)?.name,
        };
        self.values.insert(name, read(name)?);
        Ok(())
    }

    /// What the word under this name stands for.
    fn choice<T: Copy>(&self, name: &str, choices: [(&str, T); 2]) -> Outcome<Option<T>> {
        let Some(value) = self.values.get(name) else { return Ok(None) };
        let chosen =
            choices.iter().find(|choice| matches!(value, Value::Text(text) if text == choice.0));
        let refusal = || format!("it must be '{}' or '{}'", choices[0].0, choices[1].0);
        chosen.map(|choice| Some(choice.1)).ok_or_else(|| Failure::bad_input(name, refusal()))
    }

    pub fn solve(&self, monitor: Option<Arc<Monitor>>) -> Outcome<Columns> {
        let mut request = Request::new(self.job);
        request.batch_axis =
            self.choice(BATCH_AXIS, [("first", BatchAxis::From(0)), ("last", BatchAxis::Last)])?;
        let dialect =
            self.choice(LAYOUT, [("c", Dialect::default()), ("matlab", Dialect::MATLAB)])?;
        for parameter in self.job.parameters() {
            let given = match self.values.get(parameter.name) {
                None => continue,
                Some(Value::Text(text)) => Given::Text(text),
                // A flag of 0 leaves the choice to the job, as leaving it out does in the command.
                Some(Value::Array { values, .. })
                    if matches!(parameter.kind, Kind::Flag)
                        && parameter.fallback == Fallback::Absent
                        && **values == [0.0] =>
                {
                    continue;
                }
                Some(Value::Array { shape, complex, values }) => {
                    let array = Array::shared(shape.clone(), *complex, values.clone());
                    let array = array.in_dialect(dialect.unwrap_or_default());
                    require_finite(parameter, &array)?;
                    Given::Array(array)
                }
            };
            request.set(parameter, given)?;
        }
        let problems = request.settle()?;
        let mut search = problems.search();
        search.monitor = monitor;
        Ok(problems.solve(&search)?)
    }
}

/// The library would refuse such an entry too, but would not name its place as MATLAB does.
fn require_finite(parameter: &Parameter, array: &Array) -> Outcome {
    let checked = array.dialect.column_major && parameter.axes().is_some_and(|axes| !axes.gaps);
    let values = if checked { array.values() } else { &[] };
    let Some(position) = values.iter().position(|value| !value.is_finite()) else { return Ok(()) };
    let mut entry = position / (1 + usize::from(array.complex));
    let subscripts = array.shape.iter().map(|&length| {
        let subscript = entry % length + 1;
        entry /= length;
        subscript.to_string()
    });
    let (place, value) = (subscripts.collect::<Vec<_>>().join(", "), values[position].to_string());
    let cause = format!(
        "{}({place}) is {}, but must be finite",
        parameter.name,
        value.replace("inf", "Inf")
    );
    Err(latwave_jobs::Error::input(cause).into())
}
